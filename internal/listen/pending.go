package listen

import (
	"errors"
	"sync"
	"sync/atomic"

	"github.com/hookeye/hookeye/capture"
	"github.com/hookeye/hookeye/internal/deliver"
)

// A paused app must not let requests pile up in memory without end.
const (
	maxPending      = 512
	maxPendingBytes = 256 << 20
)

// forwards are the requests that the app has not answered yet.
type forwards struct {
	mu      sync.Mutex
	active  map[*pendingForward]struct{}
	bytes   int
	pending sync.WaitGroup
	repeats repeats
}

type pendingForward struct {
	id atomic.Int64 // set once the request is stored
	// refusal says why it cannot be sent. It is then not counted as pending.
	refusal error
	content uint64
	to      deliver.Target
	size    int
	// loopToken, if set, goes out in loopHeader.
	loopToken string
	// looped is set once this content is known to come back from this target.
	looped atomic.Bool
}

// SizeOf is roughly the memory that a request holds.
func SizeOf(r *capture.Request) int {
	size := len(r.Method) + len(r.URL) + len(r.Body)
	for _, h := range r.Headers {
		size += len(h.Name) + len(h.Value) + 32
	}
	return size
}

func (f *forwards) begin(r *capture.Request, to deliver.Target) *pendingForward {
	started := &pendingForward{content: contentOf(r), to: to, size: SizeOf(r)}
	f.mu.Lock()
	defer f.mu.Unlock()
	same := 0
	for other := range f.active {
		if other.content == started.content {
			same++
		}
	}
	started.loopToken, started.refusal = f.repeats.note(started.content, r, to, same)
	switch {
	case started.refusal != nil:
		f.markLooped(started.content, to)
	case len(f.active) >= maxPending || len(f.active) > 0 && f.bytes+started.size > maxPendingBytes:
		started.refusal = errors.New("not sent: too many requests are waiting for the app")
	default:
		if f.active == nil {
			f.active = map[*pendingForward]struct{}{}
		}
		f.active[started] = struct{}{}
		f.bytes += started.size
		f.pending.Add(1)
	}
	return started
}

// end may be called more than once.
func (f *forwards) end(finished *pendingForward) {
	f.mu.Lock()
	defer f.mu.Unlock()
	if _, counted := f.active[finished]; counted {
		delete(f.active, finished)
		f.bytes -= finished.size
		f.pending.Done()
	}
}

func (f *forwards) count() int {
	f.mu.Lock()
	defer f.mu.Unlock()
	return len(f.active)
}

func (f *forwards) wait() {
	f.pending.Wait()
}

// Waiting reports whether the app has this request and has not answered it yet.
func (l *Listener) Waiting(id int64) bool {
	l.forwards.mu.Lock()
	defer l.forwards.mu.Unlock()
	for waiting := range l.forwards.active {
		if waiting.id.Load() == id {
			return true
		}
	}
	return false
}
