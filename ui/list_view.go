package ui

import (
	"fmt"
	"strconv"
	"strings"
	"time"

	"github.com/hookeye/hookeye/internal/report"
	"github.com/hookeye/hookeye/internal/store"
	"github.com/hookeye/hookeye/providers"
	"github.com/hookeye/hookeye/ui/internal/draw"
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

func (m *model) listView(area rect) []draw.Row {
	l := &m.list
	heading := draw.Row{draw.Strong.Of(" Requests ")}
	if !l.filter.Empty() {
		heading = append(heading, draw.Accent.Of("/"+strings.TrimSpace(l.filterText)+" "))
	}
	visible := l.visible(area.height - 2)
	var note draw.Row
	switch {
	case l.searching:
		note = draw.Row{draw.Caution.Of(" searching… ")}
	case len(visible) > 0 && l.follow:
		note = draw.Row{draw.Faint.Of(" following ")}
	case len(visible) > 0 && (l.hasNewer || visible[0].ID != l.rows[0].ID):
		note = draw.Row{draw.Faint.Of(" ↑ newer: f follows ")}
	}
	content := m.listRows(visible, area.width-2)
	switch {
	case m.totals.Captured == 0:
		content = m.welcome(area.width - 4)
	case len(l.rows) == 0 && !l.searching:
		content = []draw.Row{{draw.Gap(2), draw.Faint.Of("Nothing matches. esc clears the filter.")}}
	}
	return draw.Box(heading, note, content, area.width, area.height, !m.detailFocused)
}

func (m *model) welcome(width int) []draw.Row {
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
	var rows []draw.Row
	for _, line := range lines {
		for _, wrapped := range draw.ProseRows(line, width) {
			rows = append(rows, append(draw.Row{draw.Gap(2)}, wrapped...))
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

func (m *model) listRows(summaries []store.Summary, width int) []draw.Row {
	idWidth, verdictWidth, providerWidth, eventWidth := 2, 5, 8, 0
	for _, s := range summaries {
		idWidth = max(idWidth, len(strconv.FormatInt(s.ID, 10)))
		verdictWidth = max(verdictWidth, len(verdictWord(s)))
		providerWidth = max(providerWidth, min(len(s.Provider), 17))
		eventWidth = max(eventWidth, len(s.Event)+len(s.Times()))
	}
	rows := make([]draw.Row, len(summaries))
	for i, s := range summaries {
		cursor, marked := " ", " "
		if s.ID == m.list.selected {
			cursor = "▸"
		}
		if m.list.marked[s.ID] {
			marked = "*"
		}
		mark, tone := report.Mark(s.Status)
		left := draw.Row{draw.Title.Of(cursor), draw.Caution.Of(marked), draw.Faint.Of(fmt.Sprintf("%*d ", idWidth, s.ID))}
		if width >= 54 {
			left = append(left, draw.Faint.Of(clock(s.ReceivedAt)+" "))
		}
		left = append(left, draw.ToneStyles[tone].Of(fmt.Sprintf("%s %-*s ", mark, verdictWidth, verdictWord(s))))
		left = append(append(left, draw.Row{draw.Accent.Of(s.Provider)}.Fit(providerWidth)...), draw.Gap(1))
		right := m.outcome(s)
		rows[i] = draw.Spread(append(left, m.subject(s, eventWidth, width-left.Width()-right.Width())...), right, width)
		if s.ID == m.list.selected && !m.detailFocused {
			for j := range rows[i][1:] {
				rows[i][j+1].Style = draw.Selected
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
func (m *model) subject(s store.Summary, eventWidth, room int) draw.Row {
	path := m.listener.MaskURL(s.Provider, s.Path)
	subject := draw.Row{draw.Plain.Of(s.Event)}
	if s.Event == "" {
		subject, path = draw.Row{draw.Plain.Of(s.Method + " " + path)}, ""
	}
	var times draw.Row
	if s.Times() != "" {
		times = draw.Row{draw.Caution.Of(" " + s.Times())}
	}
	if subject.Width()+times.Width() > room {
		subject = subject.Fit(room - times.Width())
	}
	const leastPathWidth = 10
	subject = append(subject, times...)
	if path != "" && eventWidth+2+leastPathWidth <= room {
		return append(subject.Fit(eventWidth+2), draw.Faint.Of(path))
	}
	return subject
}

func (m *model) outcome(s store.Summary) draw.Row {
	text, l := s.Outcome(), draw.Faint
	switch {
	case s.Unanswered() && !m.listener.Waiting(s.ID) && time.Since(s.ReceivedAt) > time.Second:
		text, l = "lost", draw.Bad // an earlier run ended before the app answered
	case s.Unanswered():
		l = draw.Caution
	case s.AppAccepted:
		l = draw.Good
	case s.AppStatus != 0:
		l = draw.Bad
	}
	return draw.Row{l.Of(fmt.Sprintf(" %-4s", text))}
}
