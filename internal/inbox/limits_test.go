package inbox

import (
	"bytes"
	"compress/gzip"
	"context"
	"errors"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/hookeye/hookeye/capture"
	"github.com/hookeye/hookeye/internal/config"
	"github.com/hookeye/hookeye/internal/record"
	"github.com/hookeye/hookeye/providers"
)

func gzipped(size int) []byte {
	var packed bytes.Buffer
	w := gzip.NewWriter(&packed)
	_, _ = w.Write(make([]byte, size))
	_ = w.Close()
	return packed.Bytes()
}

// withMismatches returns an inbox that holds a failure without a cause for each body.
func withMismatches(t *testing.T, bodies ...[]byte) *Inbox {
	t.Helper()
	in, err := New(config.Options{Sandbox: t.TempDir(), Secrets: []string{"iumicash=s3cret"}})
	if err == nil {
		err = in.OpenHistory()
	}
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = in.Close() })
	for _, body := range bodies {
		addMismatch(t, in, body)
	}
	return in
}

func addMismatch(t *testing.T, in *Inbox, body []byte) int64 {
	t.Helper()
	r := &record.Record{Request: capture.Request{
		Method: "POST", URL: "http://pub.example/", Body: body,
		Headers: capture.Headers{{Name: "Iumicash-Signature", Value: strings.Repeat("ab", 32)}},
	}}
	if err := in.History.Add(in.current.Load().classify(r, quickly)); err != nil || !r.Verdict.Unexplained() {
		t.Fatal(err, r.Verdict)
	}
	return r.ID
}

func storedVerdict(t *testing.T, in *Inbox, id int64) providers.Verdict {
	t.Helper()
	e, err := in.History.Get(t.Context(), id)
	if err != nil {
		t.Fatal(err)
	}
	return e.Verdict
}

func TestASmallFailureIsExplainedWhileOthersNeverEnd(t *testing.T) {
	in := withMismatches(t, make([]byte, 3<<20), make([]byte, 3<<20), make([]byte, 1<<20), gzipped(8<<20), []byte("slow"))
	c := newCauseSearch(in, func(err error) { t.Error(err) })
	stuck := make(chan struct{}, 16)
	c.search = func(ctx context.Context) judge {
		return func(d *providers.Delivery) providers.Verdict {
			if string(d.Request.Body) != "{}" {
				stuck <- struct{}{}
				<-ctx.Done()
				return d.Verify()
			}
			return d.Explain(t.Context())
		}
	}
	c.start()
	defer c.finish(0)
	for range c.queues {
		<-stuck
	}
	id := addMismatch(t, in, []byte("{}"))
	c.wake()
	for deadline := time.Now().Add(30 * time.Second); storedVerdict(t, in, id).Unexplained(); time.Sleep(5 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatal("it has no cause")
		}
	}
}

func TestAPanicCostsOneSearch(t *testing.T) {
	for name, guard := range map[string]func(judge) judge{"in the search": orUnproven, "elsewhere": func(j judge) judge { return j }} {
		in := withMismatches(t, []byte("{}"), []byte("bug"))
		var panics, reports atomic.Int32
		c := newCauseSearch(in, func(error) { reports.Add(1) })
		c.search = func(ctx context.Context) judge {
			return guard(func(d *providers.Delivery) providers.Verdict {
				if string(d.Request.Body) == "bug" {
					panics.Add(1)
					panic("a bug")
				}
				return d.Explain(ctx)
			})
		}
		c.start()
		c.finish(30 * time.Second)
		said := reports.Load() == 1 || strings.Contains(storedVerdict(t, in, 2).Detail, "internal error")
		if panics.Load() != 1 || !said || storedVerdict(t, in, 1).Cause != providers.Mismatch {
			t.Errorf("%s: %d panics, said %v, %+v", name, panics.Load(), said, storedVerdict(t, in, 1))
		}
	}
}

func TestBombsWaitAndOrdinaryRequestsDoNot(t *testing.T) {
	g, bomb := newUnpackGate(), &capture.Request{Body: gzipped(2 * smallRequest)}
	ctx, cancel := context.WithTimeout(t.Context(), 30*time.Second)
	var senders sync.WaitGroup
	var inside atomic.Int32
	for range maxWaitingToUnpack {
		senders.Go(func() { g.run(ctx, bomb, func() { inside.Add(1); <-ctx.Done() }) })
	}
	for (g.queued.Load() < maxWaitingToUnpack || int(inside.Load()) < cap(g.large)) && ctx.Err() == nil {
		time.Sleep(time.Millisecond)
	}
	admits := func(body []byte) bool { return g.run(ctx, &capture.Request{Body: body}, func() {}) }
	if admits(bomb.Body) || !admits(gzipped(100)) || !admits([]byte("{}")) || int(inside.Load()) != cap(g.large) || errors.Is(ctx.Err(), context.DeadlineExceeded) {
		t.Errorf("%d are being classified", inside.Load())
	}
	cancel()
	senders.Wait()
}
