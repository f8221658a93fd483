package scheme

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/hookeye/hookeye/internal/message"
	"github.com/hookeye/hookeye/providers/internal/crypt"
	"github.com/hookeye/hookeye/providers/internal/expr"
	"github.com/hookeye/hookeye/providers/internal/textutil"
)

// Claim is one thing that a request says was signed. It holds if any of its
// signatures is right for any of its messages. Most requests make one claim;
// Adyen's make one for each item.
type Claim struct {
	Messages   []crypt.Input
	Signatures []string
	// Malformed says why this cannot be a signature of the scheme.
	Malformed string
	// ambiguous is set if the reason is that a signed part has two readings.
	ambiguous bool
	// BodyMismatch says why the body is not the one that the signed string vouches for.
	BodyMismatch string
}

// More signatures than any rotation needs would only be a way to burn CPU.
const MaxSignatures = 16

// SignatureFields returns the raw values in which signatures travel.
func (s *Scheme) SignatureFields(v *expr.View) []string {
	values := s.Signature.All(v)
	for n := 2; s.Numbered && n <= MaxSignatures; n++ {
		values = append(values, v.Headers.Values(s.numberedHeader(n))...)
	}
	return values
}

func (s *Scheme) numberedHeader(n int) string {
	return strings.TrimSuffix(s.Signature.Name, "1") + strconv.Itoa(n)
}

func (s *Scheme) entries(field string) []string {
	if s.Separator == "" {
		return []string{field}
	}
	return strings.SplitN(field, s.Separator, 4*MaxSignatures)
}

// Signatures returns the encoded signatures, less their prefix.
func (s *Scheme) Signatures(v *expr.View) []string {
	var found []string
	for _, field := range s.SignatureFields(v) {
		for _, entry := range s.entries(field) {
			if s.Spaces {
				entry = strings.TrimSpace(entry)
			}
			if text, ok := strings.CutPrefix(strings.TrimSuffix(entry, s.closingQuote()), s.Prefix); (ok || s.PrefixOptional) && text != "" && len(found) < MaxSignatures {
				found = append(found, text)
			}
		}
	}
	return found
}

// closingQuote is what follows a signature whose prefix opens a quote.
func (s *Scheme) closingQuote() string {
	if strings.HasSuffix(s.Prefix, `"`) {
		return `"`
	}
	return ""
}

// Present reports whether the request tries to carry a signature of this
// scheme. Some senders without a secret send an empty header, or only the prefix.
func (s *Scheme) Present(v *expr.View) bool {
	if !s.When.Holds(v) {
		return false
	}
	if s.Function.present != nil {
		return s.Function.present(s, v)
	}
	if slices.ContainsFunc(s.SignatureFields(v), func(field string) bool { return field != "" && field != s.Prefix }) {
		return true
	}
	return s.checkPart(s.Signature, v) == message.Repeated // an empty one behind a real one
}

func (s *Scheme) SignedTime(v *expr.View) (string, bool) {
	for _, from := range s.Timestamp {
		if text, ok := from.Get(v); ok {
			return text, true
		}
	}
	return "", false
}

// Claims returns what the request says was signed. One that could mislead is malformed.
func (s *Scheme) Claims(v *expr.View) []Claim {
	claims := s.readClaims(v)
	part, found := s.ambiguousPart(v)
	if len(claims) == 0 && found != message.Unambiguous {
		claims = []Claim{{Messages: []crypt.Input{{}}}}
	}
	for i := range claims {
		if s.signsChallenge(claims[i]) {
			claims[i].Malformed = "What is signed is a handshake's challenge, not a payload. Anyone can have a challenge signed."
			claims[i].ambiguous = true
		}
		claims[i].markAmbiguous(part.Phrase(), found)
	}
	return claims
}

func (s *Scheme) readClaims(v *expr.View) []Claim {
	if s.Function.claims != nil {
		return s.Function.claims(s, v)
	}
	c := Claim{Signatures: s.Signatures(v)}
	signed := make(crypt.Input, 0, len(s.Signed.Pieces))
	for _, p := range s.Signed.Pieces {
		part, missing := s.render(p, v)
		if missing != "" {
			c.Malformed = fmt.Sprintf("The signature covers %s, which the request lacks.", missing)
		}
		signed = append(signed, part)
	}
	c.Messages = []crypt.Input{signed}
	return []Claim{c}
}

// render returns one part of the signed string, or names what is missing.
func (s *Scheme) render(p expr.Piece, v *expr.View) (part []byte, missing string) {
	var ok bool
	value := p.Literal
	switch from := p.Part; from.Kind {
	case "":
	case "secret":
		return nil, ""
	case "body":
		if len(v.Body) > 0 && len(p.Filters) == 0 {
			return v.Body, ""
		}
		value = string(v.Body)
	case "timestamp":
		if value, ok = s.SignedTime(v); !ok {
			missing = "the timestamp (" + s.Timestamp[0].Phrase() + ")"
		}
	default:
		if value, ok = from.Get(v); !ok {
			missing = from.Phrase()
		}
	}
	return append([]byte{}, p.Filter(value, nil)...), missing
}

// decoded returns the signatures that are well formed.
func (s *Scheme) decoded(c Claim) [][]byte {
	var raws [][]byte
	for _, text := range c.Signatures {
		if raw, ok := s.Encoding.Decode(text); ok && s.Algorithm.Fits(len(raw)) {
			raws = append(raws, raw)
		}
	}
	return raws
}

// WhyMalformed says why the claims cannot be signatures of this scheme, or returns "".
func (s *Scheme) WhyMalformed(claims []Claim) string {
	for _, c := range claims {
		switch where := s.Signature.Phrase(); {
		case c.Malformed != "":
			return c.Malformed
		case len(c.Signatures) == 0 && s.Prefix != "":
			return fmt.Sprintf("%s holds no value that starts with %q.", textutil.Capitalise(where), s.Prefix)
		case len(s.decoded(c)) == 0:
			return fmt.Sprintf("%s is not %s in %s.", textutil.Capitalise(where), s.Algorithm, s.Encoding)
		}
	}
	return ""
}

// Match returns the key under which every claim holds.
func (s *Scheme) Match(claims []Claim, keys []crypt.Key) (crypt.Key, bool) {
	for _, k := range keys {
		fails := func(c Claim) bool { return c.Malformed != "" || c.BodyMismatch != "" || !s.SignedBy(k, c) }
		if len(claims) > 0 && !slices.ContainsFunc(claims, fails) {
			return k, true
		}
	}
	return crypt.Key{}, false
}

func (s *Scheme) SignedBy(k crypt.Key, c Claim) bool {
	signatures := s.decoded(c)
	for i := 0; i < len(c.Messages) && len(signatures) > 0; i++ {
		digest := s.Algorithm.Digest(k, c.Messages[i])
		if slices.ContainsFunc(signatures, func(signature []byte) bool { return s.Algorithm.Matches(k, digest, signature) }) {
			return true
		}
	}
	return false
}
