package probe

import "github.com/hookeye/hookeye/capture"

// Report is what Check found out about an app.
type Report struct {
	Probes   []Probe
	Findings []Finding
	// Skipped names the probes that could not be made, each with the reason.
	Skipped []string
	Notes   []string
}

// Probe is one request sent to the app.
type Probe struct {
	Name string
	Sent string
	// Expected and Got are "accept" or "reject".
	Expected string
	Got      string
	Status   int
}

// Finding is a fault in the app's verification.
type Finding struct {
	Code   string
	Detail string
	Fix    string
}

// App is the handler under test.
type App struct {
	// URL is the address at which the app gets the request, as it sees it itself.
	URL  string
	Send func(*capture.Request) (capture.Response, error)
}
