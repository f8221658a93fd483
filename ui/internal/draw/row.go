package draw

import (
	"slices"
	"strings"

	"github.com/charmbracelet/x/ansi"
)

// Row is the spans of one screen line.
type Row []Span

// Width counts cells.
func (r Row) Width() int {
	total := 0
	for _, s := range r {
		total += ansi.StringWidth(s.Text)
	}
	return total
}

// overflow returns the first span that does not fit in width, and how many of
// its bytes do. The index is len(r) if all fit.
func (r Row) overflow(width int) (index, size int) {
	for i, s := range r {
		size, cells := fitting(s.Text, width)
		if size < len(s.Text) {
			return i, size
		}
		width -= cells
	}
	return len(r), 0
}

// Fit makes a row exactly width cells wide, and shows where it was cut.
func (r Row) Fit(width int) Row {
	if width <= 0 {
		return nil
	}
	if i, _ := r.overflow(width); i < len(r) {
		i, size := r.overflow(width - 1)
		r = append(r[:i:i], Span{r[i].Text[:size], r[i].Style}, Span{"…", Faint})
	}
	return append(r[:len(r):len(r)], Gap(width-r.Width()))
}

// Gap returns a span of spaces.
func Gap(width int) Span {
	return Span{Text: strings.Repeat(" ", max(0, width))}
}

// Wrap breaks a row into rows, the later ones indented. atSpaces keeps words whole.
// ansi.Wrap cannot do this: it has no hanging indent, and works on one string, not on spans.
func (r Row) Wrap(width, indent int, atSpaces bool) []Row {
	width = max(width, 4)
	indent = min(indent, width/2)
	r = slices.Clone(r)
	var rows []Row
	var margin Row
	for room := width; ; room = width - indent {
		i, size := r.overflow(room)
		if i == len(r) {
			return append(rows, slices.Concat(margin, r))
		}
		text := r[i].Text
		if atSpaces && text[size] != ' ' {
			if at := strings.LastIndexByte(text[:size], ' '); at > 0 && size-at < room/2 {
				size = at
			}
		}
		rows = append(rows, slices.Concat(margin, r[:i], Row{{text[:size], r[i].Style}}))
		if atSpaces && text[size] == ' ' {
			size++
		}
		r = r[i:]
		r[0].Text = text[size:]
		if margin == nil {
			margin = Row{Gap(indent)}
		}
	}
}

func (r Row) String() string {
	var out strings.Builder
	for _, s := range r {
		if s.Style == Plain || s.Text == "" {
			out.WriteString(s.Text)
		} else {
			out.WriteString(lipglossStyles[s.Style].Render(s.Text))
		}
	}
	return out.String()
}

// Spread puts left and right at the two ends of a line. left gives way.
func Spread(left, right Row, width int) Row {
	if right.Width() >= width {
		return right.Fit(width)
	}
	return append(left.Fit(width-right.Width()), right...)
}
