package project

import (
	"context"
	"slices"
	"time"

	"github.com/hookeye/hookeye/internal/record"
)

// completeDiagnoses diagnoses the attempts that an older hookeye, or a file, gave without a known code.
func (s *Snapshot) completeDiagnoses(r *record.Record) {
	for i := range r.Attempts {
		a := &r.Attempts[i]
		if !r.Browser && !slices.Contains(record.Codes(), a.Diagnosis.Code) {
			a.Diagnosis = s.Diagnose(r.Provider, &r.Request, *a)
		}
	}
}

const progressEvery = 2 * time.Second

// diagnoseOld ignores a failure, such as a locked history: the next run goes on from there.
func (pr *Project) diagnoseOld() {
	told := time.Now()
	_ = pr.History.DiagnoseOld(context.Background(), func(left int64) {
		if pr.Upgrading != nil && left > 0 && time.Since(told) > progressEvery {
			pr.Upgrading(left)
			told = time.Now()
		}
	})
}
