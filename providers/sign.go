package providers

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/hookeye/hookeye/capture"
)

// signer is a scheme with a key that can sign for it.
type signer struct {
	scheme *scheme
	key    key
}

// Resign returns edited, which was made from original, signed as of now in the
// ways that original was and with the secret that verified it, if one did.
func (p *Provider) Resign(original, edited *capture.Request, keys *Keyring, now time.Time) (*capture.Request, error) {
	signers, err := p.signersLike(newView(original), keys)
	if err != nil {
		return nil, err
	}
	if len(signers) == 0 {
		return edited, nil
	}
	return signAll(edited, signers, now)
}

// Renew returns the request with a fresh timestamp and signature. It returns r
// itself if no timestamp is signed. It refuses a signature that is not right
// under today's secrets, so renewing never makes a bad request good.
func (p *Provider) Renew(r *capture.Request, keys *Keyring, now time.Time) (*capture.Request, error) {
	v := newView(r)
	timestamped := func(s *scheme) bool { _, dated := s.timestamp(v); return dated && s.present(v) }
	if !slices.ContainsFunc(p.def.Schemes, timestamped) {
		return r, nil
	}
	switch j := p.judge(v, keys); {
	case j.Status == Unchecked:
		return nil, errors.New("its secret is not known")
	case !j.Matched():
		return nil, errors.New("its signature is not right under the secrets in force")
	}
	return p.Resign(r, r, keys, now)
}

// signersLike returns signers for the signatures that a request carries, or
// that it ought to carry if it has none.
func (p *Provider) signersLike(v *view, ring *Keyring) ([]signer, error) {
	j := p.judgeSignature(v, ring)
	switch {
	case !p.Known() && judgeStranger(v.Request).Status == Unchecked:
		return nil, errors.New("its signing scheme is not known")
	case j.Status == Unsigned:
		return nil, nil
	}
	schemes := slices.DeleteFunc(slices.Clone(p.def.Schemes), func(s *scheme) bool {
		if j.scheme == nil {
			return !s.When.holds(v)
		}
		return !s.present(v)
	})
	if j.Matched() {
		if signers, err := p.signers(schemes, ring.only(p, j.keys[0].secret)); err == nil {
			return signers, nil
		}
	}
	return p.signers(schemes, ring)
}

func (p *Provider) signers(schemes []*scheme, ring *Keyring) ([]signer, error) {
	var signers []signer
	var withheld error
	for _, s := range schemes {
		for _, k := range ring.keys(p, s) {
			if s.Algorithm.asymmetric() && k.private == nil {
				continue
			}
			if s.Algorithm.family == familyToken {
				err := ring.withheld(p, k.secret)
				withheld = cmp.Or(withheld, err)
				// A signing secret must never also go out in clear as a token.
				if err != nil || isSigningKey(k.secret, schemes) {
					continue
				}
			}
			signers = append(signers, signer{s, k})
			break
		}
	}
	if len(signers) == 0 && len(schemes) > 0 {
		return nil, cmp.Or(withheld, p.cannotSign(schemes[0], ring))
	}
	return signers, nil
}

func isSigningKey(secret Secret, schemes []*scheme) bool {
	return slices.ContainsFunc(schemes, func(s *scheme) bool {
		_, usable := s.deriveKey(secret)
		return usable && s.Algorithm.family != familyToken
	})
}

func (p *Provider) cannotSign(s *scheme, ring *Keyring) error {
	id := p.def.ID
	switch secrets := ring.of(p); {
	case s.Algorithm.asymmetric():
		also := ""
		if s.pairsSecretWithKey() {
			also = fmt.Sprintf(" and your webhook id with --secret %s=VALUE", id)
		}
		return fmt.Errorf("%s signs with a private key that only it has; make your own (openssl genpkey %s -out key.pem), give it with --secret %s=@key.pem%s, and have the app trust its public key",
			p.def.Name, genpkeyOptions[s.Algorithm.family], id, also)
	case len(secrets) > 0:
		return fmt.Errorf("the %s secret from %s is not %s", p.def.Name, secrets[0].Source, s.keyShape())
	}
	return fmt.Errorf("no secret is set for %s; give it with --secret %s=VALUE", p.def.Name, id)
}

var genpkeyOptions = map[family]string{
	familyRSA:     "-algorithm RSA",
	familyECDSA:   "-algorithm EC -pkeyopt ec_paramgen_curve:P-256",
	familyEd25519: "-algorithm ED25519",
}

func signAll(r *capture.Request, signers []signer, at time.Time) (*capture.Request, error) {
	r, err := stampAll(r, signers, at)
	if err != nil {
		return nil, err
	}
	return sealAll(r, signers)
}

// stampAll returns a copy of r dated at.
func stampAll(r *capture.Request, signers []signer, at time.Time) (*capture.Request, error) {
	r = r.Clone()
	r.ReceivedAt = at
	for _, sg := range signers {
		s := sg.scheme
		for _, place := range s.Timestamp {
			previous, present := place.get(newView(r))
			// A user's own body gains no field unless the signature needs it.
			if !present && place.inBody() && !s.Signed.uses("timestamp") {
				continue
			}
			if err := place.set(r, s.TimestampFormat.format(at, previous), cmp.Or(s.Separator, ",")); err != nil {
				return nil, err
			}
		}
	}
	return r, nil
}

// sealAll returns a copy of r with signatures over it as it stands.
func sealAll(r *capture.Request, signers []signer) (*capture.Request, error) {
	r = r.Clone()
	for _, sg := range signers {
		if err := sg.seal(r); err != nil {
			return nil, err
		}
	}
	return r, nil
}

func (sg signer) seal(r *capture.Request) error {
	s := sg.scheme
	if s.Function.prepare != nil {
		if err := s.Function.prepare(s, r); err != nil {
			return err
		}
	}
	claims := s.claims(newView(r))
	if len(claims) == 0 {
		return errors.New("the body holds nothing that this scheme signs")
	}
	for nth, c := range claims {
		if c.ambiguous {
			return errors.New(strings.TrimSuffix(strings.ToLower(c.malformed[:1])+c.malformed[1:], "."))
		}
		if c.malformed != "" && s.Function.name == "" {
			return fmt.Errorf("%s (hint: add it to the body or the headers)", strings.TrimSuffix(strings.Replace(c.malformed, "The", "the", 1), "."))
		}
		signature, err := s.Algorithm.sign(sg.key, c.messages[0])
		if err != nil {
			return err
		}
		if err := s.place(r, nth, s.Encoding.encode(signature)); err != nil {
			return err
		}
	}
	return nil
}

// place writes a signature in place of the scheme's old ones. "" removes them.
func (s *scheme) place(r *capture.Request, nth int, signature string) error {
	if s.Function.place != nil {
		return s.Function.place(s, r, nth, signature)
	}
	for n := 2; s.Numbered && n <= maxSignatures; n++ {
		r.Headers = r.Headers.Without(s.numberedHeader(n))
	}
	if signature == "" {
		s.Signature.remove(r)
		return nil
	}
	var kept []string
	if field, _ := s.Signature.get(newView(r)); s.Separator != "" && !s.PrefixOptional {
		kept = slices.DeleteFunc(s.entries(field), func(entry string) bool {
			return entry == "" || strings.HasPrefix(strings.TrimSpace(entry), s.Prefix)
		})
	}
	return s.Signature.set(r, strings.Join(append(kept, s.Prefix+signature+s.closingQuote()), s.Separator), cmp.Or(s.Separator, ","))
}
