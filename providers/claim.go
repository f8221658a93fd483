package providers

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	msg "github.com/hookeye/hookeye/internal/message"
)

// claim is one thing that a request says was signed. It holds if any of its
// signatures is right for any of its messages. Most requests make one claim;
// Adyen's make one for each item.
type claim struct {
	messages   []message
	signatures []string
	// malformed says why this cannot be a signature of the scheme.
	malformed string
	// ambiguous is set if the reason is that a signed part has two readings.
	ambiguous bool
	// unbound says why the body is not the one that the signed string vouches for.
	unbound string
}

// More signatures than any rotation needs would only be a way to burn CPU.
const maxSignatures = 16

// fields returns the raw values in which signatures travel.
func (s *scheme) fields(v *view) []string {
	values := s.Signature.all(v)
	for n := 2; s.Numbered && n <= maxSignatures; n++ {
		values = append(values, v.Headers.Values(s.numberedHeader(n))...)
	}
	return values
}

func (s *scheme) numberedHeader(n int) string {
	return strings.TrimSuffix(s.Signature.name, "1") + strconv.Itoa(n)
}

func (s *scheme) entries(field string) []string {
	if s.Separator == "" {
		return []string{field}
	}
	return strings.SplitN(field, s.Separator, 4*maxSignatures)
}

// signatures returns the encoded signatures, less their prefix.
func (s *scheme) signatures(v *view) []string {
	var found []string
	for _, field := range s.fields(v) {
		for _, entry := range s.entries(field) {
			if s.Spaces {
				entry = strings.TrimSpace(entry)
			}
			if text, ok := strings.CutPrefix(strings.TrimSuffix(entry, s.closingQuote()), s.Prefix); (ok || s.PrefixOptional) && text != "" && len(found) < maxSignatures {
				found = append(found, text)
			}
		}
	}
	return found
}

// closingQuote is what follows a signature whose prefix opens a quote.
func (s *scheme) closingQuote() string {
	if strings.HasSuffix(s.Prefix, `"`) {
		return `"`
	}
	return ""
}

// present reports whether the request tries to carry a signature of this
// scheme. Some senders without a secret send an empty header, or only the prefix.
func (s *scheme) present(v *view) bool {
	if !s.When.holds(v) {
		return false
	}
	if s.Function.present != nil {
		return s.Function.present(s, v)
	}
	if slices.ContainsFunc(s.fields(v), func(field string) bool { return field != "" && field != s.Prefix }) {
		return true
	}
	return s.checkPart(s.Signature, v) == msg.Repeated // an empty one behind a real one
}

func (s *scheme) timestamp(v *view) (string, bool) {
	for _, from := range s.Timestamp {
		if text, ok := from.get(v); ok {
			return text, true
		}
	}
	return "", false
}

// claims returns what the request says was signed. One that could mislead is malformed.
func (s *scheme) claims(v *view) []claim {
	claims := s.readClaims(v)
	part, found := s.ambiguousPart(v)
	if len(claims) == 0 && found != msg.Unambiguous {
		claims = []claim{{messages: []message{{}}}}
	}
	for i := range claims {
		if s.signsChallenge(claims[i]) {
			claims[i].malformed = "What is signed is a handshake's challenge, not a payload. Anyone can have a challenge signed."
			claims[i].ambiguous = true
		}
		claims[i].markAmbiguous(part.phrase(), found)
	}
	return claims
}

func (s *scheme) readClaims(v *view) []claim {
	if s.Function.claims != nil {
		return s.Function.claims(s, v)
	}
	c := claim{signatures: s.signatures(v)}
	signed := make(message, 0, len(s.Signed.pieces))
	for _, p := range s.Signed.pieces {
		part, missing := s.part(p, v)
		if missing != "" {
			c.malformed = fmt.Sprintf("The signature covers %s, which the request lacks.", missing)
		}
		signed = append(signed, part)
	}
	c.messages = []message{signed}
	return []claim{c}
}

// part returns one part of the signed string, or names what is missing.
func (s *scheme) part(p piece, v *view) (part []byte, missing string) {
	var ok bool
	value := p.literal
	switch from := p.source; from.kind {
	case "":
	case "secret":
		return nil, ""
	case "body":
		if len(v.Body) > 0 && len(p.filters) == 0 {
			return v.Body, ""
		}
		value = string(v.Body)
	case "timestamp":
		if value, ok = s.timestamp(v); !ok {
			missing = "the timestamp (" + s.Timestamp[0].phrase() + ")"
		}
	default:
		if value, ok = from.get(v); !ok {
			missing = from.phrase()
		}
	}
	return append([]byte{}, p.filter(value, nil)...), missing
}

// decoded returns the signatures that are well formed.
func (s *scheme) decoded(c claim) [][]byte {
	var raws [][]byte
	for _, text := range c.signatures {
		if raw, ok := s.Encoding.decode(text); ok && s.Algorithm.fits(len(raw)) {
			raws = append(raws, raw)
		}
	}
	return raws
}

// flaw says why the claims cannot be signatures of this scheme, or returns "".
func (s *scheme) flaw(claims []claim) string {
	for _, c := range claims {
		switch where := s.Signature.phrase(); {
		case c.malformed != "":
			return c.malformed
		case len(c.signatures) == 0 && s.Prefix != "":
			return fmt.Sprintf("%s holds no value that starts with %q.", capitalise(where), s.Prefix)
		case len(s.decoded(c)) == 0:
			return fmt.Sprintf("%s is not %s in %s.", capitalise(where), s.Algorithm, s.Encoding)
		}
	}
	return ""
}

// match returns the key under which every claim holds.
func (s *scheme) match(claims []claim, keys []key) (key, bool) {
	for _, k := range keys {
		fails := func(c claim) bool { return c.malformed != "" || c.unbound != "" || !s.signedBy(k, c) }
		if len(claims) > 0 && !slices.ContainsFunc(claims, fails) {
			return k, true
		}
	}
	return key{}, false
}

func (s *scheme) signedBy(k key, c claim) bool {
	signatures := s.decoded(c)
	for i := 0; i < len(c.messages) && len(signatures) > 0; i++ {
		digest := s.Algorithm.digest(k, c.messages[i])
		if slices.ContainsFunc(signatures, func(signature []byte) bool { return s.Algorithm.matches(k, digest, signature) }) {
			return true
		}
	}
	return false
}

func capitalise(text string) string {
	for _, word := range []string{"the ", "body ", "query "} {
		if strings.HasPrefix(text, word) {
			return strings.ToUpper(text[:1]) + text[1:]
		}
	}
	return text
}
