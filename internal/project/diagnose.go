package project

import (
	"github.com/hookeye/hookeye/capture"
	"github.com/hookeye/hookeye/internal/diagnose"
	"github.com/hookeye/hookeye/internal/record"
	"github.com/hookeye/hookeye/providers"
)

// Diagnose says what went wrong in an attempt to deliver r.
func (s *Snapshot) Diagnose(provider string, r *capture.Request, a record.Attempt) record.Diagnosis {
	var found providers.Assessment
	if !a.Failed() {
		found = s.Catalog.Get(provider).Assess(r, a.Response, a.Duration, s.offlineKeys)
	}
	return s.diagnoseAssessed(provider, r, a, found)
}

func (s *Snapshot) diagnoseAssessed(
	provider string, r *capture.Request, a record.Attempt, found providers.Assessment,
) record.Diagnosis {
	return diagnose.Diagnose(diagnose.Case{Request: r, Attempt: a, Provider: s.Catalog.Get(provider), Assessment: found})
}
