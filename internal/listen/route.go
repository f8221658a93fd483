package listen

import (
	"cmp"

	"github.com/hookeye/hookeye/internal/deliver"
	"github.com/hookeye/hookeye/internal/project"
	"github.com/hookeye/hookeye/internal/record"
)

func (l *Listener) forwardFor(s *project.Snapshot, provider string) deliver.Target {
	if to, own := s.Forwards[provider]; own && provider != "" {
		return to
	}
	if to := s.Forwards[""]; !to.IsZero() {
		return cmp.Or(l.ChosenTarget(), to)
	}
	return deliver.Target{}
}

// route returns where a request is forwarded. It is zero if that is nowhere.
func (l *Listener) route(s *project.Snapshot, r *record.Record) deliver.Target {
	return l.forwardFor(s, r.Provider)
}
