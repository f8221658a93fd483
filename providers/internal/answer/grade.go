package answer

import (
	"bytes"
	"encoding/json"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/hookeye/hookeye/capture"
	"github.com/hookeye/hookeye/internal/message"
	"github.com/hookeye/hookeye/providers/internal/engine"
	"github.com/hookeye/hookeye/providers/internal/expr"
	"github.com/hookeye/hookeye/providers/internal/spec"
	"github.com/hookeye/hookeye/providers/internal/textutil"
	"github.com/hookeye/hookeye/providers/internal/verdict"
)

var anySuccess = []spec.StatusRange{{Text: "2xx", Low: 200, High: 299}}

// Fault is the part of a provider's rule that an answer breaks.
type Fault int

// The faults.
const (
	None Fault = iota
	Followed
	WrongStatus
	WrongContent
	NoRefusal
	Late
)

// Assessment is an answer judged by the provider's rule.
type Assessment struct {
	Fault       Fault
	Needs       string
	Consequence string
}

// Problem says what the provider would do and why. It is "" without a fault.
func (a Assessment) Problem() string {
	switch a.Fault {
	case None:
		return ""
	case Followed:
		return a.Consequence
	}
	return a.Consequence + ": it needs " + a.Needs
}

// Assess judges the app's answer to a request.
func Assess(p *engine.Provider, r *capture.Request, got capture.Response, took time.Duration, keys *engine.Keyring) Assessment {
	v := p.View(r)
	a := Rule(p, v)
	if slices.Contains(a.Follows, got.Status) {
		location := excerpt(keys.Hide(got.Headers.Get("Location")))
		return Assessment{Followed, "", fmt.Sprintf("%s will deliver again to the Location %s: it follows a %d", p.Def.Name, location, got.Status)}
	}
	if a.Refuse != 0 && p.Judge(v, keys).Status == verdict.Fail {
		if got.Status == a.Refuse {
			return Assessment{}
		}
		return Assessment{NoRefusal, fmt.Sprintf("status %d for a bad signature and got %d", a.Refuse, got.Status), p.Def.Name + " will not accept this endpoint"}
	}
	consequence := p.Def.Name + " " + a.Otherwise
	if !AcceptsStatus(p, a, got.Status) {
		if inRanges(a.GivesUp, got.Status) {
			consequence = p.Def.Name + " will drop the message without trying again"
		}
		return Assessment{WrongStatus, fmt.Sprintf("status %s and got %d", spellRanges(accepted(p, a)), got.Status), consequence}
	}
	if needs := unmetNeed(p, a, v, got, keys); needs != "" {
		return Assessment{WrongContent, needs, consequence}
	}
	if limit := a.Deadline.Duration; limit > 0 && took > limit && !p.Def.Has(spec.UnconfirmedDeadline) {
		return Assessment{Late, fmt.Sprintf("an answer within %s and this took %s", textutil.Duration(limit), textutil.Duration(took)), consequence}
	}
	return Assessment{}
}

func accepted(p *engine.Provider, a *spec.Answer) []spec.StatusRange {
	if len(a.Accept) == 0 || p.Def.Has(spec.UnconfirmedStatus) {
		return anySuccess
	}
	return a.Accept
}

// AcceptsStatus reports whether this status meets the rule.
func AcceptsStatus(p *engine.Provider, a *spec.Answer, status int) bool {
	return inRanges(accepted(p, a), status)
}

func inRanges(ranges []spec.StatusRange, status int) bool {
	return slices.ContainsFunc(ranges, func(r spec.StatusRange) bool { return r.Low <= status && status <= r.High })
}

func spellRanges(ranges []spec.StatusRange) string {
	names := make([]string, len(ranges))
	for i, r := range ranges {
		names[i] = r.Text
	}
	return textutil.JoinWords(names, "or")
}

// unmetNeed says what the rule needs beyond a status and did not get, or returns "".
func unmetNeed(p *engine.Provider, a *spec.Answer, v *expr.View, got capture.Response, keyring *engine.Keyring) string {
	if len(a.Needs) == 0 {
		return ""
	}
	body := got.Body
	if plain, _, err := capture.Decompress(got.Headers, body, message.MaxUnpacked); err == nil {
		body = plain
	}
	for _, n := range a.Needs {
		switch {
		case n == spec.NeedEmpty && len(body) > 0:
			return "an empty body and got " + excerpt(keyring.Quote(got))
		case n == spec.NeedJSON && !json.Valid(body):
			return fmt.Sprintf("a JSON body such as %s and got %s", a.Body.Text, excerpt(keyring.Quote(got)))
		case n == spec.NeedNoCookies && got.Headers.Has("Set-Cookie"):
			return "an answer without cookies and got Set-Cookie"
		case n == spec.NeedSameBody:
			if want, known := response(p, a, v, keyring); known && !sameAnswer(want.Body, body) && !alsoAccepted(a, v, body) {
				return fmt.Sprintf("the body %s and got %s", textutil.Clip(keyring.Quote(want), textutil.MaxLabel), excerpt(keyring.Quote(got)))
			}
		case n == spec.NeedSameHeaders:
			for _, line := range a.Headers {
				if !strings.Contains(strings.ToLower(strings.Join(got.Headers.Values(line.Name), ",")), strings.ToLower(line.Value.Text)) {
					return fmt.Sprintf("%s in the header %s", line.Value.Text, line.Name)
				}
			}
		}
	}
	return ""
}

// sameAnswer compares by meaning. No provider says whether a final line break
// matters, so that is not held against the app.
func sameAnswer(want, got []byte) bool {
	got = bytes.TrimSpace(got)
	var wantFields map[string]json.RawMessage
	if json.Unmarshal(want, &wantFields) != nil || len(wantFields) == 0 {
		return bytes.Equal(got, want)
	}
	for name := range wantFields {
		wanted, _ := expr.JSONValue(want, name)
		if given, _ := expr.JSONValue(got, name); given != wanted {
			return false
		}
	}
	return true
}

func alsoAccepted(a *spec.Answer, v *expr.View, got []byte) bool {
	return slices.ContainsFunc(a.AlsoAccepts, func(t expr.Template) bool {
		want, _ := t.Render(v.Lookup, nil)
		return sameAnswer([]byte(want), got)
	})
}

func excerpt(body string) string {
	if body == "" {
		return "an empty one"
	}
	return strconv.Quote(textutil.Clip(body, 80))
}

// Describe says in a phrase what answer the provider wants.
func Describe(p *engine.Provider) string {
	a := &p.Def.Answers[len(p.Def.Answers)-1]
	parts := []string{"status " + spellRanges(accepted(p, a))}
	for _, n := range a.Needs {
		parts = append(parts, map[spec.Need]string{
			spec.NeedSameBody: "the body " + a.Body.Text, spec.NeedSameHeaders: "certain headers", spec.NeedJSON: "a JSON body",
			spec.NeedEmpty: "an empty body", spec.NeedNoCookies: "no cookies",
		}[n])
	}
	if a.Deadline.Duration > 0 && !p.Def.Has(spec.UnconfirmedDeadline) {
		parts = append(parts, "within "+textutil.Duration(a.Deadline.Duration))
	}
	text := strings.Join(parts, ", ")
	if a.Refuse != 0 {
		text += fmt.Sprintf("; %d for a bad signature", a.Refuse)
	}
	if slices.ContainsFunc(p.Def.Answers[:len(p.Def.Answers)-1], func(a spec.Answer) bool { return len(a.Needs) > 0 }) {
		text += "; its handshake has an answer of its own"
	}
	return text
}
