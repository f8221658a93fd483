package scheme

import (
	"cmp"
	"encoding/base64"
	"strings"

	"github.com/hookeye/hookeye/capture"
	"github.com/hookeye/hookeye/providers/internal/crypt"
	"github.com/hookeye/hookeye/providers/internal/expr"
)

// braintreeLayout is a template whose signatures are "public key|digest", over a document in base64.
type braintreeLayout struct{ textLayout }

func (l braintreeLayout) claims(s *Scheme, v *expr.View) []Claim {
	claims := l.textLayout.claims(s, v)
	pairs := claims[0].Signatures
	claims[0].Signatures = nil
	for _, pair := range pairs {
		if _, digest, ok := strings.Cut(pair, "|"); ok {
			claims[0].Signatures = append(claims[0].Signatures, digest)
		}
	}
	return claims
}

// sign takes a body without the signed field for the document that belongs in it.
func (l braintreeLayout) sign(s *Scheme, r *capture.Request, k crypt.Key) error {
	payload := s.Signed.Pieces[0].Part
	if _, wrapped := payload.Get(expr.NewView(r)); !wrapped {
		document := r.Body
		r.Body = nil
		if err := payload.Set(r, base64.StdEncoding.EncodeToString(document)+"\n", ""); err != nil {
			return err
		}
	}
	return l.textLayout.sign(s, r, k)
}

func (braintreeLayout) place(s *Scheme, r *capture.Request, _ int, signature string) error {
	pair, _ := s.Signature.Get(expr.NewView(r))
	publicKey, _, _ := strings.Cut(pair, "|")
	if signature != "" {
		signature = cmp.Or(publicKey, "public_key") + "|" + signature
	}
	return s.Signature.Set(r, signature, "")
}

func (braintreeLayout) describe(*Scheme) string {
	return "the form field bt_payload, still in base64"
}
