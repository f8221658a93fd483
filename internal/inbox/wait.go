package inbox

import (
	"context"
	"errors"
	"time"

	"github.com/hookeye/hookeye/internal/filter"
	"github.com/hookeye/hookeye/internal/record"
	"github.com/hookeye/hookeye/internal/store"
)

const (
	waitInterval = 25 * time.Millisecond
	// A match is held back this long for the app's answer to be part of it.
	answerPatience = 2 * time.Second
	// A look through the history may outlast the timeout by this much.
	lookGrace = 5 * time.Second
)

// Wait blocks until a request after this id matches, and returns the first that does.
func (in *Inbox) Wait(ctx context.Context, matching filter.Filter, after int64) (*record.Record, error) {
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	changed := in.History.Watch(ctx, waitInterval)
	// The look that finds a match must not be cut off by the timeout.
	unhurried := context.WithoutCancel(ctx)
	looking, stopLooking := context.WithCancel(unhurried)
	defer stopLooking()
	context.AfterFunc(ctx, func() {
		if errors.Is(ctx.Err(), context.DeadlineExceeded) {
			_ = sleep(looking, lookGrace)
		}
		stopLooking()
	})
	for {
		ids, err := in.History.IDs(looking, store.Query{Filter: matching, After: after, Limit: 1})
		if err != nil && looking.Err() != nil {
			return nil, ctx.Err()
		}
		if err != nil {
			return nil, err
		}
		for len(ids) > 0 {
			r, err := in.Load(unhurried, ids[0])
			if err != nil || r.Answer.Status != 0 || time.Since(r.ReceivedAt).Abs() > answerPatience || sleep(ctx, waitInterval) != nil {
				return r, err
			}
		}
		select {
		case <-ctx.Done():
			return nil, ctx.Err()
		case <-changed:
		}
	}
}
