package store

import (
	"context"
	"errors"
	"time"

	"github.com/hookeye/hookeye/internal/record"
)

// One step of DiagnoseOld is one transaction, short enough for a listener to wait for.
const diagnoseStep = 500

// DiagnoseOld stores a diagnosis for the attempts of format 1, the newest first,
// and reports after each step how many ids are left. A killed run goes on where
// it stopped. Get diagnoses what is left, so only lists and filters depend on it.
func (s *Store) DiagnoseOld(ctx context.Context, progress func(left int64)) error {
	if s.writer.format < 2 || s.diagnose == nil {
		return nil
	}
	for {
		var high int64
		err := s.readers.QueryRowContext(ctx, `SELECT undiagnosed_id FROM totals`).Scan(&high)
		if err != nil || high == 0 {
			return s.describe(cancelled(ctx, err))
		}
		low := max(high-diagnoseStep, 0)
		if err := s.diagnoseRange(ctx, low, high); err != nil {
			return err
		}
		progress(low)
	}
}

// outcome is what DiagnoseOld keeps of an attempt, so that no body stays in memory.
type outcome struct {
	requestID int64
	index     int
	diagnosis record.Diagnosis
	duration  time.Duration
}

func (s *Store) diagnoseRange(ctx context.Context, after, upTo int64) error {
	ids, err := s.ids(ctx, `SELECT id FROM requests WHERE id > ? AND id <= ? AND app_status != 0`, after, upTo)
	if err != nil {
		return err
	}
	var outcomes []outcome
	for _, id := range ids {
		e, err := s.Get(ctx, id)
		if errors.Is(err, ErrNotFound) {
			continue
		}
		if err != nil {
			return err
		}
		for i, a := range e.Attempts {
			outcomes = append(outcomes, outcome{id, i, a.Diagnosis, a.Duration})
		}
	}
	return s.write(func(w *writer) error {
		for _, o := range outcomes {
			if err := w.putOutcome(o); err != nil {
				return err
			}
		}
		return w.exec(`UPDATE totals SET undiagnosed_id = min(undiagnosed_id, ?)`, after)
	})
}

func (w *writer) putOutcome(o outcome) error {
	if !o.diagnosis.IsZero() {
		err := w.exec(`
			UPDATE attempts SET diagnosis = ?, evidence = ?, fix = ?
			WHERE id = (SELECT id FROM attempts WHERE request_id = ? ORDER BY id LIMIT 1 OFFSET ?)`,
			string(o.diagnosis.Code), o.diagnosis.Evidence, o.diagnosis.Fix, o.requestID, o.index)
		if err != nil {
			return err
		}
	}
	// Only if it is still the last attempt: another process may have added one.
	return w.exec(`
		UPDATE requests SET diagnosis = ?, app_duration_us = ?
		WHERE id = ?3 AND (SELECT count(*) FROM attempts WHERE request_id = ?3) = ?4`,
		string(o.diagnosis.Code), o.duration.Microseconds(), o.requestID, o.index+1)
}
