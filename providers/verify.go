package providers

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/hookeye/hookeye/capture"
)

// judgement is a verdict with what it was reached by.
type judgement struct {
	Verdict
	scheme *scheme // nil if the request carries no signature
	keys   []key   // those tried; after a match, only the one that matched
	// credential is set when a credential sent in clear, not the signature, failed.
	credential *credential
}

// Verify judges a request's signature as of its arrival. It is quick, and
// leaves empty a cause that would take a search: Explain finds that.
func (p *Provider) Verify(r *capture.Request, keys *Keyring) Verdict {
	return p.verify(newView(r), keys)
}

func (p *Provider) verify(v *view, keys *Keyring) Verdict {
	j := p.judge(v, keys)
	if j.Unexplained() && (j.credential != nil || j.scheme == nil || j.scheme.Algorithm.family == familyToken) {
		return p.explain(context.Background(), j, v, keys)
	}
	return j.Verdict
}

func (p *Provider) judge(v *view, ring *Keyring) judgement {
	if !p.Known() {
		return judgement{Verdict: judgeStranger(v.Request)}
	}
	return p.withCredentials(p.judgeSignature(v, ring), v, ring)
}

func (p *Provider) judgeSignature(v *view, ring *Keyring) judgement {
	schemes := p.schemesToTry(v.as(p), ring)
	if len(schemes) == 0 {
		return judgement{Verdict: p.judgeAbsence(v, ring)}
	}
	var first judgement
	for i, s := range schemes {
		j := p.judgeScheme(s, v, ring)
		if j.Matched() {
			return j
		}
		if i == 0 || len(first.scheme.signatures(v)) == 0 && len(s.signatures(v)) > 0 {
			first = j
		}
	}
	return first
}

// schemesToTry returns the first scheme that is present and has a key, with
// those that share its field. A weaker signature beside it, such as GitHub's
// SHA-1, cannot make up for it.
func (p *Provider) schemesToTry(v *view, ring *Keyring) []*scheme {
	var present []*scheme
	for _, s := range p.def.Schemes {
		if s.present(v) {
			present = append(present, s)
		}
	}
	if len(present) < 2 {
		return present
	}
	chosen := present[max(0, slices.IndexFunc(present, func(s *scheme) bool { return len(ring.keys(p, s)) > 0 }))]
	return slices.DeleteFunc(present, func(s *scheme) bool { return s.Signature != chosen.Signature })
}

func (p *Provider) judgeAbsence(v *view, ring *Keyring) Verdict {
	switch {
	case len(p.def.Schemes) == 0 || anyHolds(p.def.UnsignedIf, p.namedView(v)):
		return Verdict{Status: Unsigned, Detail: p.def.Name + " does not sign this call."}
	case len(ring.of(p)) == 0:
		return Verdict{Status: Unsigned, Detail: "There is no signature, and no secret is set that would call for one."}
	}
	due := p.def.Schemes[max(0, slices.IndexFunc(p.def.Schemes, func(s *scheme) bool { return s.When.holds(v) }))]
	return Verdict{
		Status: Fail,
		Detail: fmt.Sprintf("A secret is set for %s, but %s is missing.", p.def.Name, due.Signature.phrase()),
		Fix:    "Turn on signing at the provider, and check that nothing on the way drops the signature.",
	}
}

func (p *Provider) judgeScheme(s *scheme, v *view, ring *Keyring) judgement {
	j := judgement{scheme: s}
	var obstacle Verdict
	if j.keys, obstacle = p.keysFor(s, v, ring); len(j.keys) == 0 {
		j.Verdict = obstacle
		return j
	}
	claims := s.claims(v)
	if verdict, found := ambiguousVerdict(claims); found {
		j.Verdict = verdict
		return j
	}
	matched, ok := s.match(claims, j.keys)
	if !ok {
		j.Verdict = Verdict{Status: Fail, Detail: cmp.Or(s.flaw(claims), "The signature does not match.") + j.keys[0].weakness()}
		return j
	}
	j.keys = []key{matched}
	j.Verdict = p.judgeAge(s, v)
	if j.Status == Pass {
		j.Detail = "The " + s.noun() + " matches the " + s.keyNoun() + " from " + cmp.Or(matched.secret.Source, "the keyring") + "."
		if !s.signsBody() && s.Algorithm.family != familyToken {
			j.Detail += " It does not cover " + s.uncovered() + "."
		}
	}
	if j.Matched() {
		j.SecretSource = matched.secret.Source
		j.Detail += matched.weakness()
	}
	return j
}

func (s *scheme) noun() string {
	if s.Algorithm.family == familyToken {
		return "token"
	}
	return "signature"
}

func (s *scheme) keyNoun() string {
	if s.Algorithm.asymmetric() {
		return "key"
	}
	return "secret"
}

// keysFor returns the keys to try, or else the verdict that their lack leads to.
func (p *Provider) keysFor(s *scheme, v *view, ring *Keyring) ([]key, Verdict) {
	if keys := ring.keys(p, s); len(keys) > 0 {
		return keys, Verdict{}
	}
	secrets := ring.of(p)
	noSecret := Verdict{
		Status: Unchecked, Cause: NoSecret,
		Detail: fmt.Sprintf("No %s is set for %s.", s.keyNoun(), p.def.Name),
		Fix:    strings.TrimSpace(fmt.Sprintf("Give it with --secret %s=%s. %s", p.def.ID, s.secretForm(), p.def.SecretHelp)),
	}
	switch {
	case s.pairsSecretWithKey() && len(withSignedSecrets(key{}, secrets)) == 0:
		noSecret.Detail = fmt.Sprintf("The signature covers a value from your %s settings, and none is set.", p.def.Name)
		return nil, noSecret
	case s.Certificate.URL.kind != "":
		return p.fetchKeys(s, v, ring)
	case len(secrets) == 0:
		return nil, noSecret
	}
	return nil, Verdict{Status: Fail, Detail: fmt.Sprintf("The secret from %s is not %s.", secrets[0].Source, s.keyShape())}
}

func (s *scheme) secretForm() string {
	if s.Algorithm.asymmetric() && !s.pairsSecretWithKey() {
		return "@FILE"
	}
	return "VALUE"
}

func (s *scheme) keyShape() string {
	switch {
	case s.Algorithm.asymmetric():
		return "a certificate or key that " + s.Algorithm.String() + " can use"
	case len(s.KeyPrefixes) > 0:
		return s.KeyPrefixes[0] + " followed by " + s.Key.name
	case s.KeyPattern.Regexp != nil:
		return "of the form " + s.KeyPattern.String()
	}
	return "valid " + s.Key.name
}

func (p *Provider) fetchKeys(s *scheme, v *view, ring *Keyring) ([]key, Verdict) {
	verdict := Verdict{
		Status: Unchecked, Cause: NoCertificate,
		Fix: fmt.Sprintf("Save the provider's certificate and give it with --secret %s=@FILE.", p.def.ID),
	}
	url, allowed := s.Certificate.get(v)
	if !allowed {
		verdict.Detail = fmt.Sprintf("The certificate URL %q is not one of %s's own, so it was not fetched.", clip(url, maxLabel), p.def.Name)
		return nil, verdict
	}
	verdict.Detail = "No certificate is configured, and none could be fetched."
	if ring.fetch == nil {
		return nil, verdict
	}
	pem, err := ring.fetch(url)
	if err != nil {
		verdict.Detail = fmt.Sprintf("The certificate could not be fetched: %v.", err)
		return nil, verdict
	}
	return s.deriveKeys(append(ring.of(p), Secret{Name: p.def.ID, Value: pem, Source: url})), verdict
}

// judgeAge judges a signature that matches by its timestamp.
func (p *Provider) judgeAge(s *scheme, v *view) Verdict {
	tolerance := p.tolerance(s)
	text, present := s.timestamp(v)
	if tolerance == 0 || !present {
		return Verdict{Status: Pass}
	}
	signedAt, ok := s.TimestampFormat.parse(text)
	if !ok {
		return Verdict{
			Status: Fail, Cause: SignatureMalformed,
			Detail: fmt.Sprintf("The digest is right, but the timestamp %q is not in the form %s.", clip(text, 40), s.TimestampFormat.name),
			Fix:    "Have the sender write the timestamp as " + p.def.Name + " does.",
		}
	}
	arrival := v.ReceivedAt
	if s.TimestampFormat == unixSeconds {
		arrival = arrival.Truncate(time.Second) // the libraries compare whole seconds
	}
	switch age := arrival.Sub(signedAt); {
	case age > tolerance:
		return Verdict{
			Status: Stale,
			Detail: fmt.Sprintf("The signature is right, but was %s old on arrival and %s allows %s (%.0f s): the delivery was delayed or replayed, or a clock is wrong.",
				spell(age), p.def.Name, spell(tolerance), tolerance.Seconds()),
			Fix: "Check this machine's clock. A plain resend renews the timestamp.",
		}
	case age < -tolerance && !s.FutureAllowed:
		return Verdict{
			Status: Stale,
			Detail: fmt.Sprintf("The signature is right, but was dated %s in the future on arrival and %s allows %s (%.0f s): a clock is wrong.",
				spell(age), p.def.Name, spell(tolerance), tolerance.Seconds()),
			Fix: "Set this machine's clock, or the sender's.",
		}
	}
	return Verdict{Status: Pass}
}

func (p *Provider) tolerance(s *scheme) time.Duration {
	if p.def.doubts("tolerance") {
		return 0
	}
	return s.Tolerance.Duration
}
