package scheme

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/hookeye/hookeye/providers/internal/crypt"
	"github.com/hookeye/hookeye/providers/internal/expr"
	"github.com/hookeye/hookeye/providers/internal/textutil"
)

// Summary describes the scheme in a sentence.
func (s *Scheme) Summary() string {
	if s.Algorithm.Family == crypt.Token {
		return "the secret itself, sent in clear in " + s.Signature.Phrase()
	}
	text := fmt.Sprintf("%s of %s; %s in %s", s.Algorithm, cmp.Or(s.Function.signed, words(s.Signed)), s.Encoding, s.Signature.Phrase())
	if s.Prefix != "" {
		text += fmt.Sprintf(" after %q", s.Prefix)
	}
	if s.Key.Name != "text" {
		text += "; key: " + s.Key.Name + " of the secret"
	}
	return text
}

// words spells a signed string as in: timestamp + "." + body.
func words(t expr.Template) string {
	words := make([]string, len(t.Pieces))
	for i, p := range t.Pieces {
		if words[i] = cmp.Or(p.Part.Label, p.Part.Name, p.Part.Kind); p.Part.Kind == "" {
			words[i] = fmt.Sprintf("%q", p.Literal)
		}
	}
	return strings.Join(words, " + ")
}

// NotCovered says what anyone could change without breaking the signature.
func (s *Scheme) NotCovered() string {
	switch {
	case s.Uncovered != "":
		return s.Uncovered
	case s.Algorithm.Family == crypt.Token:
		return "everything: nothing is signed"
	}
	var parts []string
	if !s.SignsBody() {
		parts = append(parts, "the rest of the body")
	}
	if !s.SignsURL() {
		parts = append(parts, "the URL")
	}
	parts = append(parts, "other headers")
	if len(s.Timestamp) == 0 {
		parts = append(parts, "the time (a replay verifies)")
	}
	return textutil.JoinWords(parts, "and")
}

func (s *Scheme) Noun() string {
	if s.Algorithm.Family == crypt.Token {
		return "token"
	}
	return "signature"
}

func (s *Scheme) KeyNoun() string {
	if s.Algorithm.Asymmetric() {
		return "key"
	}
	return "secret"
}

func (s *Scheme) SecretForm() string {
	if s.Algorithm.Asymmetric() && !s.PairsSecretWithKey() {
		return "@FILE"
	}
	return "VALUE"
}

func (s *Scheme) KeyShape() string {
	switch {
	case s.Algorithm.Asymmetric():
		return "a certificate or key that " + s.Algorithm.String() + " can use"
	case len(s.KeyPrefixes) > 0:
		return s.KeyPrefixes[0] + " followed by " + s.Key.Name
	case s.KeyPattern.Regexp != nil:
		return "of the form " + s.KeyPattern.String()
	}
	return "valid " + s.Key.Name
}
