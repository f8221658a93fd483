package providers

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/hookeye/hookeye/capture"
)

// Explain is Verify, and for a failure it also searches for the cause. The
// search is bounded: milliseconds for a usual body, seconds for the largest. If
// ctx ends first, the cause is left empty.
func (p *Provider) Explain(ctx context.Context, r *capture.Request, keys *Keyring) Verdict {
	v := p.view(r)
	return p.explain(ctx, p.judge(v, keys), v, keys)
}

func (p *Provider) explain(ctx context.Context, j judgement, v *view, keys *Keyring) Verdict {
	switch {
	case !j.Unexplained():
		return j.Verdict
	case j.credential != nil:
		return p.explainCredential(j, v, keys)
	case j.scheme == nil:
		if verdict, ok := p.credentialAsKey(v, keys); ok {
			return verdict
		}
		j.Cause = SignatureMissing
		return j.Verdict
	}
	q := &inquiry{ctx: ctx, provider: p, scheme: j.scheme, view: v, ring: keys, keys: j.keys, claims: j.scheme.claims(v)}
	verdict := q.run()
	if ctx.Err() != nil {
		return j.Verdict
	}
	if len(j.keys) > 0 {
		verdict.Detail += j.keys[0].weakness()
	}
	return verdict
}

// inquiry is the search for why one signature does not match.
type inquiry struct {
	ctx      context.Context
	provider *Provider
	scheme   *scheme
	view     *view
	ring     *Keyring
	keys     []key
	claims   []claim

	budget   int // what the current step may still spend, in bytes hashed
	headSize int
	cutShort bool
}

// What one try costs beyond the body, counted as bytes hashed.
const (
	hashCost      = 2 << 10
	publicKeyCost = 16 << 10
	stepBudget    = 32 << 20
	// Parsing a byte costs as much as hashing this many.
	parseCost = 3
)

func (q *inquiry) run() Verdict {
	q.headSize = len(q.view.URL) + len(q.view.Headers.AppendTo(nil))
	// The smallest change comes first, and wins where several fit.
	steps := []func() (Verdict, bool){q.damagedSecret, q.misplacedSecret}
	if q.scheme.Algorithm.family != familyToken {
		steps = append(steps, q.looseHeader, q.changedBody(bodyChanges[0]), q.changedBody(bodyChanges[1]),
			q.changedBody(bodyChanges[2]), q.otherURL, q.otherScheme, q.damagedSecretAndBody)
	}
	for _, step := range steps {
		q.budget = max(stepBudget, 12*len(q.view.Body))
		if verdict, found := step(); found || q.ctx.Err() != nil {
			return verdict
		}
	}
	if verdict, ok := q.provider.credentialAsKey(q.view, q.ring); ok {
		return verdict
	}
	return q.unproven()
}

// try reports whether the claims hold under one of the keys, and charges for it.
func (q *inquiry) try(s *scheme, claims []claim, keys []key) (key, bool) {
	cost := hashCost
	if s.Algorithm.asymmetric() {
		cost = publicKeyCost
	}
	for _, c := range claims[:min(1, len(claims))] {
		for _, m := range c.messages {
			q.budget -= len(keys) * (cost*max(1, len(c.signatures)) + max(m.size(), len(q.view.Body)))
		}
	}
	q.budget -= q.headSize
	return s.match(claims, keys)
}

// reread returns the claims of a variant of the request, and charges for parsing it.
func (q *inquiry) reread(v *view) []claim {
	if !q.scheme.Signed.uses("body") {
		q.budget -= parseCost * (len(v.Content().Text) + len(v.URL))
	}
	return q.scheme.claims(v.as(q.provider))
}

func (q *inquiry) exhausted() bool {
	q.cutShort = q.cutShort || q.budget <= 0
	return q.budget <= 0 || q.ctx.Err() != nil
}

func proven(cause Cause, k key, detail, fix string) (Verdict, bool) {
	return Verdict{Status: Fail, Cause: cause, Detail: detail, Fix: fix, SecretSource: k.secret.Source}, true
}

func (q *inquiry) otherURL() (Verdict, bool) {
	if !q.scheme.signsURL() || len(q.keys) == 0 {
		return Verdict{}, false
	}
	for url := range urlVariants(q.view.Request) {
		if k, ok := q.try(q.scheme, q.reread(&view{Message: q.view.WithURL(url)}), q.keys); ok {
			signed, _ := q.provider.Mask(&capture.Request{URL: url}, q.ring)
			arrived, _ := q.provider.Mask(&capture.Request{URL: q.view.URL}, q.ring)
			return proven(URLDiffers, k,
				fmt.Sprintf("It was signed for %s but arrived as %s.", signed.URL, arrived.URL),
				"Give the address registered at the provider with --public-url, and have the app verify against that same address.")
		}
		if q.exhausted() {
			break
		}
	}
	return Verdict{}, false
}

// loosened returns the claims with every value that a tolerant reader would take for a signature.
func (q *inquiry) loosened() []claim {
	claims := slices.Clone(q.claims)
	if len(claims) != 1 || q.scheme.Signature.kind != "header" {
		return claims
	}
	found := slices.Clone(claims[0].signatures)
	for _, field := range q.scheme.fields(q.view) {
		for entry := range strings.FieldsFuncSeq(field, func(r rune) bool { return strings.ContainsRune(",; \t\"", r) }) {
			_, unlabelled, _ := strings.Cut(entry, "=")
			found = append(found, entry, unlabelled)
		}
	}
	found = slices.DeleteFunc(unique(found), func(text string) bool { return len(text) < 20 })
	claims[0].signatures = found[:min(len(found), maxSignatures)]
	return claims
}

func (q *inquiry) looseHeader() (Verdict, bool) {
	k, ok := q.try(q.scheme, q.loosened(), q.keys)
	if !ok {
		return Verdict{}, false
	}
	return proven(SignatureMalformed, k,
		fmt.Sprintf("The digest is right, but the spacing or labels of %s are not as %s writes them, so its library will refuse it.",
			q.scheme.Signature.phrase(), q.provider.def.Name),
		"Find what rewrites that header on the way, and pass it through unchanged.")
}

func (q *inquiry) otherScheme() (Verdict, bool) {
	claims, due := q.loosened(), q.scheme
	for _, a := range algorithms {
		for _, e := range append(slices.Clone(strictEncodings), encodingBase64OfHex, lenientEncodings[0]) {
			other := *due
			other.Algorithm, other.Encoding = a, e
			if a.family != due.Algorithm.family || other.flaw(claims) != "" || q.exhausted() {
				continue
			}
			if k, ok := q.try(&other, claims, q.keys); ok {
				return proven(SchemeDiffers, k,
					fmt.Sprintf("It matches as %s in %s, but %s uses %s in %s.", a, e, q.provider.def.Name, due.Algorithm, due.Encoding),
					"Have the sender use the provider's own hash and encoding, or describe this sender as a provider of its own.")
			}
		}
	}
	return Verdict{}, false
}

// unproven is the verdict when no change makes the signature match.
func (q *inquiry) unproven() Verdict {
	d, s := &q.provider.def, q.scheme
	secrets := q.ring.of(q.provider)
	verdict := Verdict{Status: Fail, Fix: strings.TrimSpace("Check the secret. " + cmp.Or(d.Mixup, d.SecretHelp))}
	if s.Algorithm.family == familyToken {
		verdict.Cause, verdict.Detail = CredentialMismatch, fmt.Sprintf("The token in %s is not the configured one.", s.Signature.phrase())
		return verdict
	}
	if flaw := s.flaw(q.claims); flaw != "" {
		verdict.Cause, verdict.Detail = SignatureMalformed, flaw
		verdict.Fix = "Check that the sender uses " + d.Name + "'s scheme, and that nothing on the way rewrites the signature."
		return verdict
	}
	for _, secret := range secrets {
		for _, kind := range d.WrongKinds {
			if kind.Pattern.MatchString(strings.Trim(secret.Value, quoteMarks+" ")) {
				verdict.Cause, verdict.Fix = SecretWrongKind, "Use the signing secret. "+d.SecretHelp
				verdict.Detail = fmt.Sprintf("Nothing matches, and the secret from %s looks like %s. This is likely the cause, but not proven.", secret.Source, kind.Is)
				return verdict
			}
		}
	}
	verdict.Cause = Mismatch
	if len(q.keys) == 0 {
		verdict.Detail = fmt.Sprintf("The secret from %s is not %s, so nothing can match. Whether the request is sound is not proven.", secrets[0].Source, s.keyShape())
		return verdict
	}
	for _, c := range q.claims {
		if c.unbound != "" && s.signedBy(q.keys[0], c) {
			verdict.Detail, verdict.Fix = c.unbound+" The signature itself is right; what changed is not proven.", "Find what alters the body on its way."
			return verdict
		}
	}
	tried := "a damaged or misplaced secret, line endings, character sets, the usual reformatting (not every key order), "
	if s.signsURL() {
		tried += "other URLs, "
	}
	tried += "and other hashes and encodings"
	if q.cutShort {
		tried += " (in part: the search is bounded)"
	}
	verdict.Detail = "Nothing matches, so the cause is not proven: either the secret is another one, or the content was altered. Ruled out: " + tried + "."
	return verdict
}
