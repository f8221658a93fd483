package listen

import (
	"cmp"
	"sync/atomic"

	"github.com/hookeye/hookeye/internal/deliver"
	"github.com/hookeye/hookeye/internal/project"
	"github.com/hookeye/hookeye/internal/tunnel"
)

// Status is the listener's state, for the screen's header.
type Status struct {
	PublicURL string
	// Tunnel says what is wrong with the tunnel, or is empty.
	Tunnel string
	// Forward is the default forward, and OtherForwards counts those for a provider or a filter.
	Forward       deliver.Target
	OtherForwards int
	// Waiting counts the requests that the app has not answered yet.
	Waiting int
	// StoreError says why requests cannot be stored, or is empty.
	StoreError string
}

// Status returns the listener's state.
func (l *Listener) Status() Status {
	s := l.Snapshot()
	status := Status{
		PublicURL: l.publicURL(s), Tunnel: text(&l.tunnelState), StoreError: text(&l.storeError),
		Forward: l.defaultForward(s), OtherForwards: len(s.Routes), Waiting: l.forwards.count(),
	}
	if !status.Forward.IsZero() {
		status.OtherForwards--
	}
	return status
}

func text(p *atomic.Pointer[string]) string {
	if value := p.Load(); value != nil {
		return *value
	}
	return ""
}

func (l *Listener) publicURL(s *project.Snapshot) string {
	return cmp.Or(s.PublicURL, text(&l.tunnelURL))
}

func (l *Listener) tunnelChanged(e tunnel.Event) {
	name, previous := l.Config().Tunnel, text(&l.tunnelURL)
	if e.Stalled != "" {
		l.warn("%s", e.Stalled)
		return
	}
	if e.Err != nil {
		l.tunnelState.Store(new("tunnel down"))
		l.warn("the tunnel is down: %v; restarting it in %s", e.Err, e.RetryIn)
		return
	}
	l.tunnelState.Store(nil)
	l.tunnelURL.Store(&e.URL)
	switch url := cmp.Or(e.URL, l.Config().PublicURL); {
	case previous != "" && e.URL != previous:
		l.warn("the public URL changed to %s, from %s: update it at your providers", url, previous)
	case url == "":
		l.warn("%s is connected but named no URL (hint: give it with --public-url)", name)
	default:
		l.inform("public URL %s", url)
	}
}
