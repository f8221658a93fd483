package scheme

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/hookeye/hookeye/providers/internal/crypt"
	"github.com/hookeye/hookeye/providers/internal/expr"
)

// SignsBody reports whether the signature covers every byte of the body, or every field in it.
func (s *Scheme) SignsBody() bool {
	return s.Function.signsBody || s.Signed.Uses("body")
}

// Scheme is one way in which a provider signs.
type Scheme struct {
	Name string         `toml:"name"`
	When expr.Condition `toml:"when"`

	Signature      expr.Part `toml:"signature"`
	Numbered       bool      `toml:"numbered"`
	Separator      string    `toml:"separator"`
	Spaces         bool      `toml:"spaces"`
	Prefix         string    `toml:"prefix"`
	PrefixOptional bool      `toml:"prefix_optional"`

	Signed    expr.Template   `toml:"signed"`
	Function  irregular       `toml:"function"`
	Algorithm crypt.Algorithm `toml:"algorithm"`
	Encoding  crypt.Encoding  `toml:"encoding"`
	Uncovered string          `toml:"uncovered"`
	// LastFieldCounts is for a sender that adds its own fields behind those of its users.
	LastFieldCounts bool `toml:"last_field_counts"`

	Key         crypt.Derivation `toml:"key"`
	KeyPrefixes []string         `toml:"key_prefixes"`
	KeyPattern  expr.Pattern     `toml:"key_pattern"`
	Certificate expr.Remote      `toml:"certificate"`

	Timestamp       []expr.Part `toml:"timestamp"`
	TimestampFormat TimeFormat  `toml:"timestamp_format"`
	Tolerance       Duration    `toml:"tolerance"`
	FutureAllowed   bool        `toml:"future_allowed"`

	UserDefined bool        `toml:"-"` // the user wrote it
	Challenges  []Challenge `toml:"-"`
}

// PairsSecretWithKey reports whether a public-key signature also covers a
// value of the receiver's, as PayPal's covers the webhook id.
func (s *Scheme) PairsSecretWithKey() bool {
	return s.Algorithm.Asymmetric() && (s.Signed.Uses("secret") || s.Function.signsSecret)
}

func (s *Scheme) SignsURL() bool {
	return s.Function.signsURL || s.Signed.Uses("url", "path", "target")
}

func (s *Scheme) Complete() error {
	if s.Key.Derive == nil {
		s.Key = crypt.Derivations[0]
	}
	if s.Algorithm.Family == crypt.Token {
		s.Encoding = crypt.Text
	}
	s.TimestampFormat = cmp.Or(s.TimestampFormat, UnixSeconds)
	switch {
	case s.Signature.Kind == "":
		return errors.New(`the scheme needs a signature, as in signature = "header:X-Signature"`)
	case s.Algorithm.Name == "":
		return fmt.Errorf("the scheme needs an algorithm: %w", s.Algorithm.UnmarshalText(nil))
	case s.Encoding.Name == "":
		return fmt.Errorf("the scheme needs an encoding: %w", s.Encoding.UnmarshalText(nil))
	case s.Algorithm.Family == crypt.Token && (s.Signed.Text != "" || s.Function.Name != ""):
		return errors.New("a token signs nothing; remove signed and function, or choose another algorithm")
	case s.Function.Name != "" && s.Signed.Text != "":
		return errors.New("a function builds the signed string itself; give function or signed, not both")
	case s.Certificate.URL.Kind != "" && !s.Algorithm.Asymmetric():
		return errors.New("a certificate is public, so it cannot be the key of " + s.Algorithm.Name + "; choose an rsa-, ecdsa- or ed25519 algorithm")
	case s.Algorithm.Family == crypt.PlainHash && s.Function.Name != "" && !s.Function.signsSecret:
		return fmt.Errorf("a plain hash proves nothing, since function %s puts no secret in it; use hmac-%s", s.Function.Name, s.Algorithm.Name)
	case len(s.Timestamp) == 0 && (s.Signed.Uses("timestamp") || s.Tolerance.Duration > 0):
		return errors.New(`say where the timestamp is, as in timestamp = ["header:X-Timestamp"]`)
	case s.Algorithm.Family == crypt.Token || s.Function.Name != "":
		return nil
	case slices.ContainsFunc(s.Signed.Pieces, func(p expr.Piece) bool { return p.Part.Kind == "secret" && len(p.Filters) > 0 }):
		return errors.New("${secret} takes no filter; give the secret in the form in which it is signed, or set key")
	case s.Signed.Signs() || s.Signed.Uses("credential", "event"):
		return errors.New("signed cannot hold the sign filter, ${credential:NAME} or ${event}; name parts of the request, ${timestamp} and ${secret}")
	case !s.Signed.Uses(slices.Concat(expr.NamedKinds, expr.PlainKinds, expr.ContextKinds)...):
		return errors.New(`signed must name a part of the request, as in signed = "${timestamp}.${body}"`)
	case s.Algorithm.Family == crypt.PlainHash && !s.Signed.Uses("secret"):
		return errors.New("a plain hash proves nothing unless signed holds ${secret}")
	}
	return nil
}
