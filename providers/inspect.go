package providers

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/hookeye/hookeye/capture"
	"github.com/hookeye/hookeye/internal/mask"
)

// A signed string is shown up to this size; the payload has its own view.
const maxShownSigned = 2 << 10

// Fact is a labelled detail of a request, for display.
type Fact struct {
	Label, Value string
}

// Facts returns what the provider's description singles out in a request, such
// as the account or API version.
func (p *Provider) Facts(r *capture.Request) []Fact {
	var facts []Fact
	v := p.view(r)
	for _, f := range p.def.Facts {
		if value, complete := f.Value.value.render(v.lookup, nil); complete && f.Value.when.holds(v) {
			facts = append(facts, Fact{f.Label, clip(value, maxShownSigned)})
		}
	}
	return facts
}

// Workings shows how a request's signature is checked: the scheme, the signed
// string with any secret masked, and the expected and received values.
func (p *Provider) Workings(r *capture.Request, keys *Keyring) []Fact {
	v := newView(r)
	j := p.judgeSignature(v, keys)
	s := j.scheme
	if s == nil {
		return nil
	}
	facts := []Fact{{"Scheme", s.summary()}, {"Not covered", s.uncovered()}}
	var sources []string
	for _, k := range j.keys {
		sources = append(sources, k.secret.Source)
	}
	if len(sources) > 0 {
		facts = append(facts, Fact{"Secret from", strings.Join(slices.Compact(sources), ", ")})
	}
	if text, ok := s.timestamp(v); ok {
		if at, ok := s.TimestampFormat.parse(text); ok {
			text += fmt.Sprintf(" (%s from arrival)", spell(r.ReceivedAt.Sub(at)))
		}
		facts = append(facts, Fact{"Timestamp", clip(text, maxLabel)})
	}
	for _, c := range s.claims(v) {
		if facts = append(facts, s.workings(c, j.keys, keys)...); len(facts) > 30 {
			return append(facts, Fact{"More", "further items are checked but not shown"})
		}
	}
	return facts
}

func (s *scheme) workings(c claim, keys []key, ring *Keyring) []Fact {
	if s.Algorithm.family == familyToken {
		return nil // both the expected and the received value are the secret
	}
	shown, size := slices.Clone(c.messages[0]), c.messages[0].size()
	for i, part := range shown {
		if len(part) > maxMatched {
			shown[i] = part[:maxMatched]
		}
	}
	signed := ring.hide(string(shown.join(mask.Dots)))
	if len(signed) > maxShownSigned {
		signed = fmt.Sprintf("%s (%d bytes in all)", clip(signed, maxShownSigned), size)
	}
	var facts []Fact
	for _, k := range keys {
		if !s.Algorithm.asymmetric() {
			facts = append(facts, Fact{"Expected", s.Encoding.encode(s.Algorithm.digest(k, c.messages[0]))})
		}
	}
	for _, signature := range c.signatures {
		facts = append(facts, Fact{"Received", clip(ring.hide(signature), maxShownSigned)})
	}
	return append(facts, Fact{"Signed string", signed})
}

// summary describes the scheme in a sentence.
func (s *scheme) summary() string {
	if s.Algorithm.family == familyToken {
		return "the secret itself, sent in clear in " + s.Signature.phrase()
	}
	text := fmt.Sprintf("%s of %s; %s in %s", s.Algorithm, cmp.Or(s.Function.signed, s.Signed.words()), s.Encoding, s.Signature.phrase())
	if s.Prefix != "" {
		text += fmt.Sprintf(" after %q", s.Prefix)
	}
	if s.Key.name != "text" {
		text += "; key: " + s.Key.name + " of the secret"
	}
	return text
}

// words spells a signed string as in: timestamp + "." + body.
func (t template) words() string {
	words := make([]string, len(t.pieces))
	for i, p := range t.pieces {
		if words[i] = cmp.Or(p.source.label, p.source.name, p.source.kind); p.source.kind == "" {
			words[i] = fmt.Sprintf("%q", p.literal)
		}
	}
	return strings.Join(words, " + ")
}

func (s *scheme) signsURL() bool {
	return s.Function.signsURL || s.Signed.uses("url", "path", "target")
}

// uncovered says what anyone could change without breaking the signature.
func (s *scheme) uncovered() string {
	switch {
	case s.Uncovered != "":
		return s.Uncovered
	case s.Algorithm.family == familyToken:
		return "everything: nothing is signed"
	}
	var parts []string
	if !s.signsBody() {
		parts = append(parts, "the rest of the body")
	}
	if !s.signsURL() {
		parts = append(parts, "the URL")
	}
	parts = append(parts, "other headers")
	if len(s.Timestamp) == 0 {
		parts = append(parts, "the time (a replay verifies)")
	}
	return joinWords(parts, "and")
}
