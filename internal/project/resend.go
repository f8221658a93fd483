package project

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/hookeye/hookeye/capture"
	"github.com/hookeye/hookeye/internal/deliver"
	"github.com/hookeye/hookeye/internal/hint"
	"github.com/hookeye/hookeye/internal/record"
	"github.com/hookeye/hookeye/providers"
)

// Resend says how a stored request is sent again.
type Resend struct {
	// Exact forbids renewing or making a signature.
	Exact bool
	// Timeout is how long each answer is waited for. Zero is without end.
	Timeout time.Duration
	// Edit, if set, returns the request to send in place of the stored one, which never changes.
	Edit func(*capture.Request) *capture.Request
	// KeptEdit starts from an earlier edit in place of the stored request. It is
	// the number of that attempt, from 1, or LatestEdit. Zero is the stored request.
	KeptEdit int
}

// WithBody returns an edit that replaces the body.
func WithBody(body []byte) func(*capture.Request) *capture.Request {
	return func(r *capture.Request) *capture.Request {
		r.Body = body
		return r
	}
}

// LatestEdit is the value of Resend.KeptEdit that chooses the newest edit.
const LatestEdit = -1

// Resend sends a stored request to its target. The record's last attempt is the new one.
func (pr *Project) Resend(ctx context.Context, id int64, how Resend) (*record.Record, error) {
	defer pr.resending.begin(id)()
	r, err := pr.Peek(ctx, id)
	if err != nil {
		return nil, err
	}
	to, err := pr.requireTarget(r)
	if err != nil {
		return nil, err
	}
	return r, pr.resendTo(ctx, r, how, to)
}

// resendTo adds the new attempt to r and to the history.
func (pr *Project) resendTo(ctx context.Context, r *record.Record, how Resend, to deliver.Target) error {
	attempt, err := pr.current.Load().redeliver(ctx, r, how, to)
	if err != nil {
		return err
	}
	r.Attempts = append(r.Attempts, attempt)
	if err := pr.History.Conclude(r.ID, nil, attempt); err != nil {
		return fmt.Errorf("#%d was sent, but its answer was not stored: %w", r.ID, err)
	}
	return nil
}

// redeliver sends a stored request again, and stores nothing. It fails only for an edit that is not kept.
func (s *Snapshot) redeliver(ctx context.Context, r *record.Record, how Resend, to deliver.Target) (record.Attempt, error) {
	out, err := s.prepare(r, how, to)
	if err != nil {
		return record.Attempt{}, err
	}
	ctx, cancel := withTimeout(ctx, how.Timeout)
	defer cancel()
	return s.sendPrepared(ctx, r, out, to), nil
}

func (s *Snapshot) sendPrepared(ctx context.Context, r *record.Record, out prepared, to deliver.Target) record.Attempt {
	attempt := s.Attempt(ctx, record.Resend, r.Provider, out.request, to)
	aboutAnswer := attempt.Note
	attempt.Change, attempt.Note = out.change, out.note
	attempt.AddNote(aboutAnswer)
	if out.change.IsEdit() {
		attempt.Edited = out.request
	}
	if r.Browser {
		attempt.Diagnosis = record.Diagnosis{} // the fixes are for a webhook's handler
	}
	return attempt
}

// withTimeout ends ctx after timeout, unless that is zero.
func withTimeout(ctx context.Context, timeout time.Duration) (context.Context, context.CancelFunc) {
	if timeout <= 0 {
		return context.WithCancel(ctx)
	}
	return context.WithTimeoutCause(ctx, timeout, fmt.Errorf("it was silent for %s", timeout))
}

// prepared is what to send, and what was done to it, as a type and in a few words.
type prepared struct {
	request *capture.Request
	change  record.Change
	note    string
}

func (s *Snapshot) prepare(r *record.Record, how Resend, to deliver.Target) (prepared, error) {
	if how.KeptEdit == 0 {
		return s.prepareFrom(r, &r.Request, how, to), nil
	}
	number, err := keptEdit(r, how.KeptEdit)
	if err != nil {
		return prepared{}, err
	}
	kept := r.Attempts[number-1]
	out := s.prepareFrom(r, kept.Edited, how, to)
	switch {
	case out.change.IsEdit():
		return out, nil
	case out.change == record.Renewed:
		out.change = record.EditedSigned
	default:
		out.change = kept.Change
	}
	if !out.change.IsEdit() {
		out.change = record.Edited // an imported attempt need not say
	}
	out.note = fmt.Sprintf("the edit of attempt %d, %s", number, out.note)
	return out, nil
}

// keptEdit returns the number, from 1, of the attempt that Resend.KeptEdit names.
func keptEdit(r *record.Record, wanted int) (int, error) {
	var numbers []string
	for i, a := range slices.Backward(r.Attempts) {
		if a.Edited == nil {
			continue
		}
		if wanted == LatestEdit || wanted == i+1 {
			return i + 1, nil
		}
		numbers = append(numbers, strconv.Itoa(i+1))
	}
	if len(numbers) == 0 {
		return 0, hint.New(fmt.Sprintf("#%d has no kept edit", r.ID), "make one with resend --body FILE, or e on the screen")
	}
	slices.Reverse(numbers)
	return 0, hint.New(fmt.Sprintf("#%d has no edit as attempt %d", r.ID, wanted), "choose from "+strings.Join(numbers, ", "))
}

// prepareFrom starts from base, which is r's own request or a kept edit of it.
func (s *Snapshot) prepareFrom(r *record.Record, base *capture.Request, how Resend, to deliver.Target) prepared {
	switch {
	case how.Edit != nil:
		return s.edit(r, base, how, to)
	case how.Exact:
		return prepared{base, record.Unchanged, "exact bytes"}
	}
	keys, refusal := s.signingKeys(r.Provider, r.Verdict.Matched(), to)
	if refusal != nil {
		keys = providers.NewKeyring(nil, nil) // enough to see whether there is anything to renew
	}
	renewed, err := s.Catalog.Get(r.Provider).Renew(base, keys, time.Now())
	switch {
	case err != nil:
		return prepared{base, record.NotRenewed, "exact bytes, signature not renewed: " + whyNotSigned(refusal, err)}
	case renewed == base:
		return prepared{base, record.Unchanged, "exact bytes"}
	}
	return prepared{renewed, record.Renewed, "timestamp and signature renewed"}
}

func (s *Snapshot) edit(r *record.Record, base *capture.Request, how Resend, to deliver.Target) prepared {
	edited := how.Edit(base.Clone())
	_, _, err := capture.Decompress(edited.Headers, edited.Body, 1)
	if err != nil && !errors.Is(err, capture.ErrTooLarge) && !bytes.Equal(edited.Body, base.Body) {
		edited.Headers = edited.Headers.Without("Content-Encoding") // it described the old body
	}
	if how.Exact {
		return prepared{edited, record.EditedSignatureKept, "edited, with the signature left as it was"}
	}
	const notSigned = "edited but not signed anew, so the app should refuse it: "
	keys, refusal := s.signingKeys(r.Provider, r.Verdict.Matched(), to)
	if refusal != nil {
		return prepared{edited, record.EditedNotSigned, notSigned + whyNotSigned(refusal, nil)}
	}
	signed, err := s.Catalog.Get(r.Provider).Resign(&r.Request, edited, keys, time.Now())
	switch {
	case err != nil:
		return prepared{edited, record.EditedNotSigned, notSigned + hint.Cause(err)}
	case signed == edited:
		return prepared{edited, record.Edited, "edited"}
	}
	return prepared{signed, record.EditedSigned, "edited and signed anew"}
}

// whyNotSigned words a refusal of signingKeys itself, since that error says that nothing was sent.
func whyNotSigned(refusal, err error) string {
	if refusal != nil {
		return "your secret does not sign this for another machine that only an untrusted hookeye.toml names"
	}
	return hint.Cause(err)
}
