package providers

import (
	"slices"
)

// Restrict returns a keyring that asks withhold before a provider sends a secret
// in clear, or signs a caller's text with it. If withhold gives an error, that is
// not done. The secret still verifies requests and signs samples.
func (k *Keyring) Restrict(withhold func(providerID string, secret Secret) error) *Keyring {
	return &Keyring{secrets: k.secrets, fetch: k.fetch, withhold: withhold}
}

func (k *Keyring) withheld(p *Provider, secret Secret) error {
	if k.withhold == nil {
		return nil
	}
	return k.withhold(p.def.ID, secret)
}

// Withheld returns the errors of the secrets that this provider has a use for and may not make it.
func (p *Provider) Withheld(keys *Keyring) []error {
	var exposed []Secret
	if slices.ContainsFunc(p.def.Schemes, func(s *scheme) bool { return s.Algorithm.family == familyToken }) ||
		slices.ContainsFunc(p.def.Answers, func(a answer) bool { return p.signsForCaller(&a) }) {
		exposed = keys.of(p)
	}
	for i := range p.def.Credentials {
		exposed = append(exposed, keys.named(p.credentialName(&p.def.Credentials[i]))...)
	}
	var errs []error
	for _, secret := range exposed {
		if err := keys.withheld(p, secret); err != nil {
			errs = append(errs, err)
		}
	}
	return errs
}

// signsForCaller reports whether an answer may sign text that the provider did not send.
// A user's scheme could call anything verified.
func (p *Provider) signsForCaller(a *answer) bool {
	return a.Body.signs() && (a.SignsUnsigned || a.custom || slices.ContainsFunc(p.def.Schemes, func(s *scheme) bool { return s.custom }))
}

// credentialValue returns a credential to send in clear, or "" if none is set.
func (p *Provider) credentialValue(name string, ring *Keyring) (string, error) {
	secrets := ring.named(p.def.ID + "." + name)
	if len(secrets) == 0 {
		return "", nil
	}
	if err := ring.withheld(p, secrets[0]); err != nil {
		return "", err
	}
	return secrets[0].Value, nil
}
