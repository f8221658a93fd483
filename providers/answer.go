package providers

import (
	"time"

	"github.com/hookeye/hookeye/capture"
	"github.com/hookeye/hookeye/providers/internal/answer"
)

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
	return p.delivery(r, keys).Duty(verdict)
}

// Grade judges the app's answer to a request by the provider's own rule. It
// returns what the provider would do and why, or "" if it would accept the answer.
func (p *Provider) Grade(r *capture.Request, got capture.Response, took time.Duration, keys *Keyring) (problem string) {
	return answer.Grade(p.inner, r, got, took, keys.unwrap())
}

// Confirmation returns the URL that the receiver must visit to accept a
// subscription. It is empty unless the request names one on the provider's own host.
func (p *Provider) Confirmation(r *capture.Request) string {
	return answer.Confirmation(p.inner, r)
}
