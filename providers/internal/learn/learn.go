// Package learn searches for the scheme of an unknown sender, given a request and its secret.
package learn

import (
	"bytes"
	"errors"
	"fmt"
	"iter"
	"regexp"
	"slices"
	"strings"

	"github.com/dustin/go-humanize"

	"github.com/hookeye/hookeye/capture"
	"github.com/hookeye/hookeye/providers/internal/crypt"
	"github.com/hookeye/hookeye/providers/internal/expr"
	"github.com/hookeye/hookeye/providers/internal/spec"
	"github.com/hookeye/hookeye/providers/internal/textutil"
	"github.com/hookeye/hookeye/providers/internal/verdict"
)

// ErrNotLearnt is wrapped by Learn's error when no scheme matches.
var ErrNotLearnt = errors.New("no scheme matches")

// The search stops after hashing this many bytes, which takes some seconds.
const learnBudget = 6 << 30

// Learn searches for the scheme by which a request was signed with this secret.
// It returns a [[provider]] table with the secret's name as its id.
func Learn(r *capture.Request, secret verdict.Secret) (table string, err error) {
	if !spec.ValidID.MatchString(secret.Name) || secret.Name == spec.UnknownID {
		return "", fmt.Errorf("%q cannot name a provider; use letters, digits, - and _", secret.Name)
	}
	l := &learner{view: expr.NewView(r), budget: learnBudget, candidates: findCandidates(r)}
	if len(l.digests) == 0 {
		return "", fmt.Errorf("%w: tried every header and labelled part of one, "+
			"and none is a hex or base64 value as long as a digest from MD5 to SHA-512", ErrNotLearnt)
	}
	l.keys, l.labels = keyGuesses(secret.Value), versionLabels(l.digests)
	for size := 1; size <= 5 && l.budget > 0; size++ {
		for parts := range l.partLists(size) {
			if found, ok := l.try(parts); ok {
				return found.table(secret.Name, l.view), nil
			}
			if l.budget <= 0 {
				break
			}
		}
	}
	return "", fmt.Errorf("%w: %s", ErrNotLearnt, l.summary())
}

type learner struct {
	candidates
	view   *expr.View
	keys   []keyGuess
	labels []string
	budget int64
	tries  int64
}

type keyGuess struct {
	derivation, prefix string
	bytes              []byte
}

var keyPrefix = regexp.MustCompile(`^[a-z]+[_-]([a-z]+_)?`)

func keyGuesses(secret string) []keyGuess {
	var guesses []keyGuess
	prefixes := []string{"", keyPrefix.FindString(secret), secret[:strings.IndexByte(secret, '_')+1]}
	for _, prefix := range textutil.Unique(prefixes) {
		for _, d := range crypt.Derivations[:3] { // text, hex and base64
			if raw, err := d.Derive(secret[len(prefix):]); err == nil && len(raw) > 0 {
				guesses = append(guesses, keyGuess{d.Name, prefix, raw})
			}
		}
	}
	return guesses
}

// partLists yields every ordering of size parts, at most one of each kind. The
// body is one of them, since a scheme that leaves it out protects nothing.
func (l *learner) partLists(size int) iter.Seq[[]value] {
	v := l.view
	kinds := [][]value{
		l.timestamps,
		l.ids,
		{{placeholder: "${method}", text: []byte(v.Method)}},
		{
			{placeholder: "${url}", text: []byte(v.URL)},
			{placeholder: "${target}", text: []byte(v.Target())},
			{placeholder: "${path}", text: []byte(v.Path())},
		},
	}
	return func(yield func([]value) bool) {
		var choose func(chosen []value, next int) bool
		choose = func(chosen []value, next int) bool {
			if len(chosen) == size {
				for order := range textutil.Permutations(chosen) {
					if !yield(order) {
						return false
					}
				}
				return true
			}
			for kind := next; kind < len(kinds); kind++ {
				for _, part := range kinds[kind] {
					repeated := slices.ContainsFunc(chosen, func(c value) bool { return c.placeholder == part.placeholder })
					if !repeated && !choose(append(slices.Clip(chosen), part), kind+1) {
						return false
					}
				}
			}
			return true
		}
		choose([]value{{placeholder: "${body}", text: v.Body}}, 0)
	}
}

var learnSeparators = []string{"", ".", ":", "|", "\n", ",", ";", "-", "_", " ", "&", "+", "/", "\r\n"}

// match is a scheme that matched.
type match struct {
	digest    digestCandidate
	algorithm crypt.Algorithm
	key       keyGuess
	signed    []value
}

func (l *learner) try(parts []value) (match, bool) {
	for signed := range l.joinings(parts) {
		if found, ok := l.hashAll(signed, crypt.HMAC); ok {
			return found, true
		}
	}
	// A plain hash has the secret among its parts. With many parts it is at an end.
	secret := value{placeholder: "${secret}", isSecret: true}
	for at := 0; at <= len(parts); at++ {
		if len(parts) > 3 && at > 0 && at < len(parts) {
			continue
		}
		for signed := range l.joinings(slices.Insert(slices.Clone(parts), at, secret)) {
			if found, ok := l.hashAll(signed, crypt.PlainHash); ok {
				return found, true
			}
		}
	}
	return match{}, false
}

func literal(text string) value {
	return value{placeholder: text, text: []byte(text)}
}

// versionLabels returns the words that may stand in front of a signed string.
func versionLabels(digests []digestCandidate) []string {
	labels := []string{"v0", "v1"}
	for _, d := range digests {
		labels = append(labels, strings.TrimRight(d.prefix, "=,: "))
	}
	return slices.DeleteFunc(textutil.Unique(labels), func(label string) bool { return label == "" || len(label) > 12 })
}

// joinings yields the parts with separators between them, and with a version
// label in front or a separator behind where the list is short.
func (l *learner) joinings(parts []value) iter.Seq[[]value] {
	join := func(parts []value, separators ...string) []value {
		joined := []value{parts[0]}
		for i, part := range parts[1:] {
			joined = append(joined, literal(separators[i%len(separators)]), part)
		}
		return joined
	}
	return func(yield func([]value) bool) {
		for i, separator := range learnSeparators {
			if (i == 0 || len(parts) > 1) && !yield(join(parts, separator)) {
				return
			}
			if len(parts) > 3 {
				continue
			}
			if i > 0 && !yield(append(join(parts, separator), literal(separator))) {
				return
			}
			for _, label := range l.labels {
				if i < 5 && !yield(join(append([]value{literal(label)}, parts...), separator)) {
					return
				}
			}
			for j := 0; j < 5 && i < 5 && len(parts) == 3; j++ {
				if j != i && !yield(join(parts, separator, learnSeparators[j])) {
					return
				}
			}
		}
	}
}

func (l *learner) hashAll(signed []value, f crypt.Family) (match, bool) {
	m := make(crypt.Input, len(signed))
	for i, part := range signed {
		m[i] = crypt.Chunk{Bytes: part.text}
		if part.isSecret {
			m[i] = crypt.PlainSecret
		}
	}
	size := 512 + m.Size()
	for _, a := range crypt.Algorithms {
		fits := func(d digestCandidate) bool { return a.Fits(len(d.bytes)) }
		if a.Family != f || l.budget <= 0 || !slices.ContainsFunc(l.digests, fits) {
			continue
		}
		for _, k := range l.keys {
			l.tries++
			l.budget -= int64(size)
			sum := a.Digest(crypt.Key{Bytes: k.bytes}, m)
			if i := slices.IndexFunc(l.digests, func(d digestCandidate) bool { return bytes.Equal(d.bytes, sum) }); i >= 0 {
				return match{l.digests[i], a, k, signed}, true
			}
		}
	}
	return match{}, false
}

func (l *learner) summary() string {
	var headers []string
	for _, d := range l.digests {
		headers = append(headers, d.header)
	}
	text := fmt.Sprintf("tried %s combinations against %s: HMAC and plain hashes from MD5 to SHA-512 in hex and base64; "+
		"the key as text, hex and base64; the body with timestamp (%d candidates), id (%d), "+
		"method and URL in every order and with %d separators",
		humanize.Comma(l.tries), textutil.JoinWords(textutil.Unique(headers), "and"),
		len(l.timestamps), len(l.ids), len(learnSeparators))
	if l.budget <= 0 {
		text += "; the search stopped at its limit, so try a smaller delivery"
	}
	return text
}
