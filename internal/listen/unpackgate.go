package listen

import (
	"context"
	"sync/atomic"

	"github.com/hookeye/hookeye/capture"
	"github.com/hookeye/hookeye/internal/project"
)

// Far fewer than the server's connections, which those that wait must not use up.
const maxWaitingToUnpack = 512

// unpackGate bounds how many compressed requests are classified at once. Each
// is then held unpacked, which the server's budget does not see.
type unpackGate struct {
	small, large chan struct{}
	queued       atomic.Int32 // large ones, at work or waiting
}

func newUnpackGate() *unpackGate {
	return &unpackGate{small: make(chan struct{}, 32), large: make(chan struct{}, 4)}
}

// run calls classify when it is the request's turn. It reports false if too many are waiting, or ctx ends first.
func (g *unpackGate) run(ctx context.Context, r *capture.Request, classify func()) bool {
	_, codings, err := capture.Decompress(r.Headers, r.Body, project.SmallRequest)
	if err == nil && len(codings) == 0 {
		classify()
		return true
	}
	slots := g.small
	if err != nil {
		slots = g.large
		defer g.queued.Add(-1)
		if g.queued.Add(1) > maxWaitingToUnpack {
			return false
		}
	}
	select {
	case slots <- struct{}{}:
		defer func() { <-slots }()
		classify()
		return true
	case <-ctx.Done():
		return false
	}
}
