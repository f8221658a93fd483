package listen

import (
	"context"
	"errors"
	"io"
	"net/http"

	"github.com/hookeye/hookeye/capture"
	"github.com/hookeye/hookeye/internal/deliver"
	"github.com/hookeye/hookeye/internal/project"
)

// relayed returns the app's answer as the sender gets it.
func relayed(s *project.Snapshot, answer capture.Response, r *capture.Request, to deliver.Target) capture.Response {
	if answer.Headers.Has("Transfer-Encoding") {
		answer.Headers = answer.Headers.Without("Content-Length") // the chunks overrule it
	}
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

func noAnswer() capture.Response {
	return plainAnswer(http.StatusBadGateway, "the app behind hookeye gave no answer")
}

// restOf returns what the sender has yet to get of a relayed answer, or nil.
func (l *Listener) restOf(f project.Forwarded, id int64, watch func() context.Context) io.ReadCloser {
	switch {
	case f.Rest == nil || f.Failed():
		closeStream(f.Rest)
		return nil
	case f.Endless:
		f.Rest.EndWith(watch())
		return f.Rest
	}
	return reportedStream{f.Rest, func(err error) {
		l.warn("the app's answer to #%d broke off, and the sender got only part of it: %v", id, err)
	}}
}

// reportedStream tells of a failure that comes too late for the stored attempt.
type reportedStream struct {
	*deliver.Stream
	report func(error)
}

func (s reportedStream) Read(p []byte) (int, error) {
	n, err := s.Stream.Read(p)
	if err != nil && !errors.Is(err, io.EOF) {
		s.report(err)
	}
	return n, err
}

func closeStream(s *deliver.Stream) {
	if s != nil {
		_ = s.Close()
	}
}
