package listen

import (
	"context"
	"fmt"
	"net/url"
	"strings"

	"github.com/hookeye/hookeye/capture"
	"github.com/hookeye/hookeye/internal/deliver"
	"github.com/hookeye/hookeye/internal/filter"
	"github.com/hookeye/hookeye/internal/hint"
	"github.com/hookeye/hookeye/internal/project"
	"github.com/hookeye/hookeye/internal/record"
	"github.com/hookeye/hookeye/internal/store"
	"github.com/hookeye/hookeye/providers"
)

// SampleNeedsPath returns a sample's target, and whether the path there is unknown: the target
// has none, and the provider has not called before. A sample that found no handler is no such call.
func (l *Listener) SampleNeedsPath(ctx context.Context, provider, event string) (deliver.Target, bool) {
	to := l.TargetOf(l.Draft(ctx, provider, event, nil))
	keepsPath := to.URL(&capture.Request{URL: "/a"}) != to.URL(&capture.Request{URL: "/b"})
	if to.IsZero() || to.Reaches(l.Addr()) || !keepsPath {
		return to, false
	}
	matching := filter.All(filter.Text{Field: filter.Provider, Pattern: provider})
	ids, _ := l.History.IDs(ctx, store.Query{Filter: matching, NewestFirst: true, Limit: 1}) // unreadable is the same as none
	if len(ids) == 0 {
		return to, true
	}
	r, err := l.Peek(ctx, ids[0])
	if err != nil {
		return to, true
	}
	return to, project.FoundNoHandler(r)
}

// ParsePath reads a path as a person types it. It may have a query, and lack its first slash.
func ParsePath(text string) (string, error) {
	const example = "give the path of the app's handler, as in /webhooks, or / for the root"
	text = strings.TrimSpace(text)
	if text == "" {
		return "", hint.New("the path is empty", example)
	}
	path := "/" + strings.TrimPrefix(text, "/")
	before, _, _ := strings.Cut(path, "?")
	if _, err := url.ParseRequestURI(path); err != nil || strings.ContainsAny(path, " #") || strings.Contains(before, "://") {
		return "", hint.New(fmt.Sprintf("%q is not a path", text), example)
	}
	return path, nil
}

// SendSampleAt is SendSample to a path from ParsePath, or with "" to the usual one.
func (l *Listener) SendSampleAt(ctx context.Context, provider, event, path string) (*record.Record, error) {
	if path == "" {
		return l.SendSample(ctx, provider, event)
	}
	fingerprint := l.Snapshot().Fingerprint
	to := l.TargetOf(l.Draft(ctx, provider, event, nil))
	r, err := l.SendTo(ctx, provider, providers.Sample{Event: event, URL: to.URL(&capture.Request{URL: path})}, to, "")
	if err != nil {
		return nil, err
	}
	return r, l.History.Add(store.Entry{Record: r, JudgedWith: fingerprint})
}
