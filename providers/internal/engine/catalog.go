// Package engine holds the providers and the secrets. It detects a request's sender,
// judges its signature, signs it anew and masks it.
package engine

import (
	"cmp"
	"fmt"
	"io/fs"
	"slices"
	"strings"

	"github.com/hookeye/hookeye/internal/tomlerr"
	"github.com/hookeye/hookeye/providers/internal/scheme"
	"github.com/hookeye/hookeye/providers/internal/spec"
	"github.com/hookeye/hookeye/providers/internal/textutil"
)

// Catalog is a set of providers. It never changes, so it is safe for concurrent use.
type Catalog struct {
	providers []*Provider  // by id
	rules     []detectRule // in the order that they are tried
	builtin   builtin
}

// builtin is what Load read. A user's descriptions draw on it, even after they have overridden a provider.
type builtin struct {
	providers []*Provider
	presets   scheme.Presets
}

// Load returns the catalog of the built-in descriptions whose names match pattern.
func Load(files fs.FS, pattern string) (*Catalog, error) {
	names, _ := fs.Glob(files, pattern)
	var providers []*Provider
	loaded := builtin{presets: scheme.Presets{}}
	for _, name := range names {
		text, err := fs.ReadFile(files, name)
		if err == nil {
			providers, err = loaded.add(providers, name, string(text), false)
		}
		if err != nil {
			return nil, err
		}
	}
	loaded.providers = slices.Clone(providers)
	return newCatalog(providers, loaded), nil
}

// Extend returns a catalog that also has the [[provider]] tables of this TOML
// text. A table with a known id replaces the keys that it gives. An error names
// the file and line.
func (c *Catalog) Extend(fileName, text string) (*Catalog, error) {
	providers, err := c.builtin.add(slices.Clone(c.providers), fileName, text, true)
	if err != nil {
		return nil, err
	}
	return newCatalog(providers, c.builtin), nil
}

// add returns providers with those that text describes.
func (b builtin) add(providers []*Provider, fileName, text string, custom bool) ([]*Provider, error) {
	decode := spec.Decode
	if custom {
		decode = spec.DecodeUserFile
	}
	definitions, err := decode(fileName, text)
	if err != nil {
		return nil, err
	}
	for n, def := range definitions {
		def.ID, def.Like = strings.ToLower(def.ID), strings.ToLower(def.Like)
		added := &Provider{Def: def, custom: custom}
		if def.Like != "" {
			base, err := textutil.Pick("provider", []byte(def.Like), providers, (*Provider).ID)
			if err != nil {
				return nil, fmt.Errorf("%s:%d: like: %w", fileName, tomlerr.TableLine(text, "provider", 0, n), err)
			}
			inherited := base.Def
			inherited.Name, inherited.Detect, inherited.Paths, inherited.Env = "", nil, nil, nil
			added.Def = def.Over(inherited)
		}
		if i := slices.IndexFunc(providers, func(p *Provider) bool { return p.Def.ID == def.ID }); i >= 0 {
			added = &Provider{Def: added.Def.Over(providers[i].Def), custom: providers[i].custom || def.Detect != nil}
			providers = slices.Delete(providers, i, i+1)
		}
		if table, index, err := added.Def.Complete(b.presets); err != nil {
			line := tomlerr.TableLine(text, "provider."+table, tomlerr.TableLine(text, "provider", 0, n), index)
			return nil, fmt.Errorf("%s:%d: %w", fileName, line, err)
		}
		for _, p := range b.providers {
			added.Def.TakeDefaults(&p.Def)
		}
		providers = append(providers, added)
	}
	return providers, nil
}

func newCatalog(providers []*Provider, loaded builtin) *Catalog {
	slices.SortFunc(providers, func(a, b *Provider) int { return cmp.Compare(a.Def.ID, b.Def.ID) })
	for i, base := range providers {
		var products []string
		for _, p := range providers {
			if p.Def.Like == base.Def.ID && p != base && len(p.Def.Paths)+len(p.Def.Detect) == 0 {
				products = append(products, p.Def.ID)
			}
		}
		if !slices.Equal(products, base.products) {
			providers[i] = &Provider{Def: base.Def, custom: base.custom, products: products}
		}
	}
	c := &Catalog{providers: providers, builtin: loaded}
	for _, p := range providers {
		for _, when := range p.Def.Detect {
			c.rules = append(c.rules, detectRule{when, p, when.HeaderBits()})
		}
	}
	// Ties go by id, so the order of files never matters.
	slices.SortStableFunc(c.rules, func(a, b detectRule) int {
		return cmp.Or(a.tier()-b.tier(), b.when.Specificity()-a.when.Specificity())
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
		if strings.EqualFold(p.Def.ID, id) {
			return p
		}
	}
	return Unknown
}
