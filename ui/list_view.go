package ui

import (
	"fmt"
	"strconv"
	"strings"
	"time"

	"github.com/hookeye/hookeye/internal/report"
	"github.com/hookeye/hookeye/internal/store"
	"github.com/hookeye/hookeye/providers"
)

// visible returns the rows that a pane of this many lines shows, with the selection among them.
func (l *list) visible(height int) []store.Summary {
	if len(l.rows) == 0 || height <= 0 {
		return nil
	}
	selected := l.index(l.selected)
	top := min(max(l.index(l.top), selected-height+1), selected, max(0, len(l.rows)-height))
	l.top = l.rows[top].ID
	return l.rows[top:min(len(l.rows), top+height)]
}

func (m *model) listView(area rect) []row {
	l := &m.list
	heading := row{strong.of(" Requests ")}
	if !l.filter.Empty() {
		heading = append(heading, accent.of("/"+strings.TrimSpace(l.filterText)+" "))
	}
	visible := l.visible(area.height - 2)
	var note row
	switch {
	case l.searching:
		note = row{caution.of(" searching… ")}
	case len(visible) > 0 && l.follow:
		note = row{faint.of(" following ")}
	case len(visible) > 0 && (l.hasNewer || visible[0].ID != l.rows[0].ID):
		note = row{faint.of(" ↑ newer: f follows ")}
	}
	content := m.listRows(visible, area.width-2)
	switch {
	case m.totals.Captured == 0:
		content = m.welcome(area.width - 4)
	case len(l.rows) == 0 && !l.searching:
		content = []row{{gap(2), faint.of("Nothing matches. esc clears the filter.")}}
	}
	return box(heading, note, content, area.width, area.height, !m.detailFocused)
}

func (m *model) welcome(width int) []row {
	url := m.status.PublicURL
	advice := "Give this URL to your provider, with any path."
	if url == "" {
		url = "http://" + m.listener.LocalAddr()
		advice = "Point a tunnel at it, or start hookeye with --tunnel cloudflared."
	}
	lines := []report.Line{
		{}, {Text: "Waiting for requests on", Tone: report.Heading}, {Text: url, Tone: report.Heading}, {Text: advice},
		{}, {Text: "Try it from another terminal:", Tone: report.Quiet},
		{Text: "curl " + url + "/hello -d it=works", Tone: report.Good},
		{}, {Text: "Or quit, and run hookeye demo for a tour.", Tone: report.Quiet},
	}
	for _, sentence := range m.elsewhere {
		lines = append(lines, report.Line{}, report.Line{Text: "! " + sentence, Tone: report.Caution})
	}
	var rows []row
	for _, line := range lines {
		for _, wrapped := range proseRows(line, width) {
			rows = append(rows, append(row{gap(2)}, wrapped...))
		}
	}
	return rows
}

func verdictWord(s store.Summary) string {
	switch s.Cause {
	case providers.NoSecret:
		return "key"
	case providers.NoCertificate:
		return "cert"
	case providers.UnknownScheme:
		return "scheme"
	}
	return string(s.Status)
}

func (m *model) listRows(summaries []store.Summary, width int) []row {
	idWidth, verdictWidth, providerWidth, eventWidth := 2, 5, 8, 0
	for _, s := range summaries {
		idWidth = max(idWidth, len(strconv.FormatInt(s.ID, 10)))
		verdictWidth = max(verdictWidth, len(verdictWord(s)))
		providerWidth = max(providerWidth, min(len(s.Provider), 17))
		eventWidth = max(eventWidth, len(s.Event)+len(s.Times()))
	}
	rows := make([]row, len(summaries))
	for i, s := range summaries {
		cursor, marked := " ", " "
		if s.ID == m.list.selected {
			cursor = "▸"
		}
		if m.list.marked[s.ID] {
			marked = "*"
		}
		mark, tone := report.Mark(s.Status)
		left := row{title.of(cursor), caution.of(marked), faint.of(fmt.Sprintf("%*d ", idWidth, s.ID))}
		if width >= 54 {
			left = append(left, faint.of(clock(s.ReceivedAt)+" "))
		}
		left = append(left, toneLooks[tone].of(fmt.Sprintf("%s %-*s ", mark, verdictWidth, verdictWord(s))))
		left = append(append(left, row{accent.of(s.Provider)}.fit(providerWidth)...), gap(1))
		right := m.outcome(s)
		rows[i] = spread(append(left, m.subject(s, eventWidth, width-left.width()-right.width())...), right, width)
		if s.ID == m.list.selected && !m.detailFocused {
			for j := range rows[i][1:] {
				rows[i][j+1].look = chosen
			}
		}
	}
	return rows
}

func clock(at time.Time) string {
	if time.Since(at) > 24*time.Hour {
		return at.Local().Format("Jan _2  ")
	}
	return at.Local().Format(time.TimeOnly)
}

// subject is the event, and the path too if there is room.
func (m *model) subject(s store.Summary, eventWidth, room int) row {
	path := m.listener.MaskURL(s.Provider, s.Path)
	subject := row{plain.of(s.Event)}
	if s.Event == "" {
		subject, path = row{plain.of(s.Method + " " + path)}, ""
	}
	var times row
	if s.Times() != "" {
		times = row{caution.of(" " + s.Times())}
	}
	if subject.width()+times.width() > room {
		subject = subject.fit(room - times.width())
	}
	const leastPathWidth = 10
	if subject = append(subject, times...); path != "" && eventWidth+2+leastPathWidth <= room {
		return append(subject.fit(eventWidth+2), faint.of(path))
	}
	return subject
}

func (m *model) outcome(s store.Summary) row {
	text, l := s.Outcome(), faint
	switch {
	case s.Unanswered() && !m.listener.Waiting(s.ID) && time.Since(s.ReceivedAt) > time.Second:
		text, l = "lost", bad // an earlier run ended before the app answered
	case s.Unanswered():
		l = caution
	case s.AppAccepted:
		l = good
	case s.AppStatus != 0:
		l = bad
	}
	return row{l.of(fmt.Sprintf(" %-4s", text))}
}
