package providers

import (
	"bytes"
	"slices"
	"strings"

	"github.com/hookeye/hookeye/internal/mask"
	msg "github.com/hookeye/hookeye/internal/message"

	"github.com/hookeye/hookeye/capture"
)

// A request chooses its own signatures and tokens, so only this many are searched for in other text.
const maxPrivateValues = 64

// Mask returns the request with the credentials in its URL and headers, and any
// configured secret in its body, hidden. It reports whether there were any. A
// body that hides a secret under compression or another character set comes back decoded.
func (p *Provider) Mask(r *capture.Request, keys *Keyring) (*capture.Request, bool) {
	hidden := p.hideCredentials(r, keys, mask.Dots)
	hidden.Body, _ = keys.masker().Body(r.Headers, r.Body)
	return hidden, hidden.URL != r.URL || !slices.Equal(hidden.Headers, r.Headers) || !bytes.Equal(hidden.Body, r.Body)
}

// Redact returns message without the credentials and signatures of request,
// wherever they stand, so that it can go into a bug report. message is the
// request itself, or something that may quote it, such as the app's answer. A
// body that hides any under compression or another character set comes back decoded.
func (p *Provider) Redact(request, message *capture.Request, keys *Keyring) *capture.Request {
	clean := p.hideCredentials(message, keys, mask.Redacted)
	sent := unique(p.privateValues(p.view(request)))
	private := mask.NewThorough(mask.Redacted, append(keys.values(), sent[:min(len(sent), maxPrivateValues)]...)...)
	for i, h := range clean.Headers {
		clean.Headers[i].Value = private.Head(h.Value)
		if looksSigned(h) || p.carriesSignature(h) {
			clean.Headers[i].Value = mask.Redacted
		}
	}
	origin := clean.Origin()
	clean.URL = origin + private.Head(clean.URL[len(origin):])
	var decoded bool
	clean.Body, decoded = private.Body(message.Headers, message.Body)
	if decoded {
		clean.Headers = clean.Headers.Without("Content-Encoding")
	}
	return clean
}

func (p *Provider) privateValues(v *view) []string {
	var private []string
	for _, h := range v.Headers {
		if p.isCredential("header", h.Name) {
			private = append(private, h.Value[strings.LastIndexByte(h.Value, ' ')+1:])
		}
	}
	// Slack's old verification token, and SNS's, travel in the body.
	for _, field := range []source{{kind: "form", name: "token"}, {kind: "json", name: "token"}, {kind: "json", name: "Token"}} {
		private = append(private, field.all(v)...)
	}
	for _, s := range p.def.Schemes {
		if s.present(v) {
			for _, c := range s.claims(v) {
				private = append(private, c.signatures...)
			}
		}
	}
	return private
}

func (p *Provider) hideCredentials(r *capture.Request, ring *Keyring, with string) *capture.Request {
	r = r.Clone()
	for i, h := range r.Headers {
		if h.Value != "" && (p.isCredential("header", h.Name) || ring.hide(h.Value) != h.Value) {
			r.Headers[i].Value = with
			// The kind of authentication is no secret, and helps.
			if kind, _, ok := strings.Cut(h.Value, " "); ok && (kind == "Basic" || kind == "Bearer") {
				r.Headers[i].Value = kind + " " + with
			}
		}
	}
	if base, query, ok := strings.Cut(r.URL, "?"); ok {
		pairs := strings.Split(query, "&")
		for i, pair := range pairs {
			if name, value, _ := strings.Cut(pair, "="); value != "" && p.isCredential("query", msg.Unescape(name)) {
				pairs[i] = name + "=" + with
			}
		}
		r.URL = base + "?" + strings.Join(pairs, "&")
	}
	origin := r.Origin()
	r.URL = origin + strings.ReplaceAll(ring.hide(r.URL[len(origin):]), mask.Dots, with)
	return r
}

func (p *Provider) isCredential(kind, name string) bool {
	here := func(s source) bool { return s.kind == kind && strings.EqualFold(s.name, name) }
	for _, s := range p.def.Schemes {
		if here(s.Signature) {
			return s.Algorithm.family == familyToken
		}
	}
	if slices.ContainsFunc(p.def.Credentials, func(c credential) bool { return slices.ContainsFunc(c.From, here) }) {
		return true
	}
	name = strings.ToLower(name)
	return containsAny(name, "secret", "token", "password", "apikey", "api-key", "api_key", "authorization", "cookie") &&
		!containsAny(name, "idempotency", "digest")
}

func (p *Provider) carriesSignature(h capture.Header) bool {
	return slices.ContainsFunc(p.def.Schemes, func(s *scheme) bool { return s.Signature.kind == "header" && h.Is(s.Signature.name) })
}
