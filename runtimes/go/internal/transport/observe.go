// This file tells the caller about an attempt: in the log, and through a captured response.

package transport

import (
	"cmp"
	"context"
	"errors"
	"log/slog"
	"time"

	"example.com/client/stone"
)

// report runs when an attempt has ended with err, or has become a download.
func (a *attempt) report(ctx context.Context, config *stone.Config, route *Route, err error) {
	// See stone.CaptureResponse.
	if target, _ := ctx.Value((*stone.Response)(nil)).(*stone.Response); target != nil {
		*target = a.response
	}
	logger := cmp.Or(config.Logger, slog.Default())
	if !logger.Enabled(ctx, slog.LevelDebug) {
		return
	}
	attributes := []slog.Attr{
		slog.String("route", route.Name),
		slog.String("method", a.last.method),
		slog.String("path", route.Path),
	}
	if a.response.StatusCode != 0 {
		attributes = append(attributes, slog.Int("status", a.response.StatusCode))
	}
	if failure, ok := err.(*stone.TransportError); ok {
		kind := "transport"
		if errors.Is(err, context.Canceled) {
			kind = "cancelled"
		} else if failure.Timeout() {
			kind = "timeout"
		}
		attributes = append(attributes, slog.String("failure", kind))
	}
	attributes = append(attributes, slog.Duration("duration", time.Since(a.started)))
	logger.LogAttrs(ctx, slog.LevelDebug, "API call", attributes...)
}
