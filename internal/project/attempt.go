package project

import (
	"context"
	"time"

	"github.com/hookeye/hookeye/capture"
	"github.com/hookeye/hookeye/internal/deliver"
	"github.com/hookeye/hookeye/internal/record"
)

// deliver sends every request that goes to the app, so that none skips guardRemote.
func (s *Snapshot) deliver(ctx context.Context, r *capture.Request, to deliver.Target) (deliver.Answer, error) {
	if err := s.guardRemote(r, to); err != nil {
		return deliver.Answer{}, err
	}
	return s.Client.Send(ctx, r, to)
}

// Attempt sends a request to the app and grades the answer by the provider's rule.
func (s *Snapshot) Attempt(
	ctx context.Context, kind record.Kind, provider string, r *capture.Request, to deliver.Target,
) record.Attempt {
	a := record.Attempt{Kind: kind, At: time.Now().UTC(), URL: to.URL(r)}
	started := time.Now()
	answer, err := s.deliver(ctx, r, to)
	a.Response, a.Duration = answer.Response, time.Since(started)
	if err != nil {
		a.Failure, a.Error = deliver.FailureOf(err), err.Error()
		a.Diagnosis = s.Diagnose(provider, r, a)
		return a
	}
	a.Problem = s.Catalog.Get(provider).Grade(r, a.Response, a.Duration, s.offlineKeys)
	a.Diagnosis = s.Diagnose(provider, r, a)
	a.Accepted = a.Problem == ""
	if answer.Cut {
		a.Note = "the answer was longer than 4 MiB and was cut there"
	}
	return a
}
