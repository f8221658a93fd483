package scheme

import (
	"slices"
	"strings"

	"github.com/hookeye/hookeye/providers/internal/crypt"
	"github.com/hookeye/hookeye/providers/internal/verdict"
)

// DeriveKeys returns the keys that this scheme can make of these secrets.
func (s *Scheme) DeriveKeys(secrets []verdict.Secret) []crypt.Key {
	var keys []crypt.Key
	for _, secret := range secrets {
		if k, ok := s.deriveKey(secret); ok {
			keys = append(keys, k)
		}
	}
	if !s.PairsSecretWithKey() {
		return keys
	}
	var pairs []crypt.Key
	for _, k := range keys {
		pairs = append(pairs, WithSignedSecrets(k, secrets)...)
	}
	return pairs
}

// WithSignedSecrets pairs a public key with each secret that is not one.
func WithSignedSecrets(k crypt.Key, secrets []verdict.Secret) []crypt.Key {
	var pairs []crypt.Key
	for _, secret := range secrets {
		if !crypt.IsPEM(secret.Value) {
			k.Bytes = []byte(secret.Value)
			pairs = append(pairs, k)
		}
	}
	return pairs
}

func (s *Scheme) deriveKey(secret verdict.Secret) (crypt.Key, bool) {
	k := crypt.Key{Secret: secret}
	if s.KeyPattern.Regexp != nil && !s.KeyPattern.MatchString(secret.Value) {
		return k, false
	}
	text := secret.Value
	for _, prefix := range s.KeyPrefixes {
		if rest, ok := strings.CutPrefix(text, prefix); ok {
			text = rest
			break
		}
	}
	if s.Algorithm.Asymmetric() {
		k.Public, k.Private = crypt.ParseKeyPair(text, s.SeedPrefix != "" && strings.HasPrefix(secret.Value, s.SeedPrefix))
		return k, crypt.FamilyOf(k.Public) == s.Algorithm.Family
	}
	var err error
	k.Bytes, err = s.Key.Derive(text)
	return k, err == nil
}

// IsSigningKey reports whether one of the schemes could sign with the secret.
func IsSigningKey(secret verdict.Secret, schemes []*Scheme) bool {
	return slices.ContainsFunc(schemes, func(s *Scheme) bool {
		_, usable := s.deriveKey(secret)
		return usable && !s.IsToken()
	})
}
