// Package probe tests an app's own verification with valid and invalid variants of a delivery.
package probe

import (
	"fmt"
	"net/http"
	"slices"
	"time"

	"github.com/hookeye/hookeye/capture"
	"github.com/hookeye/hookeye/providers/internal/answer"
	"github.com/hookeye/hookeye/providers/internal/engine"
	"github.com/hookeye/hookeye/providers/internal/expr"
	"github.com/hookeye/hookeye/providers/internal/scheme"
)

// Check sends a short series of variants of a delivery to an app, to learn
// whether its verification is too lax or too strict. It fails if the app
// cannot be reached.
func Check(p *engine.Provider, r *capture.Request, keys *engine.Keyring, app App) (Report, error) {
	c := &session{provider: p, original: r, keyring: keys, app: app}
	c.Report = Report{Probes: []Probe{}, Findings: []Finding{}, Skipped: []string{}, Notes: []string{}}
	c.judged = p.JudgeSignature(expr.NewView(r), keys)
	c.signers, c.cannotSign = p.SignersLike(expr.NewView(r), keys)
	if c.cannotSign == nil && len(c.signers) == 0 {
		c.cannotSign = fmt.Errorf("this delivery has no signature")
	}
	c.run()
	return c.Report, c.err
}

type session struct {
	Report
	provider   *engine.Provider
	original   *capture.Request
	keyring    *engine.Keyring
	app        App
	judged     engine.Judgement
	signers    []scheme.Signer
	cannotSign error
	err        error
	// passedStatus is a status other than success by which this app shows that
	// the signature was good, as when it verifies and then crashes.
	passedStatus int
	// answersProperly is set once the app has given the answer that the provider
	// wants. Any other answer from it is then a refusal.
	answersProperly bool
}

func (c *session) run() {
	valid := c.original
	if c.cannotSign == nil {
		valid, c.cannotSign = scheme.SignAll(c.original, c.signers, time.Now())
		if c.cannotSign != nil {
			valid = c.original
		}
	}
	// Laxness is probed in the one way that this app lets in.
	c.checkLax(c.checkValid(valid))
	if !slices.ContainsFunc(c.Probes, func(p Probe) bool { return p.Got == acceptOrReject(true) }) {
		c.Notes = append(c.Notes, "The app accepted nothing, so its refusals prove little. Check again with a delivery that it accepts.")
	}
	if s := c.scheme(); s != nil {
		c.Notes = append(c.Notes, "The signature does not cover "+s.NotCovered()+". The app cannot be blamed for that, so it was not probed.")
	}
}

func (c *session) scheme() *scheme.Scheme {
	if c.judged.Scheme == nil && len(c.signers) > 0 {
		return c.signers[0].Scheme
	}
	return c.judged.Scheme
}

// probe sends one request and reports whether the app took it.
func (c *session) probe(name, sent string, r *capture.Request, shouldAccept bool) (capture.Response, bool) {
	if c.err != nil {
		return capture.Response{}, false
	}
	got, err := c.app.Send(r)
	c.err = err
	if err != nil {
		return got, false
	}
	accepted := c.passedVerification(r, got, shouldAccept)
	c.Probes = append(c.Probes, Probe{Name: name, Sent: sent, Expected: acceptOrReject(shouldAccept), Got: acceptOrReject(accepted), Status: got.Status})
	return got, accepted
}

// passedVerification reports whether an answer shows that a request got past the app's verification.
func (c *session) passedVerification(r *capture.Request, got capture.Response, valid bool) bool {
	switch {
	case got.Status == c.passedStatus:
		return true
	case valid && got.Status == http.StatusConflict && len(c.Probes) > 0:
		return true // every probe repeats the event's id, and an app may say so
	case c.answersProperly && answer.Assess(c.provider, r, got, 0, noKeys).Fault != answer.None:
		return false
	}
	return got.Status < http.StatusMultipleChoices ||
		got.Status < http.StatusBadRequest && answer.AcceptsStatus(c.provider, answer.Rule(c.provider, expr.NewView(r)), got.Status)
}

// noKeys grades an answer as if the request had been good.
var noKeys = engine.NewKeyring(nil, nil)

func acceptOrReject(accept bool) string {
	if accept {
		return "accept"
	}
	return "reject"
}

func (c *session) find(code, detail, fix string) {
	if !slices.ContainsFunc(c.Findings, func(f Finding) bool { return f.Code == code }) {
		c.Findings = append(c.Findings, Finding{code, detail, fix})
	}
}

func (c *session) skip(name string, reason error) {
	c.Skipped = append(c.Skipped, fmt.Sprintf("%s: %v", name, reason))
}
