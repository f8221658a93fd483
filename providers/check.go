package providers

import (
	"errors"
	"fmt"
	"net/http"
	"slices"
	"time"

	msg "github.com/hookeye/hookeye/internal/message"

	"github.com/hookeye/hookeye/capture"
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
	c := &checkup{provider: p, original: r, ring: keys, app: app}
	c.Report = Report{Probes: []Probe{}, Findings: []Finding{}, Skipped: []string{}, Notes: []string{}}
	c.judged = p.judgeSignature(newView(r), keys)
	if c.signers, c.cannotSign = p.signersLike(newView(r), keys); c.cannotSign == nil && len(c.signers) == 0 {
		c.cannotSign = fmt.Errorf("this delivery has no signature")
	}
	c.run()
	return c.Report, c.err
}

type checkup struct {
	Report
	provider   *Provider
	original   *capture.Request
	ring       *Keyring
	app        App
	judged     judgement
	signers    []signer
	cannotSign error
	err        error
	// passedStatus is a status other than success by which this app shows that
	// the signature was good, as when it verifies and then crashes.
	passedStatus int
	// answersProperly is set once the app has given the answer that the provider
	// wants. Any other answer from it is then a refusal.
	answersProperly bool
}

func (c *checkup) run() {
	valid := c.original
	if c.cannotSign == nil {
		if valid, c.cannotSign = signAll(c.original, c.signers, time.Now()); c.cannotSign != nil {
			valid = c.original
		}
	}
	// Laxness is probed in the one way that this app lets in.
	c.checkLax(c.checkValid(valid))
	if !slices.ContainsFunc(c.Probes, func(p Probe) bool { return p.Got == acceptOrReject(true) }) {
		c.Notes = append(c.Notes, "The app accepted nothing, so its refusals prove little. Check again with a delivery that it accepts.")
	}
	if s := c.scheme(); s != nil {
		c.Notes = append(c.Notes, "The signature does not cover "+s.uncovered()+". The app cannot be blamed for that, so it was not probed.")
	}
}

func (c *checkup) scheme() *scheme {
	if c.judged.scheme == nil && len(c.signers) > 0 {
		return c.signers[0].scheme
	}
	return c.judged.scheme
}

// probe sends one request and reports whether the app took it.
func (c *checkup) probe(name, sent string, r *capture.Request, shouldAccept bool) (capture.Response, bool) {
	if c.err != nil {
		return capture.Response{}, false
	}
	got, err := c.app.Send(r)
	if c.err = err; err != nil {
		return got, false
	}
	accepted := c.letIn(r, got, shouldAccept)
	c.Probes = append(c.Probes, Probe{Name: name, Sent: sent, Expected: acceptOrReject(shouldAccept), Got: acceptOrReject(accepted), Status: got.Status})
	return got, accepted
}

// letIn reports whether an answer shows that a request got past the app's verification.
func (c *checkup) letIn(r *capture.Request, got capture.Response, valid bool) bool {
	switch {
	case got.Status == c.passedStatus:
		return true
	case valid && got.Status == http.StatusConflict && len(c.Probes) > 0:
		return true // every probe repeats the event's id, and an app may say so
	case c.answersProperly && c.provider.Grade(r, got, 0, noKeys) != "":
		return false
	}
	return got.Status < http.StatusMultipleChoices ||
		got.Status < http.StatusBadRequest && c.provider.statusFault(c.provider.answerFor(newView(r)), got.Status) == ""
}

// noKeys grades an answer as if the request had been good.
var noKeys = NewKeyring(nil, nil)

func acceptOrReject(accept bool) string {
	if accept {
		return "accept"
	}
	return "reject"
}

func (c *checkup) find(code, detail, fix string) {
	if !slices.ContainsFunc(c.Findings, func(f Finding) bool { return f.Code == code }) {
		c.Findings = append(c.Findings, Finding{code, detail, fix})
	}
}

func (c *checkup) skip(name string, reason error) {
	c.Skipped = append(c.Skipped, fmt.Sprintf("%s: %v", name, reason))
}

// checkValid sends what the app must accept. It returns a request that the app
// does let in, if there is one, and the habit by which it does.
func (c *checkup) checkValid(valid *capture.Request) (*capture.Request, *habit) {
	sent := "the delivery, freshly signed"
	if c.cannotSign != nil {
		sent = "the delivery as it arrived"
		if c.judged.Status == Fail || c.expired() {
			c.skip("valid", fmt.Errorf("its signature is wrong or too old, and %w", c.cannotSign))
			return valid, nil
		}
	}
	start := time.Now()
	got, accepted := c.probe("valid", sent, valid, true)
	problem := c.provider.Grade(valid, got, time.Since(start), c.ring)
	if !accepted {
		if found := c.diagnose(c.original, c.habits(c.original)); found != nil {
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
		c.find("answer-not-accepted", problem+".", "Answer a valid delivery with "+c.provider.describeAnswer()+".")
	}
	c.checkLatentFaults()
	return valid, nil
}

// ownSecretIsWrong asks whether the app takes the delivery that hookeye's secret fails.
func (c *checkup) ownSecretIsWrong() bool {
	if c.judged.Status != Fail {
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
func (c *checkup) passesThenFails(valid *capture.Request, status int) bool {
	bad, err := c.provider.spoil(valid, corrupt)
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

func (c *checkup) expired() bool {
	s := c.judged.scheme
	if s == nil {
		return false
	}
	now := *c.original
	now.ReceivedAt = time.Now()
	return c.provider.judgeAge(s, newView(&now)).Status == Stale
}

func (c *checkup) rejectsValid(sent string, got capture.Response) {
	detail := fmt.Sprintf("The app answered %d to %s.", got.Status, sent)
	if len(got.Body) > 0 {
		detail += fmt.Sprintf(" It said: %q.", clip(c.ring.quote(got), 300))
	}
	if c.judged.Status == Unchecked {
		detail += " hookeye could not verify that signature itself."
	}
	if c.judged.Status == Fail {
		detail += " The delivery also fails under the secret set here, which may be the wrong one."
	}
	c.find("rejects-valid", detail,
		"Check that the app has the same secret, and that no body parser, such as express.json(), takes the raw bytes before they are verified.")
}

// checkLatentFaults looks for what this one body happens not to set off.
func (c *checkup) checkLatentFaults() {
	if c.cannotSign != nil {
		c.skip("respelled and non-ascii", c.cannotSign)
		return
	}
	if !c.signsRawBody() {
		return
	}
	if respelled, ok := respelledUnlikeAnySerialiser(c.original); ok {
		if r, err := signAll(respelled, c.signers, time.Now()); err == nil {
			got, accepted := c.probe("respelled", "the same values spaced differently, correctly signed", r, true)
			if !accepted && c.diagnose(respelled, c.reserialisingHabits(respelled)) == nil {
				c.rejectsValid("a correctly signed body that differs only in spacing", got)
			}
		}
	}
	if accented, ok := withNonASCII(c.original); ok {
		if r, err := signAll(accented, c.signers, time.Now()); err == nil {
			_, accepted := c.probe("non-ascii", "the body with a non-ASCII character added, correctly signed", r, true)
			if !accepted && c.diagnose(accented, append(c.charsetHabits(accented), c.reserialisingHabits(accented)...)) == nil {
				c.Notes = append(c.Notes, "The app refused the body with an added field. It may only be strict about fields, so this is no finding.")
			}
		}
	}
}

func (c *checkup) signsRawBody() bool {
	s := c.signers[0].scheme
	return s.Signature.kind == "header" && (s.Signed.uses("body") || s.Function.name != "" && s.Uncovered == "" && msg.StartsLikeJSON(c.original.Body))
}

// diagnose signs r in each faulty way until the app accepts one.
func (c *checkup) diagnose(r *capture.Request, habits []habit) *habit {
	for i, h := range habits {
		signed, err := h.sign(r, time.Now())
		if err != nil {
			continue
		}
		if _, accepted := c.probe(h.code, "a signature made over "+h.over, signed, false); accepted {
			c.find(h.code, "The app refuses a correct signature, and accepts one made over "+h.over+".", habitFixes[h.code])
			return &habits[i]
		}
	}
	return nil
}

func (c *checkup) checkLax(valid *capture.Request, accepted *habit) {
	p := c.provider
	if c.judged.Status == Unsigned {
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
	r, err := p.spoil(valid, corrupt)
	lax("bad-signature", "a signature with one character changed", r, err,
		"The app accepts a request whose signature is wrong.", "Compare the signature before anything else, and answer 401 when it differs.")
	r, err = p.tamper(valid, c.ring)
	lax("tampered-body", "a signed value changed after signing", r, err,
		"The app accepts a body that was changed after signing.", "Compute the signature over the bytes received and refuse a mismatch.")
	r, err = p.spoil(valid, func(string) string { return "" })
	if err == nil && anyHolds(p.def.UnsignedIf, p.namedView(newView(r))) {
		err = fmt.Errorf("%s may leave this call unsigned", p.def.Name)
	}
	lax("unsigned", "the delivery without its signature", r, err,
		"The app accepts a request that has no signature, so anyone can call it.", "Treat a missing signature as a wrong one.")
	r, err = c.stale(accepted)
	lax("stale", "a correct signature dated a day ago", r, err,
		"The app accepts a correct signature that is a day old, so a recorded request can be replayed.", "Refuse a timestamp outside the provider's tolerance.")
}

func (c *checkup) stale(accepted *habit) (*capture.Request, error) {
	dayAgo := time.Now().Add(-24 * time.Hour)
	switch s := c.scheme(); {
	case s == nil || c.provider.tolerance(s) == 0:
		return nil, fmt.Errorf("this scheme sets no limit on a signature's age")
	case c.cannotSign != nil:
		return nil, c.cannotSign
	case accepted != nil:
		return accepted.sign(c.original, dayAgo)
	}
	return signAll(c.original, c.signers, dayAgo)
}
