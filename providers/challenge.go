package providers

import (
	"regexp"
	"slices"
)

// A handshake's signature is made with the key that signs deliveries, so no text
// may be both a challenge and a payload. A handshake signs only a challenge, and
// a signature over a challenge never passes.

const maxChallenge = 1000

// challengeShape has none of the punctuation that JSON, XML, forms and signed strings need.
var challengeShape = regexp.MustCompile(`^[\w+/-]+={0,2}$`)

// challenge is the text that one answer will sign: what has the shape and passes these tests.
type challenge []test

func (c challenge) admits(text string) bool {
	return len(text) <= maxChallenge && challengeShape.MatchString(text) &&
		!slices.ContainsFunc(c, func(t test) bool { return t.accepts(text) == t.negated })
}

// challenges returns one for each placeholder that the answer signs.
func (a *answer) challenges() []challenge {
	var all []challenge
	for _, p := range a.Body.pieces {
		at := slices.Index(p.filters, "sign")
		if at < 0 {
			continue
		}
		// After another filter, the tests say nothing about what is signed.
		unfiltered := !slices.Contains(p.filters[1:], "sign")
		all = append(all, slices.DeleteFunc(slices.Clone(a.When.tests), func(t test) bool { return !unfiltered || t.source != p.source }))
	}
	return all
}

func isChallenge(challenges []challenge, text string) bool {
	return slices.ContainsFunc(challenges, func(c challenge) bool { return c.admits(text) })
}

// signsChallenge reports whether a handshake would have made this claim's signature for anyone.
func (s *scheme) signsChallenge(c claim) bool {
	return len(s.challenges) > 0 && slices.ContainsFunc(c.messages, func(m message) bool {
		return m.size() <= maxChallenge && isChallenge(s.challenges, string(m.join(" ")))
	})
}
