package report

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/hookeye/hookeye/capture"
	"github.com/hookeye/hookeye/internal/message"
	"github.com/hookeye/hookeye/internal/project"
	"github.com/hookeye/hookeye/internal/record"
	"github.com/hookeye/hookeye/providers"
)

// Suspicion points at the app if it refused a request whose signature was
// right. offer names the way to run a check.
func Suspicion(r *record.Record, offer string) []Line {
	last := r.LastAttempt()
	if r.Verdict.Status != providers.Pass || last.Status < 400 || last.Change.IsEdit() {
		return nil
	}
	text := fmt.Sprintf("The signature was valid on arrival, yet the app answered %d. "+
		"%s to test the app's own verification.", last.Status, offer)
	return []Line{{Text: text, Tone: Caution}}
}

// Deliveries says what the sender was answered, what the app said each time (the latest first), and when retries came.
func Deliveries(d *project.Details) []Line {
	var lines []Line
	if d.Answer.Status != 0 {
		by := "hookeye"
		if d.Answer.By == record.ByApp {
			by = "the app"
		}
		lines = append(lines, Line{Text: fmt.Sprintf("The sender got %d from %s", d.Answer.Status, by), Tone: Heading})
		if d.Answer.By != record.ByApp || len(d.Attempts) == 0 {
			lines = append(lines, bodyLine(d.Answer.Response)...)
		}
	}
	for _, a := range slices.Backward(d.Attempts) {
		if len(lines) > 0 {
			lines = append(lines, Line{})
		}
		outcome, tone := Outcome(a)
		if tone == Good {
			outcome = "✓ " + outcome + ", which the sender accepts"
		} else {
			outcome = "✗ " + outcome
		}
		lines = append(lines,
			Line{Text: fmt.Sprintf("%s %s → %s", a.At.Local().Format(time.TimeOnly), a.Kind, a.URL), Tone: Heading},
			Line{Text: outcome, Tone: tone})
		if a.Note != "" {
			lines = append(lines, Line{Label: "Note", Text: a.Note})
		}
		if location := a.Headers.Get("Location"); location != "" {
			lines = append(lines, Line{Label: "Location", Text: location})
		}
		lines = append(lines, bodyLine(a.Response)...)
	}
	return append(lines, retries(d)...)
}

const maxShownAnswer = 2 << 10

func bodyLine(answer capture.Response) []Line {
	body := message.Decode(answer.Headers, answer.Body, message.MaxUnpacked).Text
	switch {
	case len(body) == 0:
		return nil
	case len(body) > maxShownAnswer:
		return []Line{{Label: "Answer", Text: fmt.Sprintf("%s… (%s in all; show --json has it)", body[:maxShownAnswer],
			Size(len(body)))}}
	}
	return []Line{{Label: "Answer", Text: strings.TrimSuffix(string(body), "\n")}}
}

func retries(d *project.Details) []Line {
	if len(d.Arrivals) < 2 {
		return nil
	}
	lines := []Line{{}, {Text: fmt.Sprintf("This delivery came ×%d", len(d.Arrivals)), Tone: Heading}}
	for i, a := range d.Arrivals {
		text := a.At.Local().Format(time.TimeOnly)
		if i > 0 {
			text += ", a gap of " + Duration(a.At.Sub(d.Arrivals[i-1].At).Abs())
		}
		lines = append(lines, Line{Label: fmt.Sprintf("#%d", a.ID), Text: text})
	}
	return lines
}
