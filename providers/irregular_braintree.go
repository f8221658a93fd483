package providers

import (
	"cmp"
	"encoding/base64"
	"strings"

	"github.com/hookeye/hookeye/capture"
)

var braintreePayload = source{kind: "form", name: "bt_payload"}

func braintree() irregular {
	return irregular{
		name: "braintree", parts: []source{braintreePayload},
		signed: "the form field bt_payload, still in base64",
		claims: func(s *scheme, v *view) []claim {
			payload, _ := braintreePayload.get(v)
			// The SDKs also try the payload with the line break that forms tend to lose.
			c := claim{messages: []message{messageOf(payload), messageOf(payload + "\n")}}
			for _, pair := range s.signatures(v) {
				if _, digest, ok := strings.Cut(pair, "|"); ok {
					c.signatures = append(c.signatures, digest)
				}
			}
			return []claim{c}
		},
		prepare: func(_ *scheme, r *capture.Request) error {
			if _, wrapped := braintreePayload.get(newView(r)); wrapped {
				return nil
			}
			document := r.Body
			r.Body = nil
			return braintreePayload.set(r, base64.StdEncoding.EncodeToString(document)+"\n", "")
		},
		place: func(s *scheme, r *capture.Request, _ int, signature string) error {
			pair, _ := s.Signature.get(newView(r))
			publicKey, _, _ := strings.Cut(pair, "|")
			if signature != "" {
				signature = cmp.Or(publicKey, "public_key") + "|" + signature
			}
			return s.Signature.set(r, signature, "")
		},
	}
}
