package project

import (
	"context"
	"slices"
	"time"

	"github.com/hookeye/hookeye/internal/clock"
	"github.com/hookeye/hookeye/internal/filter"
	"github.com/hookeye/hookeye/internal/store"
	"github.com/hookeye/hookeye/internal/waitlist"
)

// A listener that is stopped or flooded does not bring its list up to date, so it is waited for only this long.
const waitListTimeout = 2 * time.Second

// MatchSettled returns the ids that match, and apart from them those that the
// app is still handling at a running listener, in this process or another.
func (pr *Project) MatchSettled(ctx context.Context, q store.Query) (settled, waiting []int64, err error) {
	totals, err := pr.History.Totals(ctx)
	if err != nil {
		return nil, nil, err
	}
	// In this order, a request that is answered meanwhile is either left out or no longer missed.
	q.Before = totals.LastID + 1
	atApp, err := pr.atApp(ctx, q.Before)
	if err != nil {
		return nil, nil, err
	}
	limit := q.Limit
	if limit > 0 {
		q.Limit += len(atApp)
	}
	ids, err := pr.History.IDs(ctx, q)
	for _, id := range ids {
		if atApp[id] {
			waiting = append(waiting, id)
		} else if limit == 0 || len(settled) < limit {
			settled = append(settled, id)
		}
	}
	return settled, waiting, err
}

// atApp returns the requests before an id that a running listener has given to the app.
func (pr *Project) atApp(ctx context.Context, before int64) (map[int64]bool, error) {
	unanswered, err := pr.History.IDs(ctx, store.Query{Filter: filter.All(filter.AppMissed, filter.AppNone), Before: before})
	if err != nil {
		return nil, err
	}
	lists, err := pr.waitListsThrough(ctx, slices.Max(append(unanswered, 0)))
	if len(unanswered) == 0 {
		err = nil // the lists could only have told of --retry
	}
	atApp := map[int64]bool{}
	for _, list := range lists {
		for _, id := range list.Retrying {
			atApp[id] = true
		}
	}
	for _, id := range unanswered {
		if slices.ContainsFunc(lists, func(w waitlist.List) bool { return w.Covers(id) }) {
			atApp[id] = true
		}
	}
	return atApp, err
}

// waitListsThrough gives the running listeners a moment to account for the requests up to an id.
func (pr *Project) waitListsThrough(ctx context.Context, id int64) ([]waitlist.List, error) {
	deadline := time.Now().Add(waitListTimeout)
	for {
		lists, err := waitlist.Read(pr.History.Path())
		behind := slices.ContainsFunc(lists, func(w waitlist.List) bool { return w.Through < id })
		if err != nil || !behind || time.Now().After(deadline) {
			return lists, err
		}
		if err := clock.Sleep(ctx, waitlist.Interval/5); err != nil {
			return nil, err
		}
	}
}
