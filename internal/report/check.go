package report

import (
	"fmt"
	"slices"

	"github.com/hookeye/hookeye/providers"
)

// Check lists each probe as sent, expected and got, and then the findings.
func Check(r providers.Report) []Line {
	var lines []Line
	for _, f := range r.Findings {
		lines = append(lines, Line{Text: "✗ " + f.Code + ": " + f.Detail, Tone: Bad}, Line{Text: f.Fix}, Line{})
	}
	switch accepted := slices.ContainsFunc(r.Probes, func(p providers.Probe) bool { return p.Got == "accept" }); {
	case len(r.Findings) > 0:
	case accepted:
		lines = append(lines, Line{Text: "✓ No findings: the app accepts and rejects what it should.", Tone: Good}, Line{})
	default:
		lines = append(lines, Line{
			Text: "? Inconclusive: there are no findings, but no valid delivery could be sent.", Tone: Caution,
		}, Line{})
	}
	for _, p := range r.Probes {
		mark, tone := "✓", Plain
		if p.Got != p.Expected {
			mark, tone = "✗", Caution
		}
		lines = append(lines, Line{
			Text: fmt.Sprintf("%s sent %s: expected %s, got %s (%d)", mark, p.Sent, p.Expected, p.Got, p.Status), Tone: tone,
		})
	}
	for _, skipped := range r.Skipped {
		lines = append(lines, Line{Text: "- skipped " + skipped, Tone: Quiet})
	}
	for _, note := range r.Notes {
		lines = append(lines, Line{}, Line{Text: note, Tone: Quiet})
	}
	return lines
}
