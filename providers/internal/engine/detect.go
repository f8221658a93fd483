package engine

import (
	"slices"

	"github.com/hookeye/hookeye/providers/internal/expr"
	"github.com/hookeye/hookeye/providers/internal/verdict"
)

type detectRule struct {
	when     expr.Condition
	provider *Provider
	// headers has the bits of the headers that when asks for. It lets Detect skip most rules cheaply.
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

// Detection is who sent a request.
type Detection struct {
	Provider *Provider
	// Rival, if not nil, is another provider that the request matches too, and under whose secret it fails.
	Rival *Provider

	view *expr.View
	keys *Keyring
}

// Detect finds the sender of a request. Products that share a scheme are told apart by whose secret verifies.
func (c *Catalog) Detect(v *expr.View, keys *Keyring) *Detection {
	d := &Detection{Provider: c.pinned(v.Path()), view: v, keys: keys}
	if d.Provider != nil {
		return d
	}
	var present uint64
	for _, h := range v.Headers {
		present |= expr.HeaderBit(h.Name)
	}
	first := detectRule{provider: Unknown}
	if i := slices.IndexFunc(c.rules, func(rule detectRule) bool { return rule.holds(d.view, present) }); i >= 0 {
		first = c.rules[i]
	}
	d.Provider = first.provider
	c.resolveConflict(d, first, present)
	d.Provider = c.product(d.Provider, d.view, keys)
	return d
}

func (r detectRule) holds(v *expr.View, presentHeaders uint64) bool {
	return r.headers&^presentHeaders == 0 && r.when.Holds(r.provider.Bind(v))
}

// resolveConflict handles a request that also matches a second provider, for which a secret is set.
// A forger could add a header so that the first is detected and that secret is never checked. So if a
// single header made the difference, the second provider is chosen. Otherwise it is noted as Rival.
func (c *Catalog) resolveConflict(d *Detection, first detectRule, presentHeaders uint64) {
	verdicts := map[*Provider]verdict.Verdict{}
	verdictOf := func(p *Provider) verdict.Verdict {
		if _, known := verdicts[p]; !known {
			verdicts[p] = p.Judge(d.view, d.keys).Verdict
		}
		return verdicts[p]
	}
	for _, rule := range c.rules {
		other := rule.provider
		if other == first.provider || rule.headers&^presentHeaders != 0 || !d.keys.has(other) ||
			!rule.when.HoldsDespiteHeaders(other.Bind(d.view)) {
			continue
		}
		own, theirs := verdictOf(first.provider), verdictOf(other)
		if own.Matched() {
			return
		}
		takesOver := theirs.Matched() || theirs.Status == verdict.Fail && own.Status != verdict.Fail
		if takesOver && (!first.provider.Known() || oneHeaderDecides(first, rule, d.view)) {
			d.Provider, d.Rival = other, nil
			return
		}
		if d.Rival == nil && (theirs.Status == verdict.Fail || theirs.Status == verdict.Stale) {
			d.Rival = other
		}
	}
}

// oneHeaderDecides reports whether, without one of its headers, the request
// meets the second rule and none of the first provider's.
func oneHeaderDecides(first, second detectRule, v *expr.View) bool {
	tests, tried := slices.Concat(first.when.Tests, second.when.Tests), 0
	for i, h := range v.Headers {
		namesHeader := func(t expr.Test) bool { return t.Part.Kind == expr.Header && h.Is(t.Part.Name) }
		if tried == maxHeadersTried || !slices.ContainsFunc(tests, namesHeader) {
			continue
		}
		tried++
		without := &expr.View{Message: v.WithHeaders(slices.Concat(v.Headers[:i], v.Headers[i+1:]))}
		holds := func(when expr.Condition) bool { return when.Holds(first.provider.Bind(without)) }
		if !slices.ContainsFunc(first.provider.Def.Detect, holds) && second.when.Holds(second.provider.Bind(without)) {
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
		for _, g := range p.Def.Paths {
			if g.Length > longest && g.MatchString(path) {
				best, longest = p, g.Length
			}
		}
	}
	return best
}

// product returns the provider "like" base whose secret verifies the request, or else base.
func (c *Catalog) product(base *Provider, v *expr.View, keys *Keyring) *Provider {
	for _, p := range c.providers {
		if p.Def.Like == base.Def.ID && p.Judge(v, keys).Matched() {
			return p
		}
	}
	return base
}
