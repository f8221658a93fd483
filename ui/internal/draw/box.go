package draw

import "strings"

// Box draws a frame of exactly this size, with a title above and a note below.
func Box(heading, note Row, content []Row, width, height int, focused bool) []Row {
	if width < 8 || height < 3 {
		return append(content, make([]Row, height)...)[:max(0, height)]
	}
	edge := Faint
	if focused {
		edge = Accent
	}
	rule := func(left string, label Row, right string, labelLast bool) Row {
		if label.Width() > width-4 {
			label = label.Fit(width - 4)
		}
		line := Span{strings.Repeat("─", width-3-label.Width()), edge}
		if labelLast {
			return append(append(Row{{left, edge}, line}, label...), Span{"─" + right, edge})
		}
		return append(append(Row{{left + "─", edge}}, label...), line, Span{right, edge})
	}
	rows := []Row{rule("╭", heading, "╮", false)}
	for i := range height - 2 {
		var inside Row
		if i < len(content) {
			inside = content[i]
		}
		rows = append(rows, append(append(Row{{"│", edge}}, inside.Fit(width-2)...), Span{"│", edge}))
	}
	return append(rows, rule("╰", note, "╯", true))
}
