package providers

import (
	"context"
	"slices"

	"github.com/hookeye/hookeye/capture"
)

type detectRule struct {
	when     condition
	provider *Provider
	// headers has the bits of the headers that when asks for. It rules out most rules at a glance.
	headers uint64
}

// tier puts the user's rules first, then those that ask for a header, then
// those that go by the body alone. Within a tier, the one that asks for most wins.
func (r detectRule) tier() int {
	switch {
	case r.provider.custom:
		return 0
	case r.headers != 0:
		return 1
	}
	return 2
}

// Delivery is a request whose sender has been detected. Its methods share one
// parse of the request, so it is not safe for concurrent use.
type Delivery struct {
	Request  *capture.Request
	Provider *Provider
	// Rival, if not nil, is another provider whose marks the request has too, and
	// under whose secret it fails. An app could take the request for that one's.
	Rival *Provider

	view *view
	keys *Keyring
}

// Identify is Provider.Identify, with any configured secret masked.
func (d *Delivery) Identify() (event, deliveryID string) {
	event, deliveryID = d.Provider.identify(d.view)
	secrets := d.keys.masker()
	return secrets.String(event), secrets.String(deliveryID)
}

// Verify is Provider.Verify.
func (d *Delivery) Verify() Verdict { return d.Provider.verify(d.view, d.keys) }

// Explain is Provider.Explain.
func (d *Delivery) Explain(ctx context.Context) Verdict {
	return d.Provider.explain(ctx, d.Provider.judge(d.view, d.keys), d.view, d.keys)
}

// Duty is Provider.Duty.
func (d *Delivery) Duty(verdict Verdict) Duty { return d.Provider.duty(d.view, verdict, d.keys) }

// Detect returns the sender of a request, or the unknown provider. Products
// that share a scheme are told apart by whose secret verifies.
func (c *Catalog) Detect(r *capture.Request, keys *Keyring) *Provider {
	return c.Receive(r, keys).Provider
}

// Receive is Detect for a caller that goes on to verify and answer the request.
func (c *Catalog) Receive(r *capture.Request, keys *Keyring) *Delivery {
	d := &Delivery{Request: r, Provider: c.pinned(r.Path()), view: newView(r), keys: keys}
	if d.Provider != nil {
		return d
	}
	var present uint64
	for _, h := range r.Headers {
		present |= headerBit(h.Name)
	}
	first := detectRule{provider: unknown}
	if i := slices.IndexFunc(c.rules, func(rule detectRule) bool { return rule.holds(d.view, present) }); i >= 0 {
		first = c.rules[i]
	}
	d.Provider = first.provider
	c.settleRivalry(d, first, present)
	d.Provider = c.product(d.Provider, d.view, keys)
	return d
}

func (r detectRule) holds(v *view, presentHeaders uint64) bool {
	return r.headers&^presentHeaders == 0 && r.when.holds(v.as(r.provider))
}

// settleRivalry keeps a sender from escaping a provider that has a secret by
// adding another's header. If one header is all that speaks for the first
// provider, the request is the other's. Otherwise the other is its Rival.
func (c *Catalog) settleRivalry(d *Delivery, first detectRule, presentHeaders uint64) {
	verdicts := map[*Provider]Verdict{}
	verdictOf := func(p *Provider) Verdict {
		if _, known := verdicts[p]; !known {
			verdicts[p] = p.judge(d.view, d.keys).Verdict
		}
		return verdicts[p]
	}
	for _, rule := range c.rules {
		other := rule.provider
		if other == first.provider || rule.headers&^presentHeaders != 0 || !d.keys.has(other) ||
			!rule.when.holdsDespiteHeaders(d.view.as(other)) {
			continue
		}
		own, theirs := verdictOf(first.provider), verdictOf(other)
		if own.Matched() {
			return
		}
		takesOver := theirs.Matched() || theirs.Status == Fail && own.Status != Fail
		if takesOver && (!first.provider.Known() || oneHeaderDecides(first, rule, d.view)) {
			d.Provider, d.Rival = other, nil
			return
		}
		if d.Rival == nil && (theirs.Status == Fail || theirs.Status == Stale) {
			d.Rival = other
		}
	}
}

// oneHeaderDecides reports whether, without one of its headers, the request
// meets the second rule and none of the first provider's.
func oneHeaderDecides(first, second detectRule, v *view) bool {
	tests, tried := slices.Concat(first.when.tests, second.when.tests), 0
	for i, h := range v.Headers {
		if tried == maxHeadersTried || !slices.ContainsFunc(tests, func(t test) bool { return t.source.kind == "header" && h.Is(t.source.name) }) {
			continue
		}
		tried++
		without := &view{Message: v.WithHeaders(slices.Concat(v.Headers[:i], v.Headers[i+1:]))}
		holds := func(when condition) bool { return when.holds(without.as(first.provider)) }
		if !slices.ContainsFunc(first.provider.def.Detect, holds) && second.when.holds(without.as(second.provider)) {
			return true
		}
	}
	return false
}

// No rule names this many headers, so a request with more has repeats, and one header decides nothing.
const maxHeadersTried = 8

func (c *Catalog) pinned(path string) *Provider {
	var best *Provider
	longest := 0
	for _, p := range c.providers {
		for _, g := range p.def.Paths {
			if g.length > longest && g.MatchString(path) {
				best, longest = p, g.length
			}
		}
	}
	return best
}

func (c *Catalog) product(base *Provider, v *view, keys *Keyring) *Provider {
	for _, p := range c.providers {
		if p.def.Like == base.def.ID && p.judge(v, keys).Matched() {
			return p
		}
	}
	return base
}
