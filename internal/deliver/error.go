package deliver

import (
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"io"

	"github.com/hookeye/hookeye/internal/hint"
	"github.com/hookeye/hookeye/internal/neterr"
	"github.com/hookeye/hookeye/internal/record"
)

// Error is why a request got no answer.
type Error struct {
	Failure record.Failure
	Err     error
}

func (e *Error) Error() string { return e.Err.Error() }

func (e *Error) Unwrap() error { return e.Err }

// FailureOf returns the kind of an error. One that is not an Error arose before anything was sent.
func FailureOf(err error) record.Failure {
	return failureOr(err, record.NotSent)
}

func failureOr(err error, otherwise record.Failure) record.Failure {
	if known, ok := errors.AsType[*Error](err); ok {
		return known.Failure
	}
	return otherwise
}

// dialError is for an error before any of the request was written.
func dialError(ctx context.Context, err error, to Target) error {
	failure := record.NoConnection
	if ctx.Err() == nil {
		failure = failureOr(err, failure)
	}
	return &Error{failure, describe(ctx, err, to)}
}

// exchangeError is for an error once the app may have the request.
func exchangeError(ctx context.Context, err error, to Target) error {
	failure := failureOr(err, record.BrokeOff)
	switch {
	case errors.Is(ctx.Err(), context.DeadlineExceeded):
		failure = record.TimedOut
	case ctx.Err() != nil:
		failure = record.Interrupted
	}
	return &Error{failure, describe(ctx, err, to)}
}

// describe puts a network error in the user's terms.
func describe(ctx context.Context, err error, to Target) error {
	_, untrusted := errors.AsType[*tls.CertificateVerificationError](err)
	_, notTLS := errors.AsType[tls.RecordHeaderError](err)
	switch {
	case ctx.Err() != nil:
		return fmt.Errorf("no answer from %s: %w", to.host, context.Cause(ctx))
	case neterr.IsRefused(err):
		return hint.New("connection refused by "+to.host, "start the app, or check the target's port")
	case untrusted:
		return hint.Add(err, "use --insecure for a self-signed certificate")
	case notTLS:
		return hint.New(to.host+" does not speak TLS", "use http:// in the target")
	case errors.Is(err, io.EOF) || neterr.IsReset(err):
		return hint.New(to.host+" closed the connection without answering",
			"see the app's log; if it serves TLS, use https:// in the target")
	}
	return fmt.Errorf("%s: %w", to.host, err)
}
