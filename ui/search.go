package ui

import (
	"slices"
	"strings"

	tea "github.com/charmbracelet/bubbletea"

	"github.com/hookeye/hookeye/internal/report"
)

func (m *model) askSearch() tea.Cmd {
	v := m.viewer()
	p := newPrompt("Search", "", "text in any letter case")
	p.onChange = func(text string) tea.Cmd { return m.search(v, text) }
	p.onCancel = func() tea.Cmd { return m.search(v, "") }
	m.dialog = p
	return nil
}

// search looks behind the screen. A result that a later key has overtaken is dropped.
func (m *model) search(v *viewer, query string) tea.Cmd {
	v.query, v.matches = query, nil
	if query == "" {
		return nil
	}
	prose, doc := v.prose, v.doc
	return background(func() step {
		var matches []int
		for i, line := range prose {
			if strings.Contains(strings.ToLower(line.Label+": "+line.Text), strings.ToLower(query)) {
				matches = append(matches, i)
			}
		}
		for _, line := range doc.Find(query) {
			matches = append(matches, len(prose)+line)
		}
		return func() tea.Cmd {
			if v.query != query || len(v.prose) != len(prose) {
				return nil
			}
			v.matches = matches
			return m.toMatch(v, 0)
		}
	})
}

// toMatch goes to the next match (1), the previous (-1), or the nearest from the cursor on (0).
func (m *model) toMatch(v *viewer, direction int) tea.Cmd {
	if len(v.matches) == 0 {
		return m.tell(report.Caution, "no match for %q", v.query)
	}
	i, here := slices.BinarySearch(v.matches, v.cursor.line)
	if direction < 0 || direction > 0 && here {
		i += direction
	}
	i = (i + len(v.matches)) % len(v.matches)
	v.reveal(v.matches[i])
	return m.say("match %d of %d", i+1, len(v.matches))
}

// reveal unfolds what hides a line, and puts the cursor on its match.
func (v *viewer) reveal(line int) {
	for first, last := range v.folds {
		if inDoc := line - len(v.prose); first < inDoc && inDoc <= last {
			delete(v.folds, first)
			delete(v.foldEnds, last)
			v.laidOut = nil
		}
	}
	matched := slices.IndexFunc(v.rows(line), func(r row) bool {
		return slices.ContainsFunc(highlight(r, v.query), func(s span) bool { return s.look == found })
	})
	at := position{line, max(0, matched)}
	v.moveTo(v.walk(at, min(2, v.height/3))) // with a little of what follows
	v.moveTo(at)
}

func highlight(r row, query string) row {
	if query == "" {
		return r
	}
	var out row
	query = strings.ToLower(query)
	for _, s := range r {
		// Lower case can change a character's length, and then the offsets would not hold.
		for lower := strings.ToLower(s.text); len(lower) == len(s.text); {
			at := strings.Index(lower, query)
			if at < 0 {
				break
			}
			end := at + len(query)
			out = append(out, span{s.text[:at], s.look}, span{s.text[at:end], found})
			s.text, lower = s.text[end:], lower[end:]
		}
		out = append(out, s)
	}
	return out
}
