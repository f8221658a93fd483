// Package diagnose reads an app's answer, and says what went wrong in the app's own words.
package diagnose

import (
	"net/http"

	"github.com/hookeye/hookeye/capture"
	"github.com/hookeye/hookeye/internal/record"
	"github.com/hookeye/hookeye/providers"
)

// Case is one attempt, with what is known about it.
type Case struct {
	// Request is what was sent. Its URL is the public one.
	Request  *capture.Request
	Attempt  record.Attempt
	Provider *providers.Provider
	// Assessment is the answer judged by the provider's rule.
	Assessment providers.Assessment
}

// Diagnose returns the zero Diagnosis for a healthy answer.
func Diagnose(c Case) record.Diagnosis {
	a := c.Attempt
	switch {
	case a.Failure.NeverReachedApp():
		return record.Diagnosis{Code: record.CodeDown, Evidence: a.Error, Fix: "Start the app, or correct the target."}
	case a.Failed():
		return record.Diagnosis{Code: record.CodeBrokeOff, Evidence: a.Error, Fix: "Look in the app's log."}
	case a.Status == http.StatusNotFound:
		return record.Diagnosis{Code: record.CodeNotFound, Evidence: "404 Not Found", Fix: "Add a route for this path."}
	case a.Status == http.StatusInternalServerError:
		return record.Diagnosis{Code: record.CodeException, Evidence: "500 Internal Server Error", Fix: "Look in the app's log."}
	case c.Assessment.Fault == providers.FaultLate:
		return record.Diagnosis{Code: record.CodeLate, Evidence: c.Assessment.Needs, Fix: "Answer first, and do the work later."}
	}
	return record.Diagnosis{}
}
