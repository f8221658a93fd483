package providers

import (
	"bytes"
	"fmt"
	"slices"
	"strings"
	"time"
	"unicode/utf8"

	msg "github.com/hookeye/hookeye/internal/message"

	"golang.org/x/text/encoding/charmap"

	"github.com/hookeye/hookeye/capture"
)

// habit is a mistake that an app makes when it computes a signature. Signing
// with the same mistake, and being let in, proves it.
type habit struct {
	code, over string
	signers    []signer
	// distort turns a request into the one that the app believes it got.
	distort func(*capture.Request)
}

var habitFixes = map[string]string{
	"hashes-reserialised-body": "Verify the raw bytes before any parser runs. In Express, use express.raw() on this route, ahead of express.json().",
	"wrong-charset":            "Hash the bytes as received, or convert text with UTF-8 rather than the platform's default.",
	"signs-local-url":          "Verify against the public URL: trust X-Forwarded-Host and X-Forwarded-Proto, or configure the address.",
	"uses-other-secret":        "Give the app the secret that signed this delivery, with nothing around it.",
}

// sign returns r with the signature that an app with this habit expects.
func (h *habit) sign(r *capture.Request, at time.Time) (*capture.Request, error) {
	stamped, err := stampAll(r, h.signers, at)
	if err != nil {
		return nil, err
	}
	if h.distort == nil {
		return sealAll(stamped, h.signers)
	}
	believed := stamped.Clone()
	h.distort(believed)
	sealed, err := sealAll(believed, h.signers)
	if err != nil {
		return nil, err
	}
	stamped.Headers = sealed.Headers
	if believed.URL == stamped.URL {
		stamped.URL = sealed.URL // Twilio keeps the body's hash there
	}
	return stamped, nil
}

func (c *checkup) habits(r *capture.Request) []habit {
	if c.cannotSign != nil {
		c.skip("the search for why the app refuses", c.cannotSign)
		return nil
	}
	var habits []habit
	if c.signsRawBody() {
		habits = append(c.reserialisingHabits(r), c.charsetHabits(r)...)
	}
	return slices.Concat(habits, c.urlHabits(r), c.secretHabits())
}

type bodyHabit struct {
	over    string
	rewrite func([]byte) []byte
}

// bodyHabits keeps those that give a body not seen yet.
func (c *checkup) bodyHabits(code string, body []byte, candidates []bodyHabit) []habit {
	var habits []habit
	seen := map[string]bool{string(body): true}
	for _, candidate := range candidates {
		if rewritten := string(candidate.rewrite(body)); !seen[rewritten] {
			seen[rewritten] = true
			habits = append(habits, habit{code, candidate.over, c.signers, func(r *capture.Request) { r.Body = candidate.rewrite(r.Body) }})
		}
	}
	return habits
}

func (c *checkup) reserialisingHabits(r *capture.Request) []habit {
	const code = "hashes-reserialised-body"
	var candidates []bodyHabit
	if !msg.IsJSONDocument(r.Body) {
		for form, how := range formRespellings(string(r.Body)) {
			if len(candidates) < 6 {
				candidates = append(candidates, bodyHabit{"the form encoded again with " + how, func([]byte) []byte { return []byte(form) }})
			}
		}
		return c.bodyHabits(code, r.Body, candidates)
	}
	for _, s := range []struct {
		name    string
		order   func([]byte) []byte
		quoting quoting
		numbers numbering
		layout  layout
	}{
		{"JavaScript's JSON.stringify", javaScriptKeys, javaScriptQuoting, shortNumbers, compactLayout},
		{"a serialiser that only drops whitespace", slices.Clone[[]byte], quoting{}, numbering{}, compactLayout},
		{"Python's json.dumps", slices.Clone[[]byte], pythonQuoting, pythonNumbers, spacedLayout},
		{"Python's json.dumps with compact separators", slices.Clone[[]byte], pythonQuoting, pythonNumbers, compactLayout},
		{"Python's json.dumps without ensure_ascii", slices.Clone[[]byte], javaScriptQuoting, pythonNumbers, spacedLayout},
		{"Python's json.dumps with sort_keys", sortedKeys, pythonQuoting, pythonNumbers, spacedLayout},
		{"Python's json.dumps with an indent", slices.Clone[[]byte], pythonQuoting, pythonNumbers, wideIndentLayout},
		{"Ruby's to_json", slices.Clone[[]byte], javaScriptQuoting, pythonNumbers, compactLayout},
		{"PHP's json_encode", slices.Clone[[]byte], phpQuoting, pythonNumbers, compactLayout},
		{"PHP's json_encode", slices.Clone[[]byte], phpQuoting, shortNumbers, compactLayout},
		{"Go's json.Marshal", sortedKeys, goQuoting, shortNumbers, compactLayout},
		{".NET's JsonSerializer", slices.Clone[[]byte], dotNetQuoting, numbering{}, compactLayout},
		{"JavaScript's JSON.stringify with an indent", javaScriptKeys, javaScriptQuoting, shortNumbers, indentLayout},
	} {
		candidates = append(candidates, bodyHabit{"the body as " + s.name + " writes it again", func(body []byte) []byte {
			return s.layout.apply(respellValues(s.order(body), s.quoting, s.numbers))
		}})
	}
	asText := bodyHabit{"the text [object Object], which JavaScript makes of a parsed body", func([]byte) []byte { return []byte("[object Object]") }}
	return c.bodyHabits(code, r.Body, append(candidates, asText))
}

func (c *checkup) charsetHabits(r *capture.Request) []habit {
	// narrow encodes as Java and .NET do: what does not fit becomes a question mark.
	narrow := func(encode func(rune) (byte, bool)) func([]byte) []byte {
		return func(body []byte) (out []byte) {
			for _, char := range string(body) {
				b, fits := encode(char)
				if !fits {
					b = '?'
				}
				out = append(out, b)
			}
			return out
		}
	}
	misread := func(table *charmap.Charmap) func([]byte) []byte {
		return func(body []byte) []byte {
			text, _ := table.NewDecoder().Bytes(body) // every byte decodes
			return text
		}
	}
	return c.bodyHabits("wrong-charset", r.Body, []bodyHabit{
		{"the body in ISO-8859-1", narrow(charmap.ISO8859_1.EncodeRune)},
		{"the body in Windows-1252", narrow(charmap.Windows1252.EncodeRune)},
		{"the body in ASCII", narrow(func(char rune) (byte, bool) { return byte(char), char < utf8.RuneSelf })},
		{"the body cut to one byte a character", narrow(func(char rune) (byte, bool) { return byte(char), true })},
		{"the body misread as ISO-8859-1", misread(charmap.ISO8859_1)},
		{"the body misread as Windows-1252", misread(charmap.Windows1252)},
		{"the body without its non-ASCII characters", func(body []byte) []byte {
			return bytes.Map(func(char rune) rune {
				if char >= utf8.RuneSelf {
					return -1
				}
				return char
			}, body)
		}},
	})
}

func (c *checkup) urlHabits(r *capture.Request) []habit {
	if !slices.ContainsFunc(c.signers, func(s signer) bool { return s.scheme.signsURL() }) {
		return nil
	}
	local := &capture.Request{URL: c.app.URL}
	localHost := local.Host()
	publicHost := r.Host()
	var habits []habit
	origins := []string{local.Origin(), "https://" + localHost, "http://" + publicHost, r.Origin(), strings.Replace(local.Origin(), "127.0.0.1", "localhost", 1)}
	for _, origin := range unique(origins) {
		if url := origin + local.Target(); url != r.URL {
			habits = append(habits, habit{"signs-local-url", "the URL " + origin + local.Path(), c.signers, func(r *capture.Request) { r.URL = url }})
		}
	}
	return habits
}

const maxSecretHabits = 8

func (c *checkup) secretHabits() []habit {
	p, used := c.provider, c.signers[0]
	var schemes []*scheme
	for _, s := range c.signers {
		schemes = append(schemes, s.scheme)
	}
	var habits []habit
	add := func(secret Secret, over string) {
		// A token goes out in clear, so it is never a secret that belongs elsewhere or that signs.
		usable := slices.DeleteFunc(slices.Clone(schemes), func(s *scheme) bool {
			return s.Algorithm.family == familyToken && (secret.Name != p.def.ID || isSigningKey(secret, p.def.Schemes))
		})
		if signers, err := p.signers(usable, c.ring.only(p, secret)); err == nil && len(signers) > 0 {
			habits = append(habits, habit{code: "uses-other-secret", over: "the delivery with " + over, signers: signers})
		}
	}
	for _, secret := range c.ring.secrets {
		if secret.Value != used.key.secret.Value && len(habits) < maxSecretHabits {
			add(secret, fmt.Sprintf("the secret set for %s (%s)", secret.Name, secret.Source))
		}
	}
	if !used.scheme.Algorithm.asymmetric() && used.scheme.Algorithm.family != familyToken && c.ring.withheld(p, used.key.secret) == nil {
		value := used.key.secret.Value
		add(Secret{Value: value + "\n"}, "a line break after the secret")
		add(Secret{Value: `"` + value + `"`}, "quotes around the secret")
	}
	return habits
}
