package listen

import (
	"cmp"
	"context"

	"github.com/hookeye/hookeye/internal/deliver"
	"github.com/hookeye/hookeye/internal/record"
	"github.com/hookeye/hookeye/internal/store"
	"github.com/hookeye/hookeye/providers"
)

// SendSample is Send for the screen, where the event should show in the list:
// it is stored, or with no target sent to the listener itself.
func (l *Listener) SendSample(ctx context.Context, provider, event string) (*record.Record, error) {
	s := l.Snapshot()
	if to := l.TargetOf(l.Draft(ctx, provider, event, nil)); to.IsZero() || to.Reaches(l.Addr()) {
		self, err := deliver.ParseTarget(l.LocalAddr())
		if err != nil {
			return nil, err
		}
		base := cmp.Or(l.publicURL(s), self.Origin())
		return l.SendTo(ctx, provider, providers.Sample{Event: event, URL: base + "/" + provider}, self, mountOf(base))
	}
	r, err := l.Send(ctx, provider, event, nil, 0)
	if err != nil {
		return nil, err
	}
	return r, l.History.Add(store.Entry{Record: r, JudgedWith: s.Fingerprint})
}
