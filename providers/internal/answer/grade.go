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

// Grade judges the app's answer to a request by the provider's own rule. It
// returns what the provider would do and why, or "" if it would accept the answer.
func Grade(p *engine.Provider, r *capture.Request, got capture.Response, took time.Duration, keys *engine.Keyring) (problem string) {
	v := expr.NewView(r)
	a := Rule(p, v)
	if slices.Contains(a.Follows, got.Status) {
		return fmt.Sprintf("%s will deliver again to the Location %s: it follows a %d", p.Def.Name, excerpt(keys.Hide(got.Headers.Get("Location"))), got.Status)
	}
	if a.Refuse != 0 && p.Judge(v, keys).Status == verdict.Fail {
		if got.Status == a.Refuse {
			return ""
		}
		return fmt.Sprintf("%s will not accept this endpoint: it needs status %d for a bad signature and got %d", p.Def.Name, a.Refuse, got.Status)
	}
	fault := StatusFault(p, a, got.Status)
	if fault == "" {
		fault = contentFault(p, a, v, got, keys)
	}
	if limit := a.Deadline.Duration; fault == "" && limit > 0 && took > limit && !p.Def.IsUnconfirmed("deadline") {
		fault = fmt.Sprintf("an answer within %s and this took %s", textutil.Duration(limit), textutil.Duration(took))
	}
	if fault == "" {
		return ""
	}
	return fmt.Sprintf("%s %s: it needs %s", p.Def.Name, a.Otherwise, fault)
}

func accepted(p *engine.Provider, a *spec.Answer) []spec.StatusRange {
	if len(a.Accept) == 0 || p.Def.IsUnconfirmed("status") {
		return anySuccess
	}
	return a.Accept
}

func StatusFault(p *engine.Provider, a *spec.Answer, status int) string {
	ranges := accepted(p, a)
	if slices.ContainsFunc(ranges, func(r spec.StatusRange) bool { return r.Low <= status && status <= r.High }) {
		return ""
	}
	return fmt.Sprintf("status %s and got %d", spellRanges(ranges), status)
}

func spellRanges(ranges []spec.StatusRange) string {
	names := make([]string, len(ranges))
	for i, r := range ranges {
		names[i] = r.Text
	}
	return textutil.JoinWords(names, "or")
}

func contentFault(p *engine.Provider, a *spec.Answer, v *expr.View, got capture.Response, keyring *engine.Keyring) string {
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
			if want, known := response(p, a, v, keyring); known && !sameAnswer(want.Body, body) {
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
// or JSON quotes around a word matter, so those are not held against the app.
func sameAnswer(want, got []byte) bool {
	got = bytes.TrimSpace(got)
	var wantFields, gotFields map[string]json.RawMessage
	if json.Unmarshal(want, &wantFields) != nil || len(wantFields) == 0 {
		return bytes.Equal(got, want) || string(want) == "OK" && string(got) == `"OK"`
	}
	// Slack also takes its challenge back as plain text or as a form.
	isObject := json.Unmarshal(got, &gotFields) == nil
	for name := range wantFields {
		wanted, _ := expr.JSONValue(want, name)
		given, _ := expr.JSONValue(got, name)
		if !isObject && name == "challenge" {
			given = strings.TrimPrefix(string(got), "challenge=")
		}
		if given != wanted {
			return false
		}
	}
	return true
}

func excerpt(body string) string {
	if body == "" {
		return "an empty one"
	}
	return strconv.Quote(textutil.Clip(body, 80))
}

func Describe(p *engine.Provider) string {
	a := &p.Def.Answers[len(p.Def.Answers)-1]
	parts := []string{"status " + spellRanges(accepted(p, a))}
	for _, n := range a.Needs {
		parts = append(parts, map[spec.Need]string{
			spec.NeedSameBody: "the body " + a.Body.Text, spec.NeedSameHeaders: "certain headers", spec.NeedJSON: "a JSON body",
			spec.NeedEmpty: "an empty body", spec.NeedNoCookies: "no cookies",
		}[n])
	}
	if a.Deadline.Duration > 0 && !p.Def.IsUnconfirmed("deadline") {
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
