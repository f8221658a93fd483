package project

import (
	"bytes"
	"cmp"
	"slices"
	"sync"

	"github.com/hookeye/hookeye/capture"
	"github.com/hookeye/hookeye/internal/diagnose"
	"github.com/hookeye/hookeye/internal/record"
	"github.com/hookeye/hookeye/providers"
)

// Diagnose says what went wrong in an attempt to deliver r. The result holds no configured secret.
func (s *Snapshot) Diagnose(provider string, r *capture.Request, a record.Attempt) record.Diagnosis {
	r = cmp.Or(a.Edited, r)
	var found providers.Assessment
	if !a.Failed() {
		found = s.Catalog.Get(provider).Assess(r, a.Response, a.Duration, s.offlineKeys)
	}
	return s.diagnoseAssessed(provider, r, a, found)
}

func (s *Snapshot) diagnoseAssessed(
	provider string, r *capture.Request, a record.Attempt, found providers.Assessment,
) record.Diagnosis {
	c := diagnose.Case{
		Request: r, Attempt: a, Provider: s.Catalog.Get(provider), Assessment: found,
		Overrides: s.Client.Headers, Mask: s.secrets.String,
	}
	c.Verify = sync.OnceValue(func() providers.Verdict { return s.verdictAsSent(c.Provider, r, a) })
	d := diagnose.Diagnose(c)
	if d.IsZero() || len(s.Secrets) == 0 {
		return d
	}
	// Evidence is cut from the masked answer, since part of a secret could not be masked later.
	// Only what went wrong pays for that.
	c.Attempt.Response, c.Attempt.URL = s.maskAnswer(a.Response), s.maskURL(provider, a.URL)
	if c.Attempt.URL == a.URL && bytes.Equal(c.Attempt.Body, a.Body) && slices.Equal(c.Attempt.Headers, a.Headers) {
		return d
	}
	return diagnose.Diagnose(c)
}

// verdictAsSent judges the signature that the app got, at the time that it got it.
func (s *Snapshot) verdictAsSent(p *providers.Provider, r *capture.Request, a record.Attempt) providers.Verdict {
	if a.Change.IsEdit() && a.Edited == nil {
		return providers.Verdict{} // what was sent is not kept
	}
	sent := r.Clone()
	sent.Headers = s.Client.Override(sent.Headers)
	if a.Change != record.Renewed && !a.At.IsZero() {
		sent.ReceivedAt = a.At
	}
	return p.Verify(sent, s.offlineKeys)
}
