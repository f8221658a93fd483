package providers

import (
	"encoding/base64"
	"fmt"
	"strings"

	msg "github.com/hookeye/hookeye/internal/message"

	"github.com/hookeye/hookeye/capture"
)

func unsignedJWS(header, payload string) string {
	return base64.RawURLEncoding.EncodeToString([]byte(header)) + "." + base64.RawURLEncoding.EncodeToString([]byte(payload)) + "."
}

func (s *scheme) token(v *view) (msg.Token, bool) {
	if s.Signature.kind == "body" {
		body := v.Content()
		return body.Token, body.Carrier == msg.JWS
	}
	field, _ := s.Signature.get(v)
	return msg.ParseJWS([]byte(strings.TrimPrefix(field, s.Prefix)))
}

// jwsAlgorithm returns the scheme's algorithm as a JWS header names it.
func (s *scheme) jwsAlgorithm() string {
	switch s.Algorithm.family {
	case familyHMAC:
		return fmt.Sprintf("HS%d", s.Algorithm.hash.Size()*8)
	case familyRSA:
		return fmt.Sprintf("RS%d", s.Algorithm.hash.Size()*8)
	}
	return "EdDSA"
}

func jws() irregular {
	return irregular{
		name: "jws", signsBody: true,
		signed: "the first two segments of the JWS, as sent",
		present: func(s *scheme, v *view) bool {
			if s.Signature.kind != "body" {
				field, _ := s.Signature.get(v)
				return field != ""
			}
			t, ok := s.token(v)
			return ok && t.Signature != ""
		},
		claims: func(s *scheme, v *view) []claim {
			t, ok := s.token(v)
			c := claim{messages: []message{messageOf(t.Signed)}, signatures: []string{t.Signature}}
			// The description chooses the algorithm, never the token.
			if named, _ := jsonValue(t.Header, "alg"); !ok {
				c.malformed = capitalise(s.Signature.phrase()) + " is not a JWS of three segments."
			} else if s.Signature.kind == "body" && v.Content().Changed() {
				c.malformed = "The JWS is compressed, or not in plain ASCII."
			} else if named != s.jwsAlgorithm() {
				c.malformed = fmt.Sprintf("The JWS names the algorithm %q, not %s.", clip(named, 20), s.jwsAlgorithm())
			}
			return []claim{c}
		},
		place: func(s *scheme, r *capture.Request, _ int, signature string) error {
			t, ok := s.token(newView(r))
			switch {
			case signature == "" && s.Signature.kind != "body":
				s.Signature.remove(r)
				return nil
			case !ok:
				return fmt.Errorf("%s must be a JWS", s.Signature.phrase())
			}
			return s.Signature.set(r, s.Prefix+t.Signed+"."+signature, "")
		},
	}
}

// netlify is a JWS in a header whose claims vouch for the body.
func netlify() irregular {
	f := jws()
	jwsClaims := f.claims
	f.name, f.signed = "netlify", "a JWS whose claim sha256 is the hash of the body"
	f.claims = func(s *scheme, v *view) []claim {
		claims := jwsClaims(s, v)
		t, _ := s.token(v)
		if issuer, _ := jsonValue(t.Payload, "iss"); issuer != "netlify" {
			claims[0].unbound = "The token's issuer is not netlify."
		} else if promised, _ := jsonValue(t.Payload, "sha256"); promised != sha256Hex(v.Body) {
			claims[0].unbound = "The token's sha256 claim is not the hash of this body."
		}
		return claims
	}
	f.prepare = func(s *scheme, r *capture.Request) error {
		claims := `{"iss":"netlify","sha256":"` + sha256Hex(r.Body) + `"}`
		return s.Signature.set(r, unsignedJWS(`{"alg":"HS256","typ":"JWT"}`, claims), "")
	}
	return f
}
