package ui

import (
	"fmt"
	"slices"
	"strings"

	"github.com/dustin/go-humanize"

	"github.com/hookeye/hookeye/internal/report"
)

func (m *model) header() []row {
	port := fmt.Sprintf(":%d", m.listener.Addr().Port())
	arrow := faint.of(" → ")
	route := row{title.of("hookeye"), gap(2)}
	switch {
	case m.status.PublicURL == "":
		route = append(route, plain.of(m.listener.Addr().String()))
	case m.status.Tunnel == "":
		route = append(route, strong.of(m.status.PublicURL), arrow, plain.of(port))
	default:
		route = append(route, faint.of(m.status.PublicURL), arrow, plain.of(port))
	}
	if route.width() > m.width {
		route = row{plain.of(port), gap(1), strong.of(m.status.PublicURL)}
	}
	var onward row
	switch to := strings.TrimPrefix(m.target.String(), "http://"); {
	case !m.status.Forward.IsZero():
		onward = row{arrow, plain.of(to)}
	case to != "":
		onward = row{faint.of("  resend to " + to)}
	}
	if n := m.status.OtherForwards; n > 0 {
		onward = append(onward, faint.of(fmt.Sprintf("  +%d by provider", n)))
	}
	var rows []row
	switch whole, counts := slices.Concat(route, onward), m.counts(); {
	case whole.width()+2+counts.width() <= m.width:
		rows = []row{spread(whole, counts, m.width)}
	case whole.width() <= m.width:
		rows = []row{whole, spread(nil, counts, m.width)}
	default:
		rows = []row{route, spread(onward, slices.Concat(row{gap(1)}, counts), m.width)}
	}
	for _, banner := range slices.Compact([]string{m.status.StoreError, m.warning}) {
		if banner != "" {
			rows = append(rows, firstRows(report.Line{Text: "! " + banner, Tone: report.Caution}, m.width, 3)...)
		}
	}
	return rows
}

func (m *model) counts() row {
	var counts row
	if m.status.Tunnel != "" {
		counts = row{caution.of(m.status.Tunnel), faint.of(" · ")}
	}
	counts = append(counts, plain.of(humanize.Comma(m.totals.Captured)+" captured"))
	add := func(l look, count int64, what string) {
		if count > 0 {
			counts = append(counts, faint.of(" · "), l.of(humanize.Comma(count)+" "+what))
		}
	}
	add(bad, m.totals.Failed, "failed")
	add(caution, m.neverReached(), "never reached the app")
	return counts
}

// neverReached leaves out the requests that the app has, but has not answered yet.
func (m *model) neverReached() int64 {
	return m.totals.Missed - int64(m.status.Waiting)
}
