package providers

import (
	"crypto/sha256"
	"encoding/hex"
	"maps"
	"slices"
	"strings"

	msg "github.com/hookeye/hookeye/internal/message"

	"github.com/hookeye/hookeye/capture"
)

// No form of Twilio's comes near this; it bounds the sorting of a hostile one.
const maxFormFields = 10_000

var twilioBodyHash = source{kind: "query", name: "bodySHA256"}

func twilio() irregular {
	return irregular{
		name: "twilio", signsURL: true, signsBody: true,
		signed: "the URL, then each form name and value sorted by name; for JSON the URL alone, whose bodySHA256 vouches for the body",
		claims: twilioClaims,
		prepare: func(_ *scheme, r *capture.Request) error {
			if _, hashed := twilioBodyHash.get(newView(r)); hashed || msg.StartsLikeJSON(r.Body) {
				return twilioBodyHash.set(r, sha256Hex(r.Body), "")
			}
			return nil
		},
	}
}

func twilioClaims(s *scheme, v *view) []claim {
	c := claim{signatures: s.signatures(v)}
	fields := []byte{}
	if promised, hashed := twilioBodyHash.get(v); !hashed {
		fields, c.malformed = sortedFields(v.Content())
	} else if promised != sha256Hex(v.Body) {
		c.unbound = "bodySHA256 in the URL is not the hash of this body."
	}
	// The SDKs try the URL with and without its port.
	origin := v.Origin()
	rest := v.URL[len(origin):]
	for _, origin := range slices.Compact([]string{origin, withoutPort(origin), withDefaultPort(origin)}) {
		c.messages = append(c.messages, append(messageOf(origin+rest), fields))
	}
	return []claim{c}
}

func sortedFields(form *msg.Body) (joined []byte, problem string) {
	joined = []byte{}
	switch {
	case len(form.Text) > 0 && form.Carrier != msg.Form || form.Changed():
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

func withoutPort(origin string) string {
	if i := strings.LastIndexByte(origin, ':'); i >= 0 && isDigits(origin[i+1:]) {
		return origin[:i]
	}
	return origin
}

func withDefaultPort(origin string) string {
	switch {
	case withoutPort(origin) != origin:
		return origin
	case strings.HasPrefix(origin, "https:"):
		return origin + ":443"
	}
	return origin + ":80"
}

func sha256Hex(data []byte) string {
	sum := sha256.Sum256(data)
	return hex.EncodeToString(sum[:])
}
