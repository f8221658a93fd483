package providers

import (
	"cmp"
	"net/http"
	"time"

	"github.com/hookeye/hookeye/capture"
)

const defaultDeadline = 10 * time.Second

// Duty is what a provider expects in answer to one request.
type Duty struct {
	// Response acknowledges the request or completes its handshake.
	Response capture.Response
	// Refuses is set when the protocol demands that this request be turned
	// away. Response is then the refusal.
	Refuses bool
	// Decides is set when the call asks the app for a decision, which nobody
	// should make in its place.
	Decides bool
	// Deadline is how long the provider waits, or 10 s if it does not say.
	Deadline time.Duration
}

// Duty returns the answer that the provider requires for a request with this verdict.
func (p *Provider) Duty(r *capture.Request, verdict Verdict, keys *Keyring) Duty {
	return p.duty(newView(r), verdict, keys)
}

func (p *Provider) duty(v *view, verdict Verdict, keys *Keyring) Duty {
	a := p.answerFor(v.as(p))
	duty := Duty{Decides: a.Decides, Deadline: cmp.Or(a.Deadline.Duration, defaultDeadline)}
	if a.Refuse != 0 && (verdict.Status == Fail || verdict.Status == Stale) {
		duty.Refuses, duty.Response = true, capture.Response{Status: a.Refuse}
		return duty
	}
	var ok bool
	if duty.Response, ok = p.response(a, v, keys); !ok {
		duty.Response = capture.Response{Status: http.StatusUnauthorized}
	}
	return duty
}

func (p *Provider) answerFor(v *view) *answer {
	last := len(p.def.Answers) - 1
	for i := range p.def.Answers[:last] {
		if p.def.Answers[i].When.holds(p.namedView(v)) {
			return &p.def.Answers[i]
		}
	}
	return &p.def.Answers[last]
}

// response renders an answer. It fails if that takes a secret and either there
// is none, or it is withheld, or the caller has not earned its use.
func (p *Provider) response(a *answer, v *view, ring *Keyring) (capture.Response, bool) {
	allowed := true
	var sign func(string) string
	if a.Body.signs() {
		k, ok := p.handshakeKey(a, v, ring)
		if !ok {
			return capture.Response{}, false
		}
		s := p.def.Schemes[0]
		sign = func(text string) string {
			allowed = allowed && isChallenge(a.challenges(), text)
			return s.Encoding.encode(s.Algorithm.digest(k, messageOf(text)))
		}
	}
	body, _ := a.Body.render(func(from source) (string, bool) {
		if from.kind != "credential" {
			return from.get(v)
		}
		value, err := p.credentialValue(from.name, ring)
		allowed = allowed && err == nil
		return value, value != ""
	}, sign)
	if !allowed {
		return capture.Response{}, false
	}
	response := capture.Response{Status: a.Status, Body: []byte(body)}
	if body != "" || a.ContentType != "" {
		// Echoed text must never be taken for a page.
		response.Headers = capture.Headers{
			{Name: "Content-Type", Value: cmp.Or(a.ContentType, "text/plain")},
			{Name: "X-Content-Type-Options", Value: "nosniff"},
		}
	}
	for _, line := range a.Headers {
		response.Headers = response.Headers.With(line.name, line.value.text)
	}
	return response, true
}

func (p *Provider) handshakeKey(a *answer, v *view, ring *Keyring) (key, bool) {
	keys := ring.keys(p, p.def.Schemes[0])
	if !a.SignsUnsigned {
		j := p.judge(v, ring)
		if j.Status != Pass {
			return key{}, false
		}
		keys = j.keys
	}
	if len(keys) == 0 || p.signsForCaller(a) && ring.withheld(p, keys[0].secret) != nil {
		return key{}, false
	}
	return keys[0], true
}

// Confirmation returns the URL that the receiver must visit to accept a
// subscription. It is empty unless the request names one on the provider's own host.
func (p *Provider) Confirmation(r *capture.Request) string {
	if url, allowed := p.def.Confirm.get(newView(r)); allowed {
		return url
	}
	return ""
}
