package report

import (
	"fmt"
	"strings"

	"github.com/dustin/go-humanize/english"

	"github.com/hookeye/hookeye/providers"
)

// Check leads with the findings, and sums up in one line what went as expected.
func Check(r providers.Report) []Line {
	var lines []Line
	for _, f := range r.Findings {
		lines = append(lines, Line{Text: "✗ " + f.Code + ": " + f.Detail, Tone: Bad}, Line{Text: f.Fix}, Line{})
	}
	var accepted, refused int
	var unexpected []Line
	for _, p := range r.Probes {
		switch {
		case p.Got != p.Expected:
			unexpected = append(unexpected, unexpectedProbe(p))
		case p.Got == "accept":
			accepted++
		default:
			refused++
		}
	}
	if len(r.Findings) == 0 {
		lines = append(append(lines, noFindings(accepted, refused)), unexpected...)
	}
	if len(r.Probes) > 1 {
		lines = append(lines, probeSummary(len(r.Probes), accepted, refused))
	}
	for _, note := range r.Notes {
		lines = append(lines, Line{Text: note, Tone: Quiet})
	}
	for _, skipped := range r.Skipped {
		lines = append(lines, Line{Text: "Skipped " + skipped + ".", Tone: Quiet})
	}
	return lines
}

func noFindings(accepted, refused int) Line {
	switch {
	case accepted == 0:
		return Line{Text: "? Inconclusive: there are no findings, but no valid delivery could be sent.", Tone: Caution}
	case refused == 0:
		return Line{Text: "✓ No findings: the app accepts this delivery. Its refusals were not tested.", Tone: Good}
	}
	return Line{Text: "✓ No findings: the app accepts and rejects what it should.", Tone: Good}
}

func unexpectedProbe(p providers.Probe) Line {
	text := fmt.Sprintf("! Sent %s: expected %s, got %s", p.Sent, p.Expected, p.Got)
	if p.Status != 0 {
		text += fmt.Sprintf(" (%d)", p.Status)
	}
	return Line{Text: text + ".", Tone: Caution}
}

func probeSummary(sent, accepted, refused int) Line {
	var parts []string
	if accepted > 0 {
		parts = append(parts, fmt.Sprintf("%d valid let through", accepted))
	}
	if refused > 0 && accepted > 0 { // refusing everything is not as expected
		parts = append(parts, fmt.Sprintf("%d invalid refused", refused))
	}
	text := "Sent " + english.Plural(sent, "request", "") + "."
	if len(parts) > 0 {
		text += " As expected: " + strings.Join(parts, ", ") + "."
	}
	return Line{Text: text}
}
