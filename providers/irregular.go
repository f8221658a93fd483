package providers

import (
	"fmt"
	"hash/crc32"
	"strings"

	"github.com/hookeye/hookeye/capture"
)

// irregular is a scheme that a template cannot express. A description names it
// with "function". Only claims is required.
type irregular struct {
	name string
	// signed describes the signed string for people.
	signed                           string
	signsSecret, signsURL, signsBody bool
	// parts are the single values that it signs, besides the timestamp.
	parts []source

	claims  func(*scheme, *view) []claim
	present func(*scheme, *view) bool
	// prepare brings the request into shape before it is signed.
	prepare func(*scheme, *capture.Request) error
	// place writes the encoded signature of the nth claim. "" removes it.
	place func(s *scheme, r *capture.Request, nth int, signature string) error
}

func (f *irregular) UnmarshalText(text []byte) (err error) {
	known := []irregular{adyen(), braintree(), hubSpotV3(), jws(), mercadoPago(), netlify(), payPal(), sns(), twilio()}
	*f, err = pick("function", text, known, func(f irregular) string { return f.name })
	return err
}

func payPal() irregular {
	return irregular{
		name: "paypal", signsSecret: true, signsBody: true,
		parts:  []source{{kind: "header", name: "Paypal-Transmission-Id"}},
		signed: "transmission id|transmission time|your webhook id|CRC-32 of the body",
		claims: func(s *scheme, v *view) []claim {
			sentAt, _ := s.timestamp(v)
			return []claim{{
				signatures: s.signatures(v),
				messages: []message{{
					[]byte(v.Headers.Get("Paypal-Transmission-Id") + "|" + sentAt + "|"),
					nil,
					fmt.Appendf(nil, "|%d", crc32.ChecksumIEEE(v.Body)),
				}},
			}}
		},
	}
}

func sns() irregular {
	var parts []source
	for _, name := range []string{"Message", "MessageId", "Subject", "SubscribeURL", "Timestamp", "Token", "TopicArn", "Type"} {
		parts = append(parts, source{kind: "json", name: name})
	}
	return irregular{
		name: "sns", parts: parts,
		signed: "name and value, a line each, of Message, MessageId, Subject, SubscribeURL, Timestamp, Token, TopicArn and Type",
		claims: func(s *scheme, v *view) []claim {
			var signed strings.Builder
			for _, part := range parts {
				if value, ok := part.get(v); ok {
					signed.WriteString(part.name + "\n" + value + "\n")
				}
			}
			return []claim{{signatures: s.signatures(v), messages: []message{messageOf(signed.String())}}}
		},
	}
}

func mercadoPago() irregular {
	return irregular{
		name:   "mercadopago",
		parts:  []source{{kind: "query", name: "data.id"}, {kind: "header", name: "X-Request-Id"}},
		signed: "id:<query data.id>;request-id:<X-Request-Id>;ts:<timestamp>; less any part without a value",
		claims: func(s *scheme, v *view) []claim {
			c := claim{signatures: s.signatures(v)}
			id, _ := v.Query().Get("data.id")
			sentAt, _ := s.timestamp(v)
			// The SDKs keep the id as sent; older ones and the guide lower-case it.
			for _, id := range []string{id, strings.ToLower(id)} {
				var signed strings.Builder
				for _, part := range [][2]string{{"id", id}, {"request-id", v.Headers.Get("X-Request-Id")}, {"ts", sentAt}} {
					if part[1] != "" {
						signed.WriteString(part[0] + ":" + part[1] + ";")
					}
				}
				c.messages = append(c.messages, messageOf(signed.String()))
			}
			return []claim{c}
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
		name: "hubspot-v3", signsURL: true, signsBody: true,
		signed: "method + URL + body + timestamp",
		claims: func(s *scheme, v *view) []claim {
			c := claim{signatures: s.signatures(v)}
			sentAt, _ := s.timestamp(v)
			// The SDKs take the URL as given; the guide first undoes some escapes.
			for _, url := range []string{v.URL, unescaper.Replace(v.URL)} {
				c.messages = append(c.messages, message{[]byte(v.Method + url), nonNil(v.Body), nonNil([]byte(sentAt))})
			}
			return []claim{c}
		},
	}
}
