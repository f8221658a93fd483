package project

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/hookeye/hookeye/capture"
	"github.com/hookeye/hookeye/internal/hint"
	"github.com/hookeye/hookeye/internal/record"
)

// Resend says how a stored request is sent again.
type Resend struct {
	// Exact forbids renewing or making a signature.
	Exact bool
	// Timeout is how long each answer is waited for. Zero is without end.
	Timeout time.Duration
	// Edit, if set, returns the request to send in place of the stored one, which never changes.
	Edit func(*capture.Request) *capture.Request
}

// WithBody returns an edit that replaces the body.
func WithBody(body []byte) func(*capture.Request) *capture.Request {
	return func(r *capture.Request) *capture.Request {
		r.Body = body
		return r
	}
}

// Resend sends a stored request to its target. The record's last attempt is the new one.
func (in *Project) Resend(ctx context.Context, id int64, how Resend) (*record.Record, error) {
	r, err := in.Peek(ctx, id)
	if err != nil {
		return nil, err
	}
	to, err := in.requireTarget(r.Provider)
	if err != nil {
		return nil, err
	}
	s := in.current.Load()
	request, change, note := s.prepare(r, how)
	ctx, cancel := withTimeout(ctx, how.Timeout)
	defer cancel()
	attempt := s.Attempt(ctx, record.Resend, r.Provider, request, to)
	aboutAnswer := attempt.Note
	attempt.Change, attempt.Note = change, note
	attempt.AddNote(aboutAnswer)
	r.Attempts = append(r.Attempts, attempt)
	if err := in.History.Conclude(id, nil, attempt); err != nil {
		return r, fmt.Errorf("#%d was sent, but its answer was not stored: %w", id, err)
	}
	return r, nil
}

// NoAnswerError names the request at which ResendAll stopped.
type NoAnswerError struct {
	ID      int64
	Attempt record.Attempt
}

func (e *NoAnswerError) Error() string { return fmt.Sprintf("#%d: %s", e.ID, e.Attempt.Error) }

// ResendAll resends requests in order, and calls sent after each. It stops
// with a *NoAnswerError at the first that gets no answer, since going on would deliver
// the rest out of order.
func (in *Project) ResendAll(ctx context.Context, ids []int64, how Resend, sent func(*record.Record) error) error {
	for _, id := range ids {
		r, err := in.Resend(ctx, id, how)
		if err == nil {
			err = sent(r)
		}
		if err != nil {
			return err
		}
		if attempt := r.LastAttempt(); attempt.Failed() {
			return &NoAnswerError{ID: id, Attempt: attempt}
		}
	}
	return nil
}

// withTimeout ends ctx after timeout, unless that is zero.
func withTimeout(ctx context.Context, timeout time.Duration) (context.Context, context.CancelFunc) {
	if timeout <= 0 {
		return context.WithCancel(ctx)
	}
	return context.WithTimeoutCause(ctx, timeout, fmt.Errorf("it was silent for %s", timeout))
}

// prepare returns what to send, and what was done to it, as a type and in a few words.
func (s *Snapshot) prepare(r *record.Record, how Resend) (request *capture.Request, change record.Change, note string) {
	p := s.Catalog.Get(r.Provider)
	if how.Edit == nil && how.Exact {
		return &r.Request, record.Unchanged, "exact bytes"
	}
	if how.Edit == nil {
		renewed, err := p.Renew(&r.Request, s.keys, time.Now())
		switch {
		case err != nil:
			return &r.Request, record.NotRenewed, "exact bytes, signature not renewed: " + hint.Cause(err)
		case renewed == &r.Request:
			return renewed, record.Unchanged, "exact bytes"
		}
		return renewed, record.Renewed, "timestamp and signature renewed"
	}
	edited := how.Edit(r.Clone())
	_, _, err := capture.Decompress(edited.Headers, edited.Body, 1)
	if err != nil && !errors.Is(err, capture.ErrTooLarge) && !bytes.Equal(edited.Body, r.Body) {
		edited.Headers = edited.Headers.Without("Content-Encoding") // it described the old body
	}
	if how.Exact {
		return edited, record.EditedSignatureKept, "edited, with the signature left as it was"
	}
	signed, err := p.Resign(&r.Request, edited, s.keys, time.Now())
	switch {
	case err != nil:
		return edited, record.EditedNotSigned, "edited but not signed anew, so the app should refuse it: " + hint.Cause(err)
	case signed == edited:
		return edited, record.Edited, "edited"
	}
	return signed, record.EditedSigned, "edited and signed anew"
}
