package listen

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/hookeye/hookeye/capture"
	"github.com/hookeye/hookeye/internal/deliver"
	"github.com/hookeye/hookeye/internal/hint"
	"github.com/hookeye/hookeye/internal/project"
	"github.com/hookeye/hookeye/internal/record"
)

const (
	// maxForwardWait is how long the app may sit in a debugger before hookeye hangs up.
	maxForwardWait = time.Hour
	recordingGrace = 200 * time.Millisecond
)

// forward sends r to the app, and sets its answer when the plan says that the sender gets one.
func (l *Listener) forward(s *project.Snapshot, r *record.Record, p plan, out *pendingForward) {
	request, id, provider := r.Request, r.ID, r.Provider
	out.id.Store(id)
	if err := cmp.Or(out.refusal, l.refuseSelf(p.forward)); err != nil {
		l.forwards.end(out)
		if errors.Is(err, errProbableLoop) {
			l.warn("#%d was %v (hint: forward to the app itself, not to the tunnel)", id, err)
		}
		l.conclude(s, r, p, &record.Attempt{
			Kind: record.Forward, At: time.Now().UTC(), URL: p.forward.URL(&request),
			Failure: deliver.FailureOf(err), Error: err.Error(),
		})
		return
	}
	timely, answered, returned := make(chan record.Attempt), make(chan struct{}), make(chan struct{})
	l.spawn(func() {
		defer l.forwards.end(out)
		ctx, cancel := context.WithTimeoutCause(l.abortCtx, maxForwardWait, errors.New("hookeye gave up after an hour"))
		defer cancel()
		attempt := s.Attempt(ctx, record.Forward, provider, out.marked(&request), p.forward)
		out.annotate(&attempt)
		close(returned)
		select {
		case timely <- attempt:
			<-answered
		case <-answered:
			if p.relay && !attempt.Failed() {
				others := attempt.Note
				attempt.Note = "late: hookeye had answered the sender already"
				attempt.AddNote(others)
			}
			l.record(id, nil, attempt)
			l.forwards.end(out) // first, so that the observer sees it gone
			l.observer.AnsweredLate(id, attempt)
		}
	})
	defer close(answered)
	if !p.relay {
		if out.loopToken != "" {
			// If the sender is our own forward, it must not take the answer for the app's.
			select {
			case <-returned:
			case <-time.After(loopCheckWait):
			}
		}
		l.delayAnswer(r, p)
		return
	}
	select {
	case attempt := <-timely:
		l.conclude(s, r, p, &attempt)
		l.forwards.end(out)
	case <-p.deadline(r, 0):
		l.conclude(s, r, p, nil)
	}
}

// conclude chooses between the app's answer and hookeye's, and records the choice.
func (l *Listener) conclude(s *project.Snapshot, r *record.Record, p plan, attempt *record.Attempt) {
	r.Answer = record.Answer{By: record.ByHookeye, Response: p.own}
	if attempt != nil {
		r.Attempts = []record.Attempt{*attempt}
		if !attempt.Failed() && p.relay {
			r.Answer = record.Answer{By: record.ByApp, Response: relayed(s, attempt.Response, &r.Request, p.forward)}
		}
	}
	recorded := make(chan struct{})
	l.spawn(func() {
		defer close(recorded)
		l.record(r.ID, &r.Answer, r.Attempts...)
	})
	// A locked history must not use up the margin before the sender's deadline.
	select {
	case <-recorded:
	case <-p.deadline(r, recordingGrace):
	}
	l.delayAnswer(r, p)
}

func (l *Listener) record(id int64, answer *record.Answer, attempts ...record.Attempt) {
	if id == 0 {
		return // the request itself could not be stored
	}
	if err := l.History.Conclude(id, answer, attempts...); err != nil {
		l.warn("the answer to #%d was not stored: %v", id, err)
	}
}

// relayed returns the app's answer as the sender gets it.
func relayed(s *project.Snapshot, answer capture.Response, r *capture.Request, to deliver.Target) capture.Response {
	answer.Headers = answer.Headers.EndToEnd()
	location := answer.Headers.Get("Location")
	rest, local := to.Owns(location)
	if named, err := deliver.ParseTarget(s.Client.Headers.Get("Host")); err == nil && !local {
		rest, local = named.Owns(location)
	}
	if local {
		answer.Headers = answer.Headers.With("Location", r.Origin()+r.Mount+rest)
	}
	return answer
}

func (l *Listener) refuseSelf(to deliver.Target) error {
	if to.Reaches(l.Addr()) || to.Origin() == l.publicURL(l.Snapshot()) && !to.IsLocal() {
		err := hint.New(fmt.Sprintf("forwarding to %s would loop back to hookeye itself", to), "forward to your app's own port")
		return &deliver.Error{Failure: record.Loop, Err: err}
	}
	return nil
}
