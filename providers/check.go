package providers

import (
	"github.com/hookeye/hookeye/capture"
	"github.com/hookeye/hookeye/providers/internal/probe"
)

// Report is what Check found out about an app.
type Report struct {
	Probes   []Probe   `json:"probes"`
	Findings []Finding `json:"findings"`
	// Skipped names the probes that could not be made, each with the reason.
	Skipped []string `json:"skipped"`
	Notes   []string `json:"notes"`
}

// Probe is one request sent to the app.
type Probe struct {
	Name string `json:"name"`
	Sent string `json:"sent"`
	// Expected and Got are "accept" or "reject".
	Expected string `json:"expected"`
	Got      string `json:"got"`
	Status   int    `json:"status"`
}

// Finding is a fault in the app's verification.
type Finding struct {
	Code   string `json:"code"`
	Detail string `json:"detail"`
	Fix    string `json:"fix"`
}

// App is the handler under test.
type App struct {
	// URL is the address at which the app gets the request, as it sees it itself.
	URL  string
	Send func(*capture.Request) (capture.Response, error)
}

// Check sends a short series of variants of a delivery to an app, to learn
// whether its verification is too lax or too strict. It fails if the app
// cannot be reached.
func (p *Provider) Check(r *capture.Request, keys *Keyring, app App) (Report, error) {
	report, err := probe.Check(p.inner, r, keys.unwrap(), probe.App(app))
	return Report{
		Probes:   convert(report.Probes, func(p probe.Probe) Probe { return Probe(p) }),
		Findings: convert(report.Findings, func(f probe.Finding) Finding { return Finding(f) }),
		Skipped:  report.Skipped, Notes: report.Notes,
	}, err
}
