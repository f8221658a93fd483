package project

import (
	"github.com/hookeye/hookeye/capture"
	"github.com/hookeye/hookeye/internal/diagnose"
	"github.com/hookeye/hookeye/internal/record"
)

// Diagnose says what went wrong in an attempt to deliver r.
func (s *Snapshot) Diagnose(provider string, r *capture.Request, a record.Attempt) record.Diagnosis {
	c := diagnose.Case{Request: r, Attempt: a, Provider: s.Catalog.Get(provider)}
	if !a.Failed() {
		c.Assessment = c.Provider.Assess(r, a.Response, a.Duration, s.offlineKeys)
	}
	return diagnose.Diagnose(c)
}
