package scheme

import (
	"cmp"
	"crypto/sha256"
	"encoding/base64"
	"encoding/hex"
	"fmt"
	"hash/crc32"
	"maps"
	"slices"
	"strings"

	"github.com/hookeye/hookeye/capture"
	"github.com/hookeye/hookeye/internal/message"
	"github.com/hookeye/hookeye/providers/internal/crypt"
	"github.com/hookeye/hookeye/providers/internal/expr"
	"github.com/hookeye/hookeye/providers/internal/textutil"
)

// irregular is a scheme that a template cannot express. A description names it
// with "function". Only claims is required.
type irregular struct {
	Name string
	// signed describes the signed string for people.
	signed                           string
	signsSecret, signsURL, signsBody bool
	// parts are the single values that it signs, besides the timestamp.
	parts []expr.Part

	claims  func(*Scheme, *expr.View) []Claim
	present func(*Scheme, *expr.View) bool
	// prepare brings the request into shape before it is signed.
	prepare func(*Scheme, *capture.Request) error
	// Place writes the encoded signature of the nth claim. "" removes it.
	Place func(s *Scheme, r *capture.Request, nth int, signature string) error
}

func (f *irregular) UnmarshalText(text []byte) (err error) {
	known := []irregular{adyen(), braintree(), hubSpotV3(), jws(), mercadoPago(), netlify(), payPal(), sns(), twilio()}
	*f, err = textutil.Pick("function", text, known, func(f irregular) string { return f.Name })
	return err
}

func payPal() irregular {
	return irregular{
		Name: "paypal", signsSecret: true, signsBody: true,
		parts:  []expr.Part{{Kind: "header", Name: "Paypal-Transmission-Id"}},
		signed: "transmission id|transmission time|your webhook id|CRC-32 of the body",
		claims: func(s *Scheme, v *expr.View) []Claim {
			sentAt, _ := s.SignedTime(v)
			return []Claim{{
				Signatures: s.Signatures(v),
				Messages: []crypt.Input{{
					[]byte(v.Headers.Get("Paypal-Transmission-Id") + "|" + sentAt + "|"),
					nil,
					fmt.Appendf(nil, "|%d", crc32.ChecksumIEEE(v.Body)),
				}},
			}}
		},
	}
}

func sns() irregular {
	var parts []expr.Part
	for _, name := range []string{"Message", "MessageId", "Subject", "SubscribeURL", "Timestamp", "Token", "TopicArn", "Type"} {
		parts = append(parts, expr.Part{Kind: "json", Name: name})
	}
	return irregular{
		Name: "sns", parts: parts,
		signed: "name and value, a line each, of Message, MessageId, Subject, SubscribeURL, Timestamp, Token, TopicArn and Type",
		claims: func(s *Scheme, v *expr.View) []Claim {
			var signed strings.Builder
			for _, part := range parts {
				if value, ok := part.Get(v); ok {
					signed.WriteString(part.Name + "\n" + value + "\n")
				}
			}
			return []Claim{{Signatures: s.Signatures(v), Messages: []crypt.Input{crypt.InputOf(signed.String())}}}
		},
	}
}

func mercadoPago() irregular {
	return irregular{
		Name:   "mercadopago",
		parts:  []expr.Part{{Kind: "query", Name: "data.id"}, {Kind: "header", Name: "X-Request-Id"}},
		signed: "id:<query data.id>;request-id:<X-Request-Id>;ts:<timestamp>; less any part without a value",
		claims: func(s *Scheme, v *expr.View) []Claim {
			c := Claim{Signatures: s.Signatures(v)}
			id, _ := v.Query().Get("data.id")
			sentAt, _ := s.SignedTime(v)
			// The SDKs keep the id as sent; older ones and the guide lower-case it.
			for _, id := range []string{id, strings.ToLower(id)} {
				var signed strings.Builder
				for _, part := range [][2]string{{"id", id}, {"request-id", v.Headers.Get("X-Request-Id")}, {"ts", sentAt}} {
					if part[1] != "" {
						signed.WriteString(part[0] + ":" + part[1] + ";")
					}
				}
				c.Messages = append(c.Messages, crypt.InputOf(signed.String()))
			}
			return []Claim{c}
		},
	}
}

func hubSpotV3() irregular {
	var escapes []string
	for _, c := range ":/?@!$'()*,;" {
		escapes = append(escapes, fmt.Sprintf("%%%02X", c), string(c), fmt.Sprintf("%%%02x", c), string(c))
	}
	unescaper := strings.NewReplacer(escapes...)
	return irregular{
		Name: "hubspot-v3", signsURL: true, signsBody: true,
		signed: "method + URL + body + timestamp",
		claims: func(s *Scheme, v *expr.View) []Claim {
			c := Claim{Signatures: s.Signatures(v)}
			sentAt, _ := s.SignedTime(v)
			// The SDKs take the URL as given; the guide first undoes some escapes.
			for _, url := range []string{v.URL, unescaper.Replace(v.URL)} {
				c.Messages = append(c.Messages, crypt.Input{[]byte(v.Method + url), crypt.NonNil(v.Body), crypt.NonNil([]byte(sentAt))})
			}
			return []Claim{c}
		},
	}
}

const (
	adyenSignature = "additionalData.hmacSignature"
	maxAdyenItems  = 1000
)

var adyenItems = expr.Part{Kind: "json", Name: "notificationItems"}

var adyenFields = []string{
	"pspReference", "originalReference", "merchantAccountCode", "merchantReference",
	"amount.value", "amount.currency", "eventCode", "success",
}

func adyen() irregular {
	return irregular{
		Name:   "adyen",
		signed: "for each item, joined by colons: " + strings.Join(adyenFields, ", "),
		claims: adyenClaims, parts: []expr.Part{adyenItems},
		present: func(s *Scheme, v *expr.View) bool {
			for _, c := range adyenClaims(s, v) {
				if len(c.Signatures) > 0 || c.ambiguous {
					return true
				}
			}
			return s.checkPart(adyenItems, v) == message.Repeated
		},
		Place: func(_ *Scheme, r *capture.Request, nth int, signature string) error {
			field := expr.Part{Kind: "json", Name: fmt.Sprintf("notificationItems.%d.NotificationRequestItem.%s", nth, adyenSignature)}
			if signature == "" {
				field.Remove(r)
				return nil
			}
			return field.Set(r, signature, "")
		},
	}
}

func adyenClaims(_ *Scheme, v *expr.View) []Claim {
	const item = "NotificationRequestItem."
	var claims []Claim
	for wrapper := range v.JSON().Elements(adyenItems.Name) {
		values := make([]string, len(adyenFields))
		for i, field := range adyenFields {
			values[i], _ = wrapper.Get(item + field)
		}
		c := Claim{Messages: []crypt.Input{crypt.InputOf(strings.Join(values, ":"))}}
		if signature, _ := wrapper.Get(item + adyenSignature); signature != "" {
			c.Signatures = []string{signature}
		} else {
			c.Malformed = fmt.Sprintf("Item %d has no hmacSignature.", len(claims)+1)
		}
		for _, field := range append(slices.Clip(adyenFields), adyenSignature) {
			c.markAmbiguous(fmt.Sprintf("the field %s of item %d", field, len(claims)+1), wrapper.Check(item+field))
		}
		if len(claims) == maxAdyenItems {
			c.Malformed = "The batch has too many items to be Adyen's."
			return append(claims, c)
		}
		claims = append(claims, c)
	}
	return claims
}

var braintreePayload = expr.Part{Kind: "form", Name: "bt_payload"}

func braintree() irregular {
	return irregular{
		Name: "braintree", parts: []expr.Part{braintreePayload},
		signed: "the form field bt_payload, still in base64",
		claims: func(s *Scheme, v *expr.View) []Claim {
			payload, _ := braintreePayload.Get(v)
			// The SDKs also try the payload with the line break that forms tend to lose.
			c := Claim{Messages: []crypt.Input{crypt.InputOf(payload), crypt.InputOf(payload + "\n")}}
			for _, pair := range s.Signatures(v) {
				if _, digest, ok := strings.Cut(pair, "|"); ok {
					c.Signatures = append(c.Signatures, digest)
				}
			}
			return []Claim{c}
		},
		prepare: func(_ *Scheme, r *capture.Request) error {
			if _, wrapped := braintreePayload.Get(expr.NewView(r)); wrapped {
				return nil
			}
			document := r.Body
			r.Body = nil
			return braintreePayload.Set(r, base64.StdEncoding.EncodeToString(document)+"\n", "")
		},
		Place: func(s *Scheme, r *capture.Request, _ int, signature string) error {
			pair, _ := s.Signature.Get(expr.NewView(r))
			publicKey, _, _ := strings.Cut(pair, "|")
			if signature != "" {
				signature = cmp.Or(publicKey, "public_key") + "|" + signature
			}
			return s.Signature.Set(r, signature, "")
		},
	}
}

func UnsignedJWS(header, payload string) string {
	return base64.RawURLEncoding.EncodeToString([]byte(header)) + "." + base64.RawURLEncoding.EncodeToString([]byte(payload)) + "."
}

func (s *Scheme) token(v *expr.View) (message.Token, bool) {
	if s.Signature.Kind == "body" {
		body := v.Content()
		return body.Token, body.Carrier == message.JWS
	}
	field, _ := s.Signature.Get(v)
	return message.ParseJWS([]byte(strings.TrimPrefix(field, s.Prefix)))
}

// jwsAlgorithm returns the scheme's algorithm as a JWS header names it.
func (s *Scheme) jwsAlgorithm() string {
	switch s.Algorithm.Family {
	case crypt.HMAC:
		return fmt.Sprintf("HS%d", s.Algorithm.Hash.Size()*8)
	case crypt.RSA:
		return fmt.Sprintf("RS%d", s.Algorithm.Hash.Size()*8)
	}
	return "EdDSA"
}

func jws() irregular {
	return irregular{
		Name: "jws", signsBody: true,
		signed: "the first two segments of the JWS, as sent",
		present: func(s *Scheme, v *expr.View) bool {
			if s.Signature.Kind != "body" {
				field, _ := s.Signature.Get(v)
				return field != ""
			}
			t, ok := s.token(v)
			return ok && t.Signature != ""
		},
		claims: func(s *Scheme, v *expr.View) []Claim {
			t, ok := s.token(v)
			c := Claim{Messages: []crypt.Input{crypt.InputOf(t.Signed)}, Signatures: []string{t.Signature}}
			// The description chooses the algorithm, never the token.
			if named, _ := expr.JSONValue(t.Header, "alg"); !ok {
				c.Malformed = textutil.Capitalise(s.Signature.Phrase()) + " is not a JWS of three segments."
			} else if s.Signature.Kind == "body" && v.Content().Changed() {
				c.Malformed = "The JWS is compressed, or not in plain ASCII."
			} else if named != s.jwsAlgorithm() {
				c.Malformed = fmt.Sprintf("The JWS names the algorithm %q, not %s.", textutil.Clip(named, 20), s.jwsAlgorithm())
			}
			return []Claim{c}
		},
		Place: func(s *Scheme, r *capture.Request, _ int, signature string) error {
			t, ok := s.token(expr.NewView(r))
			switch {
			case signature == "" && s.Signature.Kind != "body":
				s.Signature.Remove(r)
				return nil
			case !ok:
				return fmt.Errorf("%s must be a JWS", s.Signature.Phrase())
			}
			return s.Signature.Set(r, s.Prefix+t.Signed+"."+signature, "")
		},
	}
}

// netlify is a JWS in a header whose claims vouch for the body.
func netlify() irregular {
	f := jws()
	jwsClaims := f.claims
	f.Name, f.signed = "netlify", "a JWS whose claim sha256 is the hash of the body"
	f.claims = func(s *Scheme, v *expr.View) []Claim {
		claims := jwsClaims(s, v)
		t, _ := s.token(v)
		if issuer, _ := expr.JSONValue(t.Payload, "iss"); issuer != "netlify" {
			claims[0].BodyMismatch = "The token's issuer is not netlify."
		} else if promised, _ := expr.JSONValue(t.Payload, "sha256"); promised != sha256Hex(v.Body) {
			claims[0].BodyMismatch = "The token's sha256 claim is not the hash of this body."
		}
		return claims
	}
	f.prepare = func(s *Scheme, r *capture.Request) error {
		claims := `{"iss":"netlify","sha256":"` + sha256Hex(r.Body) + `"}`
		return s.Signature.Set(r, UnsignedJWS(`{"alg":"HS256","typ":"JWT"}`, claims), "")
	}
	return f
}

// No form of Twilio's comes near this; it bounds the sorting of a hostile one.
const maxFormFields = 10_000

var twilioBodyHash = expr.Part{Kind: "query", Name: "bodySHA256"}

func twilio() irregular {
	return irregular{
		Name: "twilio", signsURL: true, signsBody: true,
		signed: "the URL, then each form name and value sorted by name; for JSON the URL alone, whose bodySHA256 vouches for the body",
		claims: twilioClaims,
		prepare: func(_ *Scheme, r *capture.Request) error {
			if _, hashed := twilioBodyHash.Get(expr.NewView(r)); hashed || message.StartsLikeJSON(r.Body) {
				return twilioBodyHash.Set(r, sha256Hex(r.Body), "")
			}
			return nil
		},
	}
}

func twilioClaims(s *Scheme, v *expr.View) []Claim {
	c := Claim{Signatures: s.Signatures(v)}
	fields := []byte{}
	if promised, hashed := twilioBodyHash.Get(v); !hashed {
		fields, c.Malformed = sortedFields(v.Content())
	} else if promised != sha256Hex(v.Body) {
		c.BodyMismatch = "bodySHA256 in the URL is not the hash of this body."
	}
	// The SDKs try the URL with and without its port.
	origin := v.Origin()
	rest := v.URL[len(origin):]
	for _, origin := range slices.Compact([]string{origin, expr.WithoutPort(origin), expr.WithDefaultPort(origin)}) {
		c.Messages = append(c.Messages, append(crypt.InputOf(origin+rest), fields))
	}
	return []Claim{c}
}

func sortedFields(form *message.Body) (joined []byte, problem string) {
	joined = []byte{}
	switch {
	case len(form.Text) > 0 && form.Carrier != message.Form || form.Changed():
		return joined, "The body is not a plain form, and the URL has no bodySHA256 that would vouch for it."
	case len(form.Fields) > maxFormFields:
		return joined, "The form has too many fields to be Twilio's."
	}
	values := map[string][]string{}
	for _, field := range form.Fields {
		values[field.Name] = append(values[field.Name], field.Value)
	}
	for _, name := range slices.Sorted(maps.Keys(values)) {
		for _, value := range slices.Compact(slices.Sorted(slices.Values(values[name]))) {
			joined = append(append(joined, name...), value...)
		}
	}
	return joined, ""
}

func sha256Hex(data []byte) string {
	sum := sha256.Sum256(data)
	return hex.EncodeToString(sum[:])
}
