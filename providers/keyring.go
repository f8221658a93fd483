package providers

import (
	"slices"
	"strings"
	"sync"

	"github.com/hookeye/hookeye/internal/mask"
)

// Secret is a signing secret, token, certificate or key.
type Secret struct {
	// Name is a provider's id, or names its second credential, as "scalexpert.auth" does.
	Name  string
	Value string
	// Source says where it was configured, for verdicts to quote.
	Source string
}

// Keyring holds the secrets in force. It is safe for concurrent use.
type Keyring struct {
	secrets []Secret
	fetch   func(url string) (pem string, err error)
	derived sync.Map // *scheme to []key, since parsing a key costs more than using it

	withhold func(providerID string, secret Secret) error // may be nil

	prepare sync.Once
	owners  map[string]bool // the ids of the providers that have a secret or credential
	dots    *mask.Masker
}

// NewKeyring returns a keyring of these secrets. fetchCertificate, which may be
// nil, downloads a certificate that a request names. It is only ever given a URL
// that the provider's description allows.
func NewKeyring(secrets []Secret, fetchCertificate func(url string) (pem string, err error)) *Keyring {
	return &Keyring{secrets: slices.Clone(secrets), fetch: fetchCertificate}
}

func (k *Keyring) prepared() *Keyring {
	k.prepare.Do(func() {
		k.owners = map[string]bool{}
		for _, secret := range k.secrets {
			owner, _, _ := strings.Cut(secret.Name, ".")
			k.owners[owner] = true
		}
		k.dots = mask.New(mask.Dots, k.values()...)
	})
	return k
}

func (k *Keyring) values() []string {
	values := make([]string, len(k.secrets))
	for i, secret := range k.secrets {
		values[i] = secret.Value
	}
	return values
}

func (k *Keyring) masker() *mask.Masker { return k.prepared().dots }

// hide masks every configured secret in text.
func (k *Keyring) hide(text string) string { return k.masker().Head(text) }

// has reports whether a secret or credential is set for a provider.
func (k *Keyring) has(p *Provider) bool {
	owners := k.prepared().owners
	return owners[p.def.ID] || slices.ContainsFunc(p.products, func(id string) bool { return owners[id] })
}

func (k *Keyring) named(name string) []Secret {
	var found []Secret
	for _, secret := range k.secrets {
		if secret.Name == name {
			found = append(found, secret)
		}
	}
	return found
}

// of returns a provider's signing secrets.
func (k *Keyring) of(p *Provider) []Secret {
	secrets := k.named(p.def.ID)
	for _, product := range p.products {
		secrets = append(secrets, k.named(product)...)
	}
	return secrets
}

// keys returns the provider's secrets that this scheme can use.
func (k *Keyring) keys(p *Provider, s *scheme) []key {
	type slot struct {
		provider *Provider
		scheme   *scheme
	}
	if cached, ok := k.derived.Load(slot{p, s}); ok {
		return cached.([]key)
	}
	keys := s.deriveKeys(k.of(p))
	// A pattern that decides what is sent or answered would give away a withheld secret, a bit at a time.
	if s.custom && slices.ContainsFunc(k.of(p), func(secret Secret) bool { return k.withheld(p, secret) != nil }) {
		anyShape := *s
		anyShape.KeyPattern = pattern{}
		keys = anyShape.deriveKeys(k.of(p))
	}
	k.derived.Store(slot{p, s}, keys)
	return keys
}

// only returns a keyring in which this is the provider's one signing secret.
func (k *Keyring) only(p *Provider, secret Secret) *Keyring {
	others := slices.DeleteFunc(slices.Clone(k.secrets), func(other Secret) bool {
		// PayPal needs its webhook id and a certificate together.
		complements := p.pairsSecretWithKey() && isPEM(other.Value) != isPEM(secret.Value)
		return p.owns(other) && !complements
	})
	secret.Name = p.def.ID
	return &Keyring{secrets: append(others, secret), fetch: k.fetch, withhold: k.withhold}
}
