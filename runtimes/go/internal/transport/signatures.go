// This file makes and checks the signatures of webhooks.

package transport

import (
	"crypto/hmac"
	"crypto/sha256"
	"encoding/base64"
	"encoding/hex"
	"fmt"
	"net/http"
	"slices"
	"strconv"
	"strings"
	"time"

	"example.com/client/stone"
)

// Signature describes how a webhook is signed. The zero value is for one that is not.
type Signature struct {
	Kind                      SignatureKind
	Header, Prefix            string
	IDHeader, TimestampHeader string
	Tolerance                 int64 // how many seconds its timestamp may be from now
}

// SignatureKind says what is signed, and how that is written. Each is an HMAC with SHA-256.
type SignatureKind uint8

// The kinds of signature.
const (
	SignatureKindNone     SignatureKind = iota
	SignatureKindStandard               // Standard Webhooks
	SignatureKindStripe                 // t=TIMESTAMP,v1=HEX
	SignatureKindHmac                   // Prefix, and the body's digest in hex
)

// stamp is what is signed beside the body, as far as the kind has it.
type stamp struct {
	id, timestamp string
}

func (s Signature) key(secret string) ([]byte, error) {
	key, rule := []byte(secret), "must not be empty"
	var err error
	if s.Kind == SignatureKindStandard {
		text := strings.TrimRight(strings.TrimPrefix(secret, "whsec_"), "=")
		key, err = base64.RawStdEncoding.DecodeString(text)
		rule = "must be a key in base64, after any whsec_"
	}
	if err != nil || len(key) == 0 {
		return nil, &stone.ValidationError{Path: "secret", Reason: rule}
	}
	return key, nil
}

func (s Signature) digest(key []byte, with stamp, body []byte) []byte {
	mac := hmac.New(sha256.New, key)
	switch s.Kind {
	case SignatureKindStandard:
		mac.Write([]byte(with.id + "." + with.timestamp + "."))
	case SignatureKindStripe:
		mac.Write([]byte(with.timestamp + "."))
	}
	mac.Write(body)
	return mac.Sum(nil)
}

// sign returns the headers that a sender adds.
func (s Signature) sign(body []byte, secret string, with stamp) (http.Header, error) {
	header := http.Header{}
	if s.Kind == SignatureKindNone {
		return header, nil
	}
	key, err := s.key(secret)
	if err != nil {
		return nil, err
	}
	switch digest := s.digest(key, with, body); s.Kind {
	case SignatureKindStandard:
		header.Set(s.IDHeader, with.id)
		header.Set(s.TimestampHeader, with.timestamp)
		header.Set(s.Header, "v1,"+base64.StdEncoding.EncodeToString(digest))
	case SignatureKindStripe:
		header.Set(s.Header, "t="+with.timestamp+",v1="+hex.EncodeToString(digest))
	default:
		header.Set(s.Header, s.Prefix+hex.EncodeToString(digest))
	}
	return header, nil
}

// check returns why the request does not have this signature, or "" if it does. The error is for a
// secret that gives no key.
func (s Signature) check(body []byte, header http.Header, secret string) (string, error) {
	if s.Kind == SignatureKindNone {
		return "", nil
	}
	if header.Values(s.Header) == nil {
		return "the header " + s.Header + " is missing", nil
	}
	key, err := s.key(secret)
	if err != nil {
		return "", err
	}
	with, claims := s.read(header)
	if s.Kind == SignatureKindStandard && with.id == "" {
		return "the header " + s.IDHeader + " is missing", nil
	}
	if s.Kind != SignatureKindHmac {
		sent, err := strconv.ParseUint(with.timestamp, 10, 62)
		if err != nil {
			return "the timestamp for " + s.Header + " is missing, or is not whole seconds", nil
		}
		if age := time.Now().Unix() - int64(sent); max(age, -age) > s.Tolerance {
			const reason = "the timestamp for %s is more than %d seconds from now"
			return fmt.Sprintf(reason, s.Header, s.Tolerance), nil
		}
	}
	digest := s.digest(key, with, body)
	if !slices.ContainsFunc(claims, func(claim []byte) bool { return hmac.Equal(claim, digest) }) {
		return "the header " + s.Header + " does not match the body and the secret", nil
	}
	return "", nil
}

// read returns a request's stamp, and those of its digests that are well formed.
func (s Signature) read(header http.Header) (with stamp, claims [][]byte) {
	add := func(entry, prefix string, decode func(string) ([]byte, error)) {
		text, hasPrefix := strings.CutPrefix(entry, prefix)
		if claim, err := decode(text); hasPrefix && err == nil {
			claims = append(claims, claim)
		}
	}
	switch lines := header.Values(s.Header); s.Kind {
	case SignatureKindStandard:
		with = stamp{header.Get(s.IDHeader), header.Get(s.TimestampHeader)}
		for _, entry := range strings.Split(strings.Join(lines, " "), " ") {
			add(entry, "v1,", base64.StdEncoding.Strict().DecodeString)
		}
	case SignatureKindStripe:
		for _, entry := range strings.Split(strings.Join(lines, ","), ",") {
			entry = trimBlanks(entry)
			if text, isTime := strings.CutPrefix(entry, "t="); isTime && with.timestamp == "" {
				with.timestamp = text
			}
			add(entry, "v1=", hex.DecodeString)
		}
	default:
		for _, entry := range lines {
			add(entry, s.Prefix, hex.DecodeString)
		}
	}
	return with, claims
}
