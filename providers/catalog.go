// Package providers recognises who sent a webhook, checks its signature, says
// why the check failed, signs requests, and knows what answer each sender wants.
//
// A provider is data: a TOML description that drives all of these. Start with
// Builtin, add descriptions with Catalog.Extend, and call Catalog.Detect.
package providers

import (
	"cmp"
	"embed"
	"fmt"
	"io/fs"
	"slices"
	"strings"
	"sync"

	"github.com/hookeye/hookeye/capture"
)

//go:embed catalog/*.toml
var catalogFiles embed.FS

const unknownID = "unknown"

// Catalog is a set of providers. It never changes, so it is safe for concurrent use.
type Catalog struct {
	providers []*Provider  // by id
	rules     []detectRule // in the order that they are tried
}

// Provider is one sender of webhooks.
type Provider struct {
	def    definition
	custom bool // the user wrote its detection
	// products are the ids of those like it that only their secret tells apart. A
	// request that verifies with none stays this provider's, and fails under theirs.
	products []string
}

func (p *Provider) owns(secret Secret) bool {
	return secret.Name == p.def.ID || slices.Contains(p.products, secret.Name)
}

var unknown = &Provider{def: definition{
	ID: unknownID, Name: "The sender",
	Answers: []answer{{Status: 200, Otherwise: "will probably count this as a failed delivery"}},
}}

// ID returns the name used in records, flags and filters, such as "stripe".
func (p *Provider) ID() string { return p.def.ID }

// Known reports whether this is a described provider rather than "unknown".
func (p *Provider) Known() bool { return p != unknown }

// Identify returns the name of the event and the id that its retries share.
// Either is empty if the provider sends none.
func (p *Provider) Identify(r *capture.Request) (event, deliveryID string) {
	return p.identify(newView(r))
}

func (p *Provider) identify(v *view) (event, deliveryID string) {
	v.as(p)
	return firstValue(p.def.Event, v), firstValue(p.def.DeliveryID, v)
}

func (p *Provider) pairsSecretWithKey() bool {
	return slices.ContainsFunc(p.def.Schemes, (*scheme).pairsSecretWithKey)
}

// Builtin returns the providers that ship with hookeye.
func Builtin() *Catalog { return builtin() }

var builtin = sync.OnceValue(func() *Catalog {
	names, _ := fs.Glob(catalogFiles, "catalog/*.toml")
	var providers []*Provider
	for _, name := range names {
		text, err := catalogFiles.ReadFile(name)
		if err == nil {
			providers, err = addProviders(providers, name, string(text), false)
		}
		if err != nil {
			panic(err) // the embedded files are parsed by every test
		}
	}
	return newCatalog(providers)
})

// Extend returns a catalog that also has the [[provider]] tables of this TOML
// text. A table with a known id replaces the keys that it gives. An error names
// the file and line.
func (c *Catalog) Extend(fileName, text string) (*Catalog, error) {
	providers, err := addProviders(slices.Clone(c.providers), fileName, text, true)
	if err != nil {
		return nil, err
	}
	return newCatalog(providers), nil
}

func addProviders(providers []*Provider, fileName, text string, custom bool) ([]*Provider, error) {
	definitions, err := decodeFile(fileName, text)
	if err != nil {
		return nil, err
	}
	for n, def := range definitions {
		def.ID, def.Like = strings.ToLower(def.ID), strings.ToLower(def.Like)
		for _, s := range def.Schemes {
			s.custom = custom
		}
		for i := range def.Answers {
			def.Answers[i].custom = custom
		}
		added := &Provider{def: def, custom: custom}
		if def.Like != "" {
			base, err := pick("provider", []byte(def.Like), providers, (*Provider).ID)
			if err != nil {
				return nil, fmt.Errorf("%s:%d: like: %w", fileName, tableLine(text, "provider", 0, n), err)
			}
			inherited := base.def
			inherited.Name, inherited.Detect, inherited.Paths, inherited.Env = "", nil, nil, nil
			added.def = def.over(inherited)
		}
		if i := slices.IndexFunc(providers, func(p *Provider) bool { return p.def.ID == def.ID }); i >= 0 {
			added = &Provider{def: added.def.over(providers[i].def), custom: providers[i].custom || def.Detect != nil}
			providers = slices.Delete(providers, i, i+1)
		}
		if table, index, err := added.def.complete(); err != nil {
			line := tableLine(text, "provider."+table, tableLine(text, "provider", 0, n), index)
			return nil, fmt.Errorf("%s:%d: %w", fileName, line, err)
		}
		providers = append(providers, added)
	}
	return providers, nil
}

func newCatalog(providers []*Provider) *Catalog {
	slices.SortFunc(providers, func(a, b *Provider) int { return cmp.Compare(a.def.ID, b.def.ID) })
	for i, base := range providers {
		var products []string
		for _, p := range providers {
			if p.def.Like == base.def.ID && p != base && len(p.def.Paths)+len(p.def.Detect) == 0 {
				products = append(products, p.def.ID)
			}
		}
		if !slices.Equal(products, base.products) {
			providers[i] = &Provider{def: base.def, custom: base.custom, products: products}
		}
	}
	c := &Catalog{providers: providers}
	for _, p := range providers {
		for _, when := range p.def.Detect {
			c.rules = append(c.rules, detectRule{when, p, when.headerBits()})
		}
	}
	// Ties go by id, so the order of files never matters.
	slices.SortStableFunc(c.rules, func(a, b detectRule) int {
		return cmp.Or(a.tier()-b.tier(), b.when.evidence()-a.when.evidence())
	})
	return c
}

// All returns the providers in order of id.
func (c *Catalog) All() []*Provider {
	return slices.Clone(c.providers)
}

// Get returns the provider with this id, in any letter case. If there is none
// it returns the unknown provider, never nil.
func (c *Catalog) Get(id string) *Provider {
	for _, p := range c.providers {
		if strings.EqualFold(p.def.ID, id) {
			return p
		}
	}
	return unknown
}
