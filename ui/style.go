package ui

import (
	"slices"
	"strings"

	"github.com/charmbracelet/lipgloss"
	"github.com/charmbracelet/x/ansi"

	"github.com/hookeye/hookeye/internal/report"
	"github.com/hookeye/hookeye/internal/safe"
)

// look is a way to draw text. The colours are the terminal's own, so they suit any theme.
type look uint8

const (
	plain look = iota
	good
	bad
	caution
	faint
	strong
	accent
	title
	key
	number
	keyword
	found
	chosen
)

func coloured(ansiColour string) lipgloss.Style {
	return lipgloss.NewStyle().Foreground(lipgloss.Color(ansiColour))
}

var styles = [...]lipgloss.Style{
	good:    coloured("2"),
	bad:     coloured("1"),
	caution: coloured("3"),
	faint:   lipgloss.NewStyle().Faint(true),
	strong:  lipgloss.NewStyle().Bold(true),
	accent:  coloured("6"),
	title:   coloured("6").Bold(true),
	key:     coloured("4"),
	number:  coloured("5"),
	keyword: coloured("3"),
	found:   coloured("3").Reverse(true),
	chosen:  lipgloss.NewStyle().Reverse(true),
}

var toneLooks = map[report.Tone]look{
	report.Good: good, report.Bad: bad, report.Caution: caution, report.Quiet: faint, report.Heading: strong,
}

// span is a run of text that is safe to draw. Only look.of and look.ofLong make one from outside text.
type span struct {
	text string
	look look
}

const (
	// maxSpan is for text that is laid out anew in every frame. It is more than a line of a document.
	maxSpan = 4 << 10
	// maxProse is for text that a viewer lays out once. It is more than a request's head.
	maxProse = 512 << 10
)

func (l look) of(text string) span {
	return l.ofLong(text, maxSpan)
}

func (l look) ofLong(text string, limit int) span {
	return span{boundCells(safe.Line(safe.Shorten(text, limit))), l}
}

// row is the spans of one screen line.
type row []span

func (r row) width() int {
	total := 0
	for _, s := range r {
		total += ansi.StringWidth(s.text)
	}
	return total
}

// overflow returns the first span that does not fit in width, and how many of
// its bytes do. The index is len(r) if all fit.
func (r row) overflow(width int) (index, size int) {
	for i, s := range r {
		size, cells := fitting(s.text, width)
		if size < len(s.text) {
			return i, size
		}
		width -= cells
	}
	return len(r), 0
}

// fit makes a row exactly width cells wide, and shows where it was cut.
func (r row) fit(width int) row {
	if width <= 0 {
		return nil
	}
	if i, _ := r.overflow(width); i < len(r) {
		i, size := r.overflow(width - 1)
		r = append(r[:i:i], span{r[i].text[:size], r[i].look}, span{"…", faint})
	}
	return append(r[:len(r):len(r)], gap(width-r.width()))
}

func gap(width int) span {
	return span{text: strings.Repeat(" ", max(0, width))}
}

// wrap breaks a row into rows, the later ones indented. atSpaces keeps words whole.
func (r row) wrap(width, indent int, atSpaces bool) []row {
	width = max(width, 4)
	indent = min(indent, width/2)
	r = slices.Clone(r)
	var rows []row
	var margin row
	for room := width; ; room = width - indent {
		i, size := r.overflow(room)
		if i == len(r) {
			return append(rows, slices.Concat(margin, r))
		}
		text := r[i].text
		if atSpaces && text[size] != ' ' {
			if at := strings.LastIndexByte(text[:size], ' '); at > 0 && size-at < room/2 {
				size = at
			}
		}
		rows = append(rows, slices.Concat(margin, r[:i], row{{text[:size], r[i].look}}))
		if atSpaces && text[size] == ' ' {
			size++
		}
		r = r[i:]
		r[0].text = text[size:]
		if margin == nil {
			margin = row{gap(indent)}
		}
	}
}

func (r row) String() string {
	var out strings.Builder
	for _, s := range r {
		if s.look == plain || s.text == "" {
			out.WriteString(s.text)
		} else {
			out.WriteString(styles[s.look].Render(s.text))
		}
	}
	return out.String()
}

// spread puts left and right at the two ends of a line. left gives way.
func spread(left, right row, width int) row {
	if right.width() >= width {
		return right.fit(width)
	}
	return append(left.fit(width-right.width()), right...)
}

func proseRows(line report.Line, width int) []row {
	text := toneLooks[line.Tone].ofLong(line.Text, maxProse)
	if line.Label == "" {
		return row{text}.wrap(width, hangingIndent(text.text), true)
	}
	return row{key.ofLong(line.Label+": ", maxProse), text}.wrap(width, 2, true)
}

// firstRows lays out only as much of a banner or message as is shown.
func firstRows(line report.Line, width, count int) []row {
	line.Text = safe.Shorten(line.Text, maxSpan)
	rows := proseRows(line, width)
	return rows[:min(len(rows), count)]
}

func hangingIndent(text string) int {
	if mark, _, _ := strings.Cut(text, " "); len(mark) <= maxCellBytes && ansi.StringWidth(mark) == 1 && mark != "A" {
		return 2
	}
	return 0
}

// box draws a frame of exactly this size, with a title above and a note below.
func box(heading, note row, content []row, width, height int, focused bool) []row {
	if width < 8 || height < 3 {
		return append(content, make([]row, height)...)[:max(0, height)]
	}
	edge := faint
	if focused {
		edge = accent
	}
	rule := func(left string, label row, right string, labelLast bool) row {
		if label.width() > width-4 {
			label = label.fit(width - 4)
		}
		line := span{strings.Repeat("─", width-3-label.width()), edge}
		if labelLast {
			return append(append(row{{left, edge}, line}, label...), span{"─" + right, edge})
		}
		return append(append(row{{left + "─", edge}}, label...), line, span{right, edge})
	}
	rows := []row{rule("╭", heading, "╮", false)}
	for i := range height - 2 {
		var inside row
		if i < len(content) {
			inside = content[i]
		}
		rows = append(rows, append(append(row{{"│", edge}}, inside.fit(width-2)...), span{"│", edge}))
	}
	return append(rows, rule("╰", note, "╯", true))
}
