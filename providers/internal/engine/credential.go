package engine

import (
	"crypto/subtle"
	"fmt"
	"slices"

	"github.com/hookeye/hookeye/providers/internal/expr"
	"github.com/hookeye/hookeye/providers/internal/spec"
	"github.com/hookeye/hookeye/providers/internal/verdict"
)

// CredentialName returns the name under which a credential is configured.
func (p *Provider) CredentialName(c *spec.Credential) string {
	return p.Def.ID + "." + c.Name
}

// withCredentials adds to the judgement of a signature that of the credentials
// sent in clear. They count only once the user has configured them.
func (p *Provider) withCredentials(j Judgement, v *expr.View, keyring *Keyring) Judgement {
	for i := range p.Def.Credentials {
		c := &p.Def.Credentials[i]
		name := p.CredentialName(c)
		configured := keyring.Named(name)
		if len(c.From) == 0 || len(configured) == 0 || !c.When.Holds(v) {
			continue
		}
		sent := c.Sent(v)
		secret, ok := FindSent(configured, sent)
		switch {
		case !ok && len(sent) == 0:
			j.Credential = c
			j.Verdict = verdict.Verdict{Status: verdict.Fail, Detail: name + " is set, but the request carries no credential."}
		case !ok:
			j.Credential = c
			j.Verdict = verdict.Verdict{Status: verdict.Fail, Detail: "The credential sent in clear is not " + name + "."}
		case j.Status == verdict.Unsigned:
			j.Verdict = verdict.Verdict{
				Status: verdict.Pass, SecretSource: secret.Source,
				Detail: fmt.Sprintf("The credential sent in clear matches %s from %s. Nothing is signed.", name, secret.Source),
			}
		case j.Status != verdict.Fail:
			j.Detail += " The credential sent in clear matches " + name + "."
		}
	}
	return j
}

// FindSent returns the secret that is among the values sent in clear.
func FindSent(secrets []verdict.Secret, sent []string) (verdict.Secret, bool) {
	for _, secret := range secrets {
		if slices.ContainsFunc(sent, func(value string) bool {
			return subtle.ConstantTimeCompare([]byte(value), []byte(secret.Value)) == 1
		}) {
			return secret, true
		}
	}
	return verdict.Secret{}, false
}
