package inbox

import (
	"context"
	"crypto/rand"
	"encoding/json"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/gofrs/flock"

	"github.com/hookeye/hookeye/internal/filter"
	"github.com/hookeye/hookeye/internal/store"
)

// The history cannot tell a request that the app is still handling from one
// whose listener was killed. So each listener keeps a waitList in a file beside
// it, and holds a lock on a second file, which the system frees when it dies.
const (
	waitListInfix  = "-listener-"
	waitListSuffix = ".json"
	lockSuffix     = ".lock"

	waitListInterval = 250 * time.Millisecond
	// A listener that is stopped or flooded does not bring its list up to date.
	waitListPatience = 2 * time.Second
)

// waitList is the requests for which one listener awaits the app's answer.
type waitList struct {
	IDs []int64 `json:"ids"`
	// Through is the id up to which IDs is complete. Any later request may be this listener's.
	Through int64 `json:"through"`
}

func (w waitList) covers(id int64) bool {
	return id > w.Through || slices.Contains(w.IDs, id)
}

// MatchSettled returns the ids that match, and apart from them those that the
// app is still handling at a running listener, in this process or another.
func (in *Inbox) MatchSettled(ctx context.Context, q store.Query) (settled, waiting []int64, err error) {
	totals, err := in.History.Totals(ctx)
	if err != nil {
		return nil, nil, err
	}
	// In this order, a request that is answered meanwhile is either left out or no longer missed.
	q.Before = totals.LastID + 1
	atApp, err := in.atApp(ctx, q.Before)
	if err != nil {
		return nil, nil, err
	}
	limit := q.Limit
	if limit > 0 {
		q.Limit += len(atApp)
	}
	ids, err := in.History.IDs(ctx, q)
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
func (in *Inbox) atApp(ctx context.Context, before int64) (map[int64]bool, error) {
	unanswered, err := in.History.IDs(ctx, store.Query{Filter: filter.All(filter.AppMissed, filter.AppNone), Before: before})
	if err != nil || len(unanswered) == 0 {
		return nil, err
	}
	lists, err := in.waitListsThrough(ctx, slices.Max(unanswered))
	atApp := map[int64]bool{}
	for _, id := range unanswered {
		if slices.ContainsFunc(lists, func(w waitList) bool { return w.covers(id) }) {
			atApp[id] = true
		}
	}
	return atApp, err
}

// waitListsThrough gives the running listeners a moment to account for the requests up to an id.
func (in *Inbox) waitListsThrough(ctx context.Context, id int64) ([]waitList, error) {
	deadline := time.Now().Add(waitListPatience)
	for {
		lists, err := readWaitLists(in.waitListPrefix())
		behind := slices.ContainsFunc(lists, func(w waitList) bool { return w.Through < id })
		if err != nil || !behind || time.Now().After(deadline) {
			return lists, err
		}
		if err := sleep(ctx, waitListInterval/5); err != nil {
			return nil, err
		}
	}
}

func (in *Inbox) waitListPrefix() string {
	path := in.History.Path()
	if resolved, err := filepath.EvalSymlinks(path); err == nil {
		path = resolved
	}
	return path + waitListInfix
}

// readWaitLists returns the lists of the running listeners, and removes those of dead ones.
func readWaitLists(prefix string) ([]waitList, error) {
	dir, start := filepath.Split(prefix)
	entries, err := os.ReadDir(dir)
	var lists []waitList
	for _, entry := range entries {
		name, isList := strings.CutSuffix(entry.Name(), waitListSuffix)
		if !isList || !strings.HasPrefix(name, start) {
			continue
		}
		// Shared, so that two readers do not take each other for the listener.
		lock := flock.New(dir + name + lockSuffix)
		if free, _ := lock.TryRLock(); free {
			removeWaitList(dir+name, lock)
			continue
		}
		var list waitList
		data, err := os.ReadFile(dir + entry.Name())
		if errors.Is(err, fs.ErrNotExist) {
			continue // its listener has just ended
		}
		_ = json.Unmarshal(data, &list) // a list that cannot be read covers everything
		lists = append(lists, list)
	}
	return lists, err
}

// removeWaitList may leave files behind: without their lock they count for nothing.
func removeWaitList(base string, lock *flock.Flock) {
	_ = os.Remove(base + waitListSuffix)
	_ = lock.Close()
	_ = os.Remove(base + lockSuffix)
}

// shareWaitList keeps this listener's list on disk until ctx ends. It must be called before any request is served.
func (l *Listener) shareWaitList(ctx context.Context) {
	prefix := l.waitListPrefix()
	_, _ = readWaitLists(prefix) // only to clear up after killed listeners
	base := prefix + rand.Text()[:12]
	lock := flock.New(base + lockSuffix)
	written := l.waitList(ctx, 0)
	err := lock.Lock()
	if err == nil {
		err = written.write(base)
	}
	if err != nil {
		removeWaitList(base, lock)
		l.warn("a resend of app:missed may repeat what the app is still handling: %v", err)
		return
	}
	l.work(func() {
		defer removeWaitList(base, lock)
		for sleep(ctx, waitListInterval) == nil {
			list := l.waitList(ctx, written.Through)
			changed := list.Through != written.Through || !slices.Equal(list.IDs, written.IDs)
			if changed && list.write(base) == nil {
				written = list
			}
		}
	})
}

// waitList returns the list as it is now. It is at least complete through known.
func (l *Listener) waitList(ctx context.Context, known int64) waitList {
	totals, _ := l.History.Totals(ctx) // after a failure it stays at known
	list := waitList{Through: max(known, totals.LastID)}
	l.forwards.mu.Lock()
	defer l.forwards.mu.Unlock()
	for waiting := range l.forwards.flights {
		if id := waiting.id.Load(); id != 0 {
			list.IDs = append(list.IDs, id)
		} else {
			list.Through = known // it may be stored already, under an id that it has yet to learn
		}
	}
	slices.Sort(list.IDs)
	return list
}

func (w waitList) write(base string) error {
	data, err := json.Marshal(w)
	if err == nil {
		err = os.WriteFile(base+".new", data, 0o600)
	}
	if err != nil {
		return err
	}
	return os.Rename(base+".new", base+waitListSuffix)
}
