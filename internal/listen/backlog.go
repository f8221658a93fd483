package listen

import (
	"cmp"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/hookeye/hookeye/internal/deliver"
)

// maxBacklog is how many requests --retry holds for one app. Further ones are left to the user.
const maxBacklog = 10_000

// backlogs are the requests that --retry has yet to deliver, by the origin of their target.
// An origin has a backlog, and a goroutine that works it off, only while something is waiting.
type backlogs struct {
	mu       sync.Mutex
	byOrigin map[string]*backlog
	closed   bool
	// work is started for each new backlog, with the lock held.
	work func(origin string, b *backlog)
}

type backlog struct {
	// entries are in order of arrival.
	entries []*backlogEntry
	// changed wakes the goroutine.
	changed chan struct{}
	// draining is set while the app is known to be up.
	draining bool
	// answering is set if the last delivery got an answer, so that the next needs no probe.
	answering atomic.Bool
}

type backlogEntry struct {
	id    int64
	to    deliver.Target
	state entryState
	// turn, for a request that has just arrived, receives nil when it may go, or why the app cannot be reached.
	turn chan error
}

type entryState int

const (
	arrived entryState = iota // waiting for its turn
	busy                      // being sent, or being recorded
	missed                    // in the history, to be sent from there
)

func (b *backlog) wake() {
	select {
	case b.changed <- struct{}{}:
	default:
	}
}

func (b *backlog) find(id int64) (int, bool) {
	return slices.BinarySearchFunc(b.entries, id, func(e *backlogEntry, id int64) int { return cmp.Compare(e.id, id) })
}

// put gives an entry a state, and a place if it has none. It reports false if there is no room,
// and for a new arrival if nothing is waiting.
func (bs *backlogs) put(e *backlogEntry, state entryState) bool {
	bs.mu.Lock()
	defer bs.mu.Unlock()
	origin := e.to.Origin()
	b := bs.byOrigin[origin]
	if bs.closed || b == nil && state == arrived {
		return false
	}
	if b == nil {
		b = &backlog{changed: make(chan struct{}, 1)}
		bs.byOrigin[origin] = b
		bs.work(origin, b)
	}
	if i, found := b.find(e.id); !found {
		if len(b.entries) >= maxBacklog {
			return false
		}
		b.entries = slices.Insert(b.entries, i, e)
	}
	e.state = state
	b.wake()
	return true
}

func (bs *backlogs) remove(e *backlogEntry) {
	bs.mu.Lock()
	defer bs.mu.Unlock()
	if b := bs.byOrigin[e.to.Origin()]; b != nil {
		if i, found := b.find(e.id); found {
			b.entries = slices.Delete(b.entries, i, i+1)
			b.wake()
		}
	}
}

// next returns the first entry and the state that it had. One that had just arrived is told to go.
// If there is none, the backlog ends.
func (bs *backlogs) next(origin string) (*backlogEntry, entryState) {
	bs.mu.Lock()
	defer bs.mu.Unlock()
	b := bs.byOrigin[origin]
	if len(b.entries) == 0 {
		delete(bs.byOrigin, origin)
		return nil, 0
	}
	first, state := b.entries[0], b.entries[0].state
	if state == arrived {
		first.release(nil)
	}
	return first, state
}

func (e *backlogEntry) release(why error) {
	e.state = busy
	e.turn <- why
}

// probed notes whether the app is up. If not, new arrivals need wait no longer.
func (bs *backlogs) probed(b *backlog, failure error) {
	bs.mu.Lock()
	defer bs.mu.Unlock()
	b.draining = failure == nil
	for _, e := range b.entries {
		if failure != nil && e.state == arrived {
			e.release(failure)
		}
	}
}

func (bs *backlogs) missedIn(b *backlog) []*backlogEntry {
	bs.mu.Lock()
	defer bs.mu.Unlock()
	return slices.DeleteFunc(slices.Clone(b.entries), func(e *backlogEntry) bool { return e.state != missed })
}

// draining returns the ids that are about to be delivered, or being so.
func (bs *backlogs) draining() (ids []int64) {
	bs.mu.Lock()
	defer bs.mu.Unlock()
	for _, b := range bs.byOrigin {
		for _, e := range b.entries {
			if b.draining {
				ids = append(ids, e.id)
			}
		}
	}
	slices.Sort(ids)
	return ids
}

// close lets no more backlogs start.
func (bs *backlogs) close() {
	bs.mu.Lock()
	defer bs.mu.Unlock()
	bs.closed = true
}
