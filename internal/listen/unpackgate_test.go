package listen

import (
	"bytes"
	"compress/gzip"
	"sync/atomic"
	"testing"
	"testing/synctest"

	"github.com/hookeye/hookeye/capture"
	"github.com/hookeye/hookeye/internal/project"
)

func gzipped(size int) *capture.Request {
	var packed bytes.Buffer
	w := gzip.NewWriter(&packed)
	_, _ = w.Write(make([]byte, size))
	_ = w.Close()
	return &capture.Request{Body: packed.Bytes()}
}

func TestBombsWaitAndOrdinaryRequestsDoNot(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		g, bomb, ctx := newUnpackGate(), gzipped(2*project.SmallRequest), t.Context()
		var inside atomic.Int32
		for range maxWaitingToUnpack {
			go g.run(ctx, bomb, func() { inside.Add(1); <-ctx.Done() })
		}
		synctest.Wait()
		if int(inside.Load()) != cap(g.large) {
			t.Errorf("%d are being classified", inside.Load())
		}
		admits := func(r *capture.Request) bool { return g.run(ctx, r, func() {}) }
		if admits(bomb) || !admits(gzipped(100)) || !admits(&capture.Request{Body: []byte("{}")}) {
			t.Error("only the bomb should be refused")
		}
	})
}
