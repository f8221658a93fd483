package report

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/hookeye/hookeye/internal/record"
)

// Batch sums up the resending of several requests.
type Batch struct {
	// Sent counts the requests that went to the app, whatever became of them there.
	Sent     int
	troubles []trouble
}

type trouble struct {
	name string
	ids  []int64
}

// Add counts a record's last attempt.
func (b *Batch) Add(r *record.Record) {
	a := r.LastAttempt()
	if a.Failure.NeverReachedApp() || a.Failure == record.Interrupted {
		return
	}
	b.Sent++
	if Diagnosis(r, a) == nil {
		return
	}
	name := cmp.Or(string(a.Diagnosis.Code), string(a.Failure), "not accepted")
	i := slices.IndexFunc(b.troubles, func(t trouble) bool { return t.name == name })
	if i < 0 {
		i, b.troubles = len(b.troubles), append(b.troubles, trouble{name: name})
	}
	b.troubles[i].ids = append(b.troubles[i].ids, r.ID)
}

// Troubles lists what went wrong, as in "1 broke-off (#4), 2 exception (#5 #7)". It is "" if nothing did.
func (b *Batch) Troubles() string {
	const maxNamed = 3
	var parts []string
	for _, t := range b.troubles {
		var ids []string
		for _, id := range t.ids[:min(len(t.ids), maxNamed)] {
			ids = append(ids, fmt.Sprintf("#%d", id))
		}
		if len(t.ids) > maxNamed {
			ids = append(ids, "…")
		}
		parts = append(parts, fmt.Sprintf("%d %s (%s)", len(t.ids), t.name, strings.Join(ids, " ")))
	}
	return strings.Join(parts, ", ")
}
