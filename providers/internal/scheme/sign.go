package scheme

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/hookeye/hookeye/capture"
	"github.com/hookeye/hookeye/providers/internal/crypt"
	"github.com/hookeye/hookeye/providers/internal/expr"
)

// Signer is a scheme with a key that can sign for it.
type Signer struct {
	Scheme *Scheme
	Key    crypt.Key
}

func SignAll(r *capture.Request, signers []Signer, at time.Time) (*capture.Request, error) {
	r, err := StampAll(r, signers, at)
	if err != nil {
		return nil, err
	}
	return SealAll(r, signers)
}

// StampAll returns a copy of r dated at.
func StampAll(r *capture.Request, signers []Signer, at time.Time) (*capture.Request, error) {
	r = r.Clone()
	r.ReceivedAt = at
	for _, sg := range signers {
		s := sg.Scheme
		for _, place := range s.Timestamp {
			previous, present := place.Get(expr.NewView(r))
			// A user's own body gains no field unless the signature needs it.
			if !present && place.InBody() && !s.Signed.Uses("timestamp") {
				continue
			}
			if err := place.Set(r, s.TimestampFormat.Format(at, previous), cmp.Or(s.Separator, ",")); err != nil {
				return nil, err
			}
		}
	}
	return r, nil
}

// SealAll returns a copy of r with signatures over it as it stands.
func SealAll(r *capture.Request, signers []Signer) (*capture.Request, error) {
	r = r.Clone()
	for _, sg := range signers {
		if err := sg.seal(r); err != nil {
			return nil, err
		}
	}
	return r, nil
}

func (sg Signer) seal(r *capture.Request) error {
	s := sg.Scheme
	if s.Function.prepare != nil {
		if err := s.Function.prepare(s, r); err != nil {
			return err
		}
	}
	claims := s.Claims(expr.NewView(r))
	if len(claims) == 0 {
		return errors.New("the body holds nothing that this scheme signs")
	}
	for nth, c := range claims {
		if c.ambiguous {
			return errors.New(strings.TrimSuffix(strings.ToLower(c.Malformed[:1])+c.Malformed[1:], "."))
		}
		if c.Malformed != "" && s.Function.Name == "" {
			return fmt.Errorf("%s (hint: add it to the body or the headers)", strings.TrimSuffix(strings.Replace(c.Malformed, "The", "the", 1), "."))
		}
		signature, err := s.Algorithm.Sign(sg.Key, c.Messages[0])
		if err != nil {
			return err
		}
		if err := s.Place(r, nth, s.Encoding.Encode(signature)); err != nil {
			return err
		}
	}
	return nil
}

// Place writes a signature in place of the scheme's old ones. "" removes them.
func (s *Scheme) Place(r *capture.Request, nth int, signature string) error {
	if s.Function.Place != nil {
		return s.Function.Place(s, r, nth, signature)
	}
	for n := 2; s.Numbered && n <= MaxSignatures; n++ {
		r.Headers = r.Headers.Without(s.numberedHeader(n))
	}
	if signature == "" {
		s.Signature.Remove(r)
		return nil
	}
	var kept []string
	if field, _ := s.Signature.Get(expr.NewView(r)); s.Separator != "" && !s.PrefixOptional {
		kept = slices.DeleteFunc(s.entries(field), func(entry string) bool {
			return entry == "" || strings.HasPrefix(strings.TrimSpace(entry), s.Prefix)
		})
	}
	return s.Signature.Set(r, strings.Join(append(kept, s.Prefix+signature+s.closingQuote()), s.Separator), cmp.Or(s.Separator, ","))
}
