// Package tokens keeps OAuth 2 access tokens, and lets concurrent calls share one fetch.
package tokens

import (
	"context"
	"sync"
	"time"
)

// Store has the tokens of one setting. Its copies share them.
type Store struct {
	slots *sync.Map
}

// NewStore returns an empty store.
func NewStore() Store {
	return Store{new(sync.Map)}
}

func (s *Store) store() *Store {
	return s
}

var creating sync.Mutex

// Of returns the Store that a struct embeds, and creates it on first use. The struct can so keep it
// out of its own API.
func Of(owner interface{ store() *Store }) Store {
	creating.Lock()
	defer creating.Unlock()
	if s := owner.store(); s.slots == nil {
		*s = NewStore()
	}
	return *owner.store()
}

// Key is everything that a token depends on.
type Key struct {
	URL, ClientID, ClientSecret, AccessToken, RefreshToken, Scope string
}

// Slot returns the place of the token for key.
func (s Store) Slot(key Key) *Slot {
	slot, found := s.slots.Load(key)
	if !found {
		slot, _ = s.slots.LoadOrStore(key, &Slot{refreshToken: key.RefreshToken})
	}
	return slot.(*Slot)
}

// Slot has one access token, and the refresh token that gets the next.
type Slot struct {
	lock         sync.Mutex
	token        string
	ends         time.Time // zero if the token is kept until it is refused
	refreshToken string
	wasRefused   bool
	pending      *pending
}

// pending is a fetch in progress. Its other fields are set when done is closed.
type pending struct {
	done  chan struct{}
	token string
	err   error
}

// Grant is what a token request yields. Even one that fails may yield a refresh token.
type Grant struct {
	AccessToken, RefreshToken string
	Ends                      time.Time
}

// Source gets tokens for a [Slot].
type Source struct {
	Fetch   func(ctx context.Context, refreshToken string) (Grant, error)
	Rotated func(ctx context.Context, refreshToken string) error
}

// Get returns the token, after fetching one if necessary.
func (s *Slot) Get(ctx context.Context, source Source) (string, error) {
	s.lock.Lock()
	if s.token != "" && (s.ends.IsZero() || time.Now().Before(s.ends)) {
		defer s.lock.Unlock()
		return s.token, nil
	}
	if s.pending == nil && ctx.Err() == nil {
		s.pending = &pending{done: make(chan struct{})}
		// The fetch outlives this call: others may wait for it, and its response may have the only
		// copy of the next refresh token.
		go s.fetch(context.WithoutCancel(ctx), source, s.pending, s.refreshToken)
	}
	p := s.pending
	s.lock.Unlock()
	if p == nil {
		return "", ctx.Err()
	}
	select {
	case <-p.done:
		return p.token, p.err
	case <-ctx.Done():
		return "", ctx.Err()
	}
}

func (s *Slot) fetch(ctx context.Context, source Source, p *pending, refreshToken string) {
	grant, err := source.Fetch(ctx, refreshToken)
	isRotated := refreshToken != "" && grant.RefreshToken != "" &&
		grant.RefreshToken != refreshToken
	s.lock.Lock()
	s.token, s.ends = grant.AccessToken, grant.Ends
	if isRotated {
		s.refreshToken = grant.RefreshToken
	}
	s.lock.Unlock()
	// No other fetch starts meanwhile, so the callback gets refresh tokens in their order.
	if isRotated {
		if failure := source.Rotated(ctx, grant.RefreshToken); failure != nil {
			err = failure
		}
	}
	s.lock.Lock()
	defer s.lock.Unlock()
	s.pending, p.token, p.err = nil, grant.AccessToken, err
	close(p.done)
}

// Refuse records a 401 for token. It keeps a token that has replaced that one already.
func (s *Slot) Refuse(token string) {
	s.lock.Lock()
	defer s.lock.Unlock()
	if s.wasRefused = true; s.token == token {
		s.token = ""
	}
}

// WasRefused reports whether any token has been refused.
func (s *Slot) WasRefused() bool {
	s.lock.Lock()
	defer s.lock.Unlock()
	return s.wasRefused
}
