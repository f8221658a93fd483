package project

import (
	"bytes"
	"slices"

	"github.com/hookeye/hookeye/capture"
	"github.com/hookeye/hookeye/internal/deliver"
	"github.com/hookeye/hookeye/internal/mask"
	"github.com/hookeye/hookeye/providers"
)

// guardRemote keeps a secret from going in clear to another machine that only an untrusted file names.
func (s *Snapshot) guardRemote(r *capture.Request, to deliver.Target) error {
	if !s.IsUntrustedRemote(to) {
		return nil
	}
	for _, secret := range s.OutsideSecrets() {
		if holdsSecret(r, s.Client.Override(r.Headers), secret) {
			return s.RefuseRemote("it holds the secret for "+secret.Name, to)
		}
	}
	added := &capture.Request{Headers: s.OutsideHeaders()}
	if _, hasCredentials := s.Catalog.Get("").Mask(added, s.offlineKeys); hasCredentials {
		return s.RefuseRemote("your own headers hold a credential", to)
	}
	return nil
}

// holdsSecret reports whether a request that goes out with these headers shows a secret. Its own say how to read the body.
func holdsSecret(r *capture.Request, sent capture.Headers, secret providers.Secret) bool {
	head := []byte(r.URL + "\n" + sent.String())
	finder := mask.NewThorough("", secret.Value)
	inHead, _ := finder.Body(nil, head)
	inBody, _ := finder.Body(r.Headers, r.Body)
	// A short secret is found only where it is the whole value.
	isValue := slices.ContainsFunc(sent, func(h capture.Header) bool { return h.Value == secret.Value })
	return isValue || !bytes.Equal(inHead, head) || !bytes.Equal(inBody, r.Body)
}

// signingKeys returns the keys with which to sign for a target. For a remote
// target that only an untrusted file names, the user's secret signs no text that the file or a sender chose.
func (s *Snapshot) signingKeys(provider string, verified bool, to deliver.Target) (*providers.Keyring, error) {
	if !s.IsUntrustedRemote(to) {
		return s.keys, nil
	}
	secrets, outside := s.SecretsOf(provider), s.OutsideSecrets()
	usesOutside := slices.ContainsFunc(secrets, func(secret providers.Secret) bool { return slices.Contains(outside, secret) })
	if usesOutside && (!verified || s.IsUntrustedProvider(provider)) {
		return nil, s.RefuseRemote("it would have your secret sign someone else's text", to)
	}
	return providers.NewKeyring(secrets, nil).Restrict(s.Withhold), nil
}
