package project

import (
	"context"
	"fmt"

	"github.com/hookeye/hookeye/capture"
	"github.com/hookeye/hookeye/internal/payload"
	"github.com/hookeye/hookeye/internal/record"
	"github.com/hookeye/hookeye/internal/store"
	"github.com/hookeye/hookeye/providers"
)

// Peek returns a stored request as it stands. Unlike Load it never searches or waits.
func (in *Project) Peek(ctx context.Context, id int64) (*record.Record, error) {
	e, err := in.History.Get(ctx, id)
	return e.Record, err
}

// Details is a request with all that is shown about it.
type Details struct {
	// Record has its credentials and configured secrets masked, unless they were to be revealed.
	*record.Record
	// Sent is the request as it arrived, for Project.Payload.
	Sent           *capture.Request
	HasCredentials bool
	Facts          []providers.Fact
	Workings       []providers.Fact
	// Arrivals are the times that this same delivery came.
	Arrivals []store.Arrival
	// Confirmation is the URL that Confirm would visit, or empty.
	Confirmation string
	// SecretHelp says where to find the provider's secret, if the verdict is that none is set.
	SecretHelp string
}

// Details works out what is shown about a request.
func (in *Project) Details(ctx context.Context, r *record.Record, reveal bool) (*Details, error) {
	s := in.current.Load()
	p := s.Catalog.Get(r.Provider)
	d := &Details{
		Sent: &r.Request, Facts: p.Facts(&r.Request), Workings: p.Workings(&r.Request, s.offlineKeys),
		Confirmation: p.Confirmation(&r.Request),
	}
	if r.Verdict.Cause == providers.NoSecret {
		d.SecretHelp = p.Secrets()[0].Help
	}
	d.Record, d.HasCredentials = s.maskRecord(r)
	if reveal {
		d.Record = r
	}
	for i := 0; i < len(d.Facts) && !reveal; i++ {
		d.Facts[i].Value = s.secrets.String(d.Facts[i].Value)
	}
	var err error
	d.Arrivals, err = in.History.Arrivals(ctx, r.ID)
	return d, err
}

// Diff compares two stored requests. Credentials are masked unless reveal is set.
func (in *Project) Diff(ctx context.Context, first, second int64, reveal bool) (string, error) {
	var sides [2]payload.Side
	s := in.current.Load()
	for i, id := range []int64{first, second} {
		r, err := in.Peek(ctx, id)
		if err != nil {
			return "", err
		}
		sides[i] = (payload.Side{Label: fmt.Sprintf("#%d", id), Request: &r.Request})
		if !reveal {
			sides[i].Request, _ = s.Catalog.Get(r.Provider).Mask(&r.Request, s.keys)
		}
	}
	if reveal {
		return payload.Diff(sides[0], sides[1]), nil
	}
	// Decoding may have uncovered what no search of the bodies could.
	return s.secrets.String(payload.Diff(sides[0], sides[1])), nil
}
