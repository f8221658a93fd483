package probe

import (
	"errors"
	"fmt"
	"net/http"
	"slices"
	"time"

	"github.com/hookeye/hookeye/capture"
	"github.com/hookeye/hookeye/internal/message"
	"github.com/hookeye/hookeye/providers/internal/answer"
	"github.com/hookeye/hookeye/providers/internal/engine"
	"github.com/hookeye/hookeye/providers/internal/expr"
	"github.com/hookeye/hookeye/providers/internal/scheme"
	"github.com/hookeye/hookeye/providers/internal/textutil"
	"github.com/hookeye/hookeye/providers/internal/verdict"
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
func Check(p *engine.Provider, r *capture.Request, keys *engine.Keyring, app App) (Report, error) {
	c := &session{provider: p, original: r, ring: keys, app: app}
	c.Report = Report{Probes: []Probe{}, Findings: []Finding{}, Skipped: []string{}, Notes: []string{}}
	c.judged = p.JudgeSignature(expr.NewView(r), keys)
	if c.signers, c.cannotSign = p.SignersLike(expr.NewView(r), keys); c.cannotSign == nil && len(c.signers) == 0 {
		c.cannotSign = fmt.Errorf("this delivery has no signature")
	}
	c.run()
	return c.Report, c.err
}

type session struct {
	Report
	provider   *engine.Provider
	original   *capture.Request
	ring       *engine.Keyring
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
		if valid, c.cannotSign = scheme.SignAll(c.original, c.signers, time.Now()); c.cannotSign != nil {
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
	if c.err = err; err != nil {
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
	case c.answersProperly && answer.Grade(c.provider, r, got, 0, noKeys) != "":
		return false
	}
	return got.Status < http.StatusMultipleChoices ||
		got.Status < http.StatusBadRequest && answer.StatusFault(c.provider, answer.Rule(c.provider, expr.NewView(r)), got.Status) == ""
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

// checkValid sends what the app must accept. It returns a request that the app
// does let in, if there is one, and the habit by which it does.
func (c *session) checkValid(valid *capture.Request) (*capture.Request, *mistake) {
	sent := "the delivery, freshly signed"
	if c.cannotSign != nil {
		sent = "the delivery as it arrived"
		if c.judged.Status == verdict.Fail || c.expired() {
			c.skip("valid", fmt.Errorf("its signature is wrong or too old, and %w", c.cannotSign))
			return valid, nil
		}
	}
	start := time.Now()
	got, accepted := c.probe("valid", sent, valid, true)
	problem := answer.Grade(c.provider, valid, got, time.Since(start), c.ring)
	if !accepted {
		if found := c.findMistake(c.original, c.mistakes(c.original)); found != nil {
			habitual, _ := found.sign(c.original, time.Now()) // it has just been signed so
			return habitual, found
		}
		if c.ownSecretIsWrong() {
			return c.original, nil
		}
		if !c.passesThenFails(valid, got.Status) {
			c.rejectsValid(sent, got)
			return valid, nil
		}
	}
	if c.answersProperly = problem == ""; !c.answersProperly {
		c.find("answer-not-accepted", problem+".", "Answer a valid delivery with "+answer.Describe(c.provider)+".")
	}
	c.checkLatentFaults()
	return valid, nil
}

// ownSecretIsWrong asks whether the app takes the delivery that hookeye's secret fails.
func (c *session) ownSecretIsWrong() bool {
	if c.judged.Status != verdict.Fail {
		return false
	}
	_, accepted := c.probe("original", "the delivery as it arrived", c.original, true)
	if accepted {
		c.cannotSign = errors.New("the secret set here is not the one that the sender and the app share")
		c.Notes = append(c.Notes, "The app takes the delivery as it arrived and refuses hookeye's signature, so the secret set here is the wrong one.")
	}
	return accepted
}

// passesThenFails asks whether a bad signature gets a refusal other than the
// status that the good one got. If so, the good one was verified.
func (c *session) passesThenFails(valid *capture.Request, status int) bool {
	bad, err := ReplaceSignatures(c.provider, valid, Corrupt)
	if err != nil || status == http.StatusUnauthorized || status == http.StatusForbidden {
		return false
	}
	got, _ := c.probe("contrast", "a wrong signature, to compare the answers", bad, false)
	if got.Status == status || got.Status < http.StatusBadRequest || got.Status >= http.StatusInternalServerError {
		return false
	}
	c.passedStatus, c.Probes[0].Got = status, acceptOrReject(true)
	return true
}

func (c *session) expired() bool {
	s := c.judged.Scheme
	if s == nil {
		return false
	}
	now := *c.original
	now.ReceivedAt = time.Now()
	return c.provider.JudgeAge(s, expr.NewView(&now)).Status == verdict.Stale
}

func (c *session) rejectsValid(sent string, got capture.Response) {
	detail := fmt.Sprintf("The app answered %d to %s.", got.Status, sent)
	if len(got.Body) > 0 {
		detail += fmt.Sprintf(" It said: %q.", textutil.Clip(c.ring.Quote(got), 300))
	}
	if c.judged.Status == verdict.Unchecked {
		detail += " hookeye could not verify that signature itself."
	}
	if c.judged.Status == verdict.Fail {
		detail += " The delivery also fails under the secret set here, which may be the wrong one."
	}
	c.find("rejects-valid", detail,
		"Check that the app has the same secret, and that no body parser, such as express.json(), takes the raw bytes before they are verified.")
}

// checkLatentFaults looks for what this one body happens not to set off.
func (c *session) checkLatentFaults() {
	if c.cannotSign != nil {
		c.skip("respelled and non-ascii", c.cannotSign)
		return
	}
	if !c.signsRawBody() {
		return
	}
	if respelled, ok := respelledUnlikeAnySerialiser(c.original); ok {
		if r, err := scheme.SignAll(respelled, c.signers, time.Now()); err == nil {
			got, accepted := c.probe("respelled", "the same values spaced differently, correctly signed", r, true)
			if !accepted && c.findMistake(respelled, c.reserialisingMistakes(respelled)) == nil {
				c.rejectsValid("a correctly signed body that differs only in spacing", got)
			}
		}
	}
	if accented, ok := withNonASCII(c.original); ok {
		if r, err := scheme.SignAll(accented, c.signers, time.Now()); err == nil {
			_, accepted := c.probe("non-ascii", "the body with a non-ASCII character added, correctly signed", r, true)
			if !accepted && c.findMistake(accented, append(c.charsetMistakes(accented), c.reserialisingMistakes(accented)...)) == nil {
				c.Notes = append(c.Notes, "The app refused the body with an added field. It may only be strict about fields, so this is no finding.")
			}
		}
	}
}

func (c *session) signsRawBody() bool {
	s := c.signers[0].Scheme
	return s.Signature.Kind == "header" && (s.Signed.Uses("body") || s.Function.Name != "" && s.Uncovered == "" && message.StartsLikeJSON(c.original.Body))
}

// findMistake signs r in each faulty way until the app accepts one.
func (c *session) findMistake(r *capture.Request, mistakes []mistake) *mistake {
	for i, h := range mistakes {
		signed, err := h.sign(r, time.Now())
		if err != nil {
			continue
		}
		if _, accepted := c.probe(h.code, "a signature made over "+h.over, signed, false); accepted {
			c.find(h.code, "The app refuses a correct signature, and accepts one made over "+h.over+".", mistakeFixes[h.code])
			return &mistakes[i]
		}
	}
	return nil
}

func (c *session) checkLax(valid *capture.Request, accepted *mistake) {
	p := c.provider
	if c.judged.Status == verdict.Unsigned {
		c.skip("bad-signature, tampered-body, unsigned and stale", c.cannotSign)
		return
	}
	lax := func(name, sent string, r *capture.Request, err error, detail, fix string) {
		if err != nil {
			c.skip(name, err)
		} else if _, taken := c.probe(name, sent, r, false); taken {
			c.find("accepts-"+name, detail, fix)
		}
	}
	r, err := ReplaceSignatures(p, valid, Corrupt)
	lax("bad-signature", "a signature with one character changed", r, err,
		"The app accepts a request whose signature is wrong.", "Compare the signature before anything else, and answer 401 when it differs.")
	r, err = Tamper(p, valid, c.ring)
	lax("tampered-body", "a signed value changed after signing", r, err,
		"The app accepts a body that was changed after signing.", "Compute the signature over the bytes received and refuse a mismatch.")
	r, err = ReplaceSignatures(p, valid, func(string) string { return "" })
	if err == nil && expr.AnyHolds(p.Def.UnsignedIf, p.NamedView(expr.NewView(r))) {
		err = fmt.Errorf("%s may leave this call unsigned", p.Def.Name)
	}
	lax("unsigned", "the delivery without its signature", r, err,
		"The app accepts a request that has no signature, so anyone can call it.", "Treat a missing signature as a wrong one.")
	r, err = c.stale(accepted)
	lax("stale", "a correct signature dated a day ago", r, err,
		"The app accepts a correct signature that is a day old, so a recorded request can be replayed.", "Refuse a timestamp outside the provider's tolerance.")
}

func (c *session) stale(accepted *mistake) (*capture.Request, error) {
	dayAgo := time.Now().Add(-24 * time.Hour)
	switch s := c.scheme(); {
	case s == nil || c.provider.Tolerance(s) == 0:
		return nil, fmt.Errorf("this scheme sets no limit on a signature's age")
	case c.cannotSign != nil:
		return nil, c.cannotSign
	case accepted != nil:
		return accepted.sign(c.original, dayAgo)
	}
	return scheme.SignAll(c.original, c.signers, dayAgo)
}
