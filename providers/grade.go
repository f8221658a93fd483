package providers

import (
	"bytes"
	"encoding/json"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	msg "github.com/hookeye/hookeye/internal/message"

	"github.com/hookeye/hookeye/capture"
)

var anySuccess = []statusRange{{text: "2xx", low: 200, high: 299}}

// Grade judges the app's answer to a request by the provider's own rule. It
// returns what the provider would do and why, or "" if it would accept the answer.
func (p *Provider) Grade(r *capture.Request, got capture.Response, took time.Duration, keys *Keyring) (problem string) {
	v := newView(r)
	a := p.answerFor(v)
	if slices.Contains(a.Follows, got.Status) {
		return fmt.Sprintf("%s will deliver again to the Location %s: it follows a %d", p.def.Name, excerpt(keys.hide(got.Headers.Get("Location"))), got.Status)
	}
	if a.Refuse != 0 && p.Verify(r, keys).Status == Fail {
		if got.Status == a.Refuse {
			return ""
		}
		return fmt.Sprintf("%s will not accept this endpoint: it needs status %d for a bad signature and got %d", p.def.Name, a.Refuse, got.Status)
	}
	fault := p.statusFault(a, got.Status)
	if fault == "" {
		fault = p.contentFault(a, v, got, keys)
	}
	if limit := a.Deadline.Duration; fault == "" && limit > 0 && took > limit && !p.def.doubts("deadline") {
		fault = fmt.Sprintf("an answer within %s and this took %s", spell(limit), spell(took))
	}
	if fault == "" {
		return ""
	}
	return fmt.Sprintf("%s %s: it needs %s", p.def.Name, a.Otherwise, fault)
}

func (p *Provider) accepted(a *answer) []statusRange {
	if len(a.Accept) == 0 || p.def.doubts("status") {
		return anySuccess
	}
	return a.Accept
}

func (p *Provider) statusFault(a *answer, status int) string {
	ranges := p.accepted(a)
	if slices.ContainsFunc(ranges, func(r statusRange) bool { return r.low <= status && status <= r.high }) {
		return ""
	}
	return fmt.Sprintf("status %s and got %d", spellRanges(ranges), status)
}

func spellRanges(ranges []statusRange) string {
	names := make([]string, len(ranges))
	for i, r := range ranges {
		names[i] = r.text
	}
	return joinWords(names, "or")
}

func joinWords(words []string, conjunction string) string {
	if last := len(words) - 1; last > 0 {
		return strings.Join(words[:last], ", ") + " " + conjunction + " " + words[last]
	}
	return strings.Join(words, "")
}

func (p *Provider) contentFault(a *answer, v *view, got capture.Response, ring *Keyring) string {
	if len(a.Needs) == 0 {
		return ""
	}
	body := got.Body
	if plain, _, err := capture.Decompress(got.Headers, body, msg.MaxUnpacked); err == nil {
		body = plain
	}
	for _, n := range a.Needs {
		switch {
		case n == needEmpty && len(body) > 0:
			return "an empty body and got " + excerpt(ring.quote(got))
		case n == needJSON && !json.Valid(body):
			return fmt.Sprintf("a JSON body such as %s and got %s", a.Body.text, excerpt(ring.quote(got)))
		case n == needNoCookies && got.Headers.Has("Set-Cookie"):
			return "an answer without cookies and got Set-Cookie"
		case n == needSameBody:
			if want, known := p.response(a, v, ring); known && !sameAnswer(want.Body, body) {
				return fmt.Sprintf("the body %s and got %s", clip(ring.quote(want), maxLabel), excerpt(ring.quote(got)))
			}
		case n == needSameHeaders:
			for _, line := range a.Headers {
				if !strings.Contains(strings.ToLower(strings.Join(got.Headers.Values(line.name), ",")), strings.ToLower(line.value.text)) {
					return fmt.Sprintf("%s in the header %s", line.value.text, line.name)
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
		wanted, _ := jsonValue(want, name)
		given, _ := jsonValue(got, name)
		if !isObject && name == "challenge" {
			given = strings.TrimPrefix(string(got), "challenge=")
		}
		if given != wanted {
			return false
		}
	}
	return true
}

// quote returns the start of an answer as text. Secrets are masked before it is cut, so that no part of one is left.
func (k *Keyring) quote(answer capture.Response) string {
	text := msg.Decode(answer.Headers, answer.Body, msg.MaxUnpacked).Text
	return k.masker().String(string(text[:min(len(text), 4*maxMatched)]))
}

func excerpt(body string) string {
	if body == "" {
		return "an empty one"
	}
	return strconv.Quote(clip(body, 80))
}
