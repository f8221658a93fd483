package listen

import (
	"cmp"
	"context"
	"io"
	"net/http"

	"github.com/hookeye/hookeye/capture"
	"github.com/hookeye/hookeye/internal/deliver"
	"github.com/hookeye/hookeye/internal/project"
	"github.com/hookeye/hookeye/internal/record"
	"github.com/hookeye/hookeye/internal/store"
)

// passThrough serves a person who uses the app through the tunnel, until ctx
// ends. Nothing is acknowledged for the app, so the request is never due or missed.
func (l *Listener) passThrough(
	ctx context.Context, s *project.Snapshot, entry store.Entry, to deliver.Target,
) (capture.Response, io.ReadCloser) {
	r := entry.Record
	l.store(entry) // if that fails, the app can still have it
	out := l.browsing.begin(&r.Request, to)
	defer l.browsing.end(out)

	var attempt record.Attempt
	var start capture.Response
	var stream *deliver.Stream
	if err := cmp.Or(out.refusal, l.refuseSelf(to)); err != nil {
		attempt = l.notSent(r, to, err)
	} else {
		attempt, start, stream = s.PassThrough(ctx, out.marked(&r.Request), to)
		out.annotate(&attempt)
	}

	var rest io.ReadCloser
	r.Attempts = []record.Attempt{attempt}
	r.Answer = record.Answer{By: record.ByHookeye, Response: noAnswer()}
	if stream != nil && attempt.Failure != record.Loop {
		r.Answer, rest = record.Answer{By: record.ByApp, Response: relayed(s, start, &r.Request, to)}, stream
		r.Answer.Headers = append(r.Answer.Headers, streamHeaders(start)...)
		if !stream.IsEventStream() { // those end when the app restarts, and the browser connects again
			stream.OnBreak(func(error) { l.recordBreak(r.ID, attempt) })
		}
	} else {
		closeStream(stream)
	}
	l.record(r.ID, &r.Answer, attempt)
	if r.ID != 0 {
		l.observer.Answered(r)
	}
	return r.Answer.Response, rest
}

// streamHeaders returns the hop-by-hop headers that hold for the client too when the answer is passed on as it comes.
func streamHeaders(answer capture.Response) (kept capture.Headers) {
	for _, h := range answer.Headers {
		offersUpgrade := answer.Status == http.StatusSwitchingProtocols || answer.Status == http.StatusUpgradeRequired
		if h.Is("Trailer") || h.Is("Upgrade") && offersUpgrade {
			kept = append(kept, h)
		}
	}
	return kept
}
