package listen

import (
	"cmp"

	"github.com/hookeye/hookeye/internal/deliver"
	"github.com/hookeye/hookeye/internal/project"
	"github.com/hookeye/hookeye/internal/record"
)

// route returns where a request is forwarded. It is zero if that is nowhere.
func (l *Listener) route(s *project.Snapshot, r *record.Record) deliver.Target {
	route := s.Routes.Match(r)
	if route.Condition != "" {
		return route.To
	}
	return l.defaultForward(s)
}

// defaultForward follows the target that the user sets on the screen. It is zero without a default route.
func (l *Listener) defaultForward(s *project.Snapshot) deliver.Target {
	to := s.Routes.Forward("")
	if to.IsZero() {
		return to
	}
	return cmp.Or(l.ChosenTarget(), to)
}
