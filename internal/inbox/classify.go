package inbox

import (
	"context"
	"time"

	"github.com/hookeye/hookeye/internal/record"
	"github.com/hookeye/hookeye/internal/store"
	"github.com/hookeye/hookeye/providers"
)

// judge gives a verdict, with or without the search for its cause.
type judge func(*providers.Delivery) providers.Verdict

var quickly judge = (*providers.Delivery).Verify

func thoroughly(ctx context.Context) judge {
	return orUnproven(func(d *providers.Delivery) providers.Verdict { return d.Explain(ctx) })
}

// orUnproven gives a failure a cause even if the search panics, so that it is not searched again.
func orUnproven(search judge) judge {
	return func(d *providers.Delivery) (v providers.Verdict) {
		defer func() {
			if recover() == nil {
				return
			}
			v = quickly(d)
			if v.Unexplained() {
				v.Cause = providers.Mismatch
				v.Detail += " No cause is proven: the search ended with an internal error."
				v.Fix = "Check the secret, and please report this."
			}
		}()
		return search(d)
	}
}

// classify sets a record's provider, event, delivery id and verdict.
func (s *setup) classify(r *record.Record, verdictOf judge) store.Entry {
	return s.entry(r, s.Catalog.Receive(&r.Request, s.keys), verdictOf)
}

func (s *setup) entry(r *record.Record, d *providers.Delivery, verdictOf judge) store.Entry {
	r.Provider = d.Provider.ID()
	r.Event, r.DeliveryID = d.Identify()
	r.Verdict = verdictOf(d)
	return store.Entry{Record: r, JudgedWith: s.Fingerprint}
}

// knowsAsMuch reports whether this process can improve on a stored verdict. A
// command run without the listener's secrets must not undo what those showed.
func (s *setup) knowsAsMuch(r *record.Record) bool {
	p := s.Catalog.Detect(&r.Request, s.offlineKeys)
	if r.Provider == "unknown" {
		return p.Known()
	}
	return s.Catalog.Get(r.Provider).Known() && s.HasSecret(p.ID())
}

// Judge classifies and explains a request from a file, as of its own time.
func (in *Inbox) Judge(ctx context.Context, r *record.Record) {
	r.ReceivedAt = arrivalOf(r)
	in.current.Load().classify(r, thoroughly(ctx))
}

// Verify judges a stored request with today's secrets, whatever it was before.
func (in *Inbox) Verify(ctx context.Context, id int64) (*record.Record, error) {
	e, err := in.History.Get(ctx, id)
	if err != nil {
		return nil, err
	}
	s, before := in.current.Load(), e.Verdict
	informed := s.knowsAsMuch(e.Record)
	judged := s.classify(e.Record, thoroughly(ctx))
	if e.Verdict.Matched() || informed && !before.Matched() {
		in.keep(judged)
	}
	return e.Record, ctx.Err()
}

// keep stores a better verdict. Failing to is no loss: it can be worked out again.
func (in *Inbox) keep(e store.Entry) {
	_ = in.History.Reclassify(store.Reclassified(e))
}

// How long after an arrival its listener may still be searching for the cause.
const searchPatience = 10 * time.Second

// Load returns a stored request with an up-to-date verdict and, for a failure, its cause.
func (in *Inbox) Load(ctx context.Context, id int64) (*record.Record, error) {
	s := in.current.Load()
	for {
		e, err := in.History.Get(ctx, id)
		if err != nil {
			return nil, err
		}
		same := e.JudgedWith == s.Fingerprint
		switch {
		case e.Verdict.Matched(), same && !e.Verdict.Unexplained():
			return e.Record, nil
		case same || s.knowsAsMuch(e.Record):
			in.keep(s.classify(e.Record, thoroughly(ctx)))
			return e.Record, ctx.Err()
		case !e.Verdict.Unexplained():
			return e.Record, nil
		case time.Since(e.ReceivedAt).Abs() > searchPatience:
			e.Verdict.Cause = providers.Mismatch
			e.Verdict.Detail += " No cause is proven: the search needs the secret, which is not set here."
			e.Verdict.Fix = "Run hookeye verify with the secret."
			return e.Record, nil
		}
		if err := sleep(ctx, 20*time.Millisecond); err != nil {
			return nil, err
		}
	}
}

func sleep(ctx context.Context, d time.Duration) error {
	if d <= 0 {
		return nil
	}
	select {
	case <-ctx.Done():
		return ctx.Err()
	case <-time.After(d):
		return nil
	}
}
