package providers

import (
	"cmp"
	"encoding/base64"
	"errors"
	"fmt"
	"math/rand/v2"
	"net/http"
	"slices"
	"strconv"
	"strings"
	"time"

	msg "github.com/hookeye/hookeye/internal/message"

	"github.com/hookeye/hookeye/capture"
)

// sampleText is a template whose placeholders make up fresh values, such as
// ${uuid} or ${hex:24}. The same placeholder gives the same value throughout
// one sample; a suffix, as in ${uuid#2}, asks for another.
type sampleText struct{ template }

var (
	alphabets = map[string]string{
		"hex":    "0123456789abcdef",
		"digits": "123456789",
		"upper":  "ABCDEFGHJKLMNPQRSTUVWXYZ0123456789",
		"alnum":  "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789",
	}
	generators = []string{"uuid", "hex", "digits", "upper", "alnum", "unix", "unix_ms", "iso", "iso_ms", "iso_local", "event", "credential"}
)

func (t *sampleText) UnmarshalText(text []byte) error {
	if strings.Contains(string(text), "|sign}") {
		return errors.New("the sign filter works only in an answer; a sample is signed by its scheme")
	}
	return t.parse(string(text), func(s *source, name string) error {
		name, s.label, _ = strings.Cut(name, "#")
		s.kind, s.name, _ = strings.Cut(name, ":")
		if length, _ := strconv.Atoi(s.name); alphabets[s.kind] != "" && (length < 1 || length > 1000) {
			return fmt.Errorf("${%s} needs a length up to 1000, as in ${%s:12}", name, s.kind)
		}
		return oneOf("placeholder", s.kind, generators)
	})
}

// headerLine is "Name: value". An empty value takes a shared sample header away.
type headerLine struct {
	name  string
	value sampleText
}

func (h *headerLine) UnmarshalText(text []byte) error {
	header, err := capture.ParseHeader(string(text))
	if err != nil {
		return err
	}
	h.name = header.Name
	return h.value.UnmarshalText([]byte(header.Value))
}

// Sample asks for a made-up event.
type Sample struct {
	// Event is one of Info.Events. Empty means the first. With Body, any name will do.
	Event string
	// Body, unless nil, replaces the sample's own.
	Body []byte
	// URL is the address that the request is for, and signed for.
	URL string
	// Headers replace or add to the sample's own before it is signed.
	Headers capture.Headers
	Now     time.Time
}

// Sample returns a realistic, correctly signed request with fresh ids.
func (p *Provider) Sample(want Sample, keys *Keyring) (*capture.Request, error) {
	chosen, err := p.chooseSample(want)
	if err != nil {
		return nil, err
	}
	r, err := p.fill(chosen, want, keys)
	if err != nil {
		return nil, err
	}
	if chosen.Unsigned {
		return r, nil
	}
	v := newView(r)
	schemes := slices.DeleteFunc(slices.Clone(p.def.Schemes), func(s *scheme) bool {
		if len(chosen.Schemes) > 0 {
			return !slices.Contains(chosen.Schemes, s.Name)
		}
		return !s.When.holds(v)
	})
	if len(schemes) == 0 {
		schemes = p.def.Schemes[:min(1, len(p.def.Schemes))]
	}
	signers, err := p.signers(schemes, keys)
	if err != nil {
		return nil, err
	}
	for _, sg := range signers {
		sg.scheme.inventSignedHeaders(r, want.Now)
	}
	return signAll(r, signers, want.Now)
}

// inventSignedHeaders adds what a scheme signs and the sample lacks, as when a
// learnt provider has no samples of its own.
func (s *scheme) inventSignedHeaders(r *capture.Request, now time.Time) {
	for _, p := range s.Signed.pieces {
		if _, present := p.source.get(newView(r)); present || p.source.kind != "header" {
			continue
		}
		value := randomText(alphabets["hex"], 24)
		if strings.EqualFold(p.source.name, "Date") {
			value = now.UTC().Format(http.TimeFormat)
		}
		_ = p.source.set(r, value, cmp.Or(s.Separator, ",")) // these values are valid in a header
	}
}

func (p *Provider) chooseSample(want Sample) (sample, error) {
	samples := p.def.Samples
	if len(samples) == 0 {
		samples = []sample{{Event: "test"}}
		_ = samples[0].Body.UnmarshalText([]byte(`{"id":"${uuid}","type":"${event}","created_at":"${iso}"}`))
	}
	chosen, err := pick(p.def.Name+" event", []byte(cmp.Or(want.Event, samples[0].Event)), samples, func(s sample) string { return s.Event })
	if err != nil && want.Body != nil {
		chosen = samples[0]
		chosen.Event = want.Event
		return chosen, nil
	}
	return chosen, err
}

func (p *Provider) fill(s sample, want Sample, ring *Keyring) (*capture.Request, error) {
	made := map[source]string{}
	var withheld error
	render := func(t sampleText) string {
		text, _ := t.render(func(from source) (string, bool) {
			if from.kind == "credential" {
				value, err := p.credentialValue(from.name, ring)
				withheld = cmp.Or(withheld, err)
				return value, true
			}
			if _, ok := made[from]; !ok {
				made[from] = generate(from, s.Event, want.Now)
			}
			return made[from], true
		}, nil)
		return text
	}
	r := &capture.Request{ReceivedAt: want.Now, Method: cmp.Or(s.Method, http.MethodPost), URL: want.URL, Body: []byte(render(s.Body))}
	if s.Payload.text != "" {
		r.Body = wrapPayload(string(r.Body), render(s.Payload), want.Body)
	} else if want.Body != nil {
		r.Body = p.withSignedFields(want.Body, r)
	}
	if query := render(s.Query); query != "" && strings.Contains(r.URL, "?") {
		r.URL += "&" + query
	} else if query != "" {
		r.URL += "?" + query
	}
	if len(r.Body) > 0 {
		r.Headers = capture.Headers{{Name: "Content-Type", Value: "application/json"}}
	}
	for _, line := range slices.Concat(p.def.SampleHeaders, s.Headers) {
		if value := render(line.value); value == "" {
			r.Headers = r.Headers.Without(line.name)
		} else {
			r.Headers = r.Headers.With(line.name, value)
		}
	}
	if want.Body != nil && s.Payload.text == "" && msg.StartsLikeJSON(r.Body) && strings.Contains(r.Headers.Get("Content-Type"), "form") {
		r.Headers = r.Headers.With("Content-Type", "application/json")
	}
	for _, h := range want.Headers {
		r.Headers = r.Headers.With(h.Name, h.Value)
	}
	if err := cmp.Or(withheld, p.addCredentials(r, ring)); err != nil {
		return nil, err
	}
	for _, h := range r.Headers {
		if err := h.Validate(); err != nil {
			return nil, err
		}
	}
	return r, nil
}

// withSignedFields gives the user's body the sample's nonce, where a scheme such
// as Mailgun's keeps one beside its signature inside the body.
func (p *Provider) withSignedFields(body []byte, sample *capture.Request) []byte {
	own := &capture.Request{Body: body}
	for _, s := range p.def.Schemes {
		var needed []source
		for _, piece := range s.Signed.pieces {
			needed = append(needed, piece.source)
		}
		for _, t := range s.When.tests {
			if !t.negated && t.equals == nil && t.matches.Regexp == nil {
				needed = append(needed, t.source)
			}
		}
		for _, from := range needed {
			_, has := from.get(newView(own))
			if value, ok := from.get(newView(sample)); ok && !has && s.Signature.kind == "json" && from.kind == "json" && s.Function.place == nil {
				_ = from.set(own, value, "") // signing reports a body that is not JSON
			}
		}
	}
	return own.Body
}

// wrapPayload puts a sample's payload, or the user's, into its envelope: a JWS
// if the envelope is a JWS header, else a form that ends in the payload's field.
// What the user has wrapped already stays as it is.
func wrapPayload(envelope, payload string, own []byte) []byte {
	isJWS := msg.StartsLikeJSON([]byte(envelope))
	field := strings.TrimSuffix(envelope[strings.LastIndexByte(envelope, '&')+1:], "=")
	if own != nil {
		_, isToken := msg.ParseJWS(own)
		if _, isForm := msg.ParseBody(nil, own, msg.MaxUnpacked).Fields.Get(field); isJWS && isToken || !isJWS && isForm {
			return own
		}
		payload = string(own)
	}
	if isJWS {
		return []byte(unsignedJWS(envelope, payload))
	}
	return msg.WithField([]byte(envelope), field, base64.StdEncoding.EncodeToString([]byte(payload))+"\n")
}

// addCredentials sends the configured credentials as the provider would.
func (p *Provider) addCredentials(r *capture.Request, ring *Keyring) error {
	for i := range p.def.Credentials {
		c := &p.def.Credentials[i]
		secrets := ring.named(p.credentialName(c))
		if len(c.From) == 0 || len(secrets) == 0 || !c.When.holds(newView(r)) {
			continue
		}
		if err := ring.withheld(p, secrets[0]); err != nil {
			return err
		}
		if value := secrets[0].Value; strings.Contains(value, ":") && slices.Contains(c.From, source{kind: "basic"}) {
			r.Headers = r.Headers.With("Authorization", "Basic "+base64.StdEncoding.EncodeToString([]byte(value)))
		} else {
			_ = c.From[0].set(r, value, "") // the caller validates the headers
		}
	}
	return nil
}

func generate(from source, event string, now time.Time) string {
	switch from.kind {
	case "uuid":
		digits := randomText(alphabets["hex"], 30)
		return fmt.Sprintf("%s-%s-4%s-8%s-%s", digits[:8], digits[8:12], digits[12:15], digits[15:18], digits[18:])
	case "unix":
		return unixSeconds.format(now, "")
	case "unix_ms":
		return unixMillis.format(now, "")
	case "iso":
		return now.UTC().Format(time.RFC3339)
	case "iso_ms":
		return now.UTC().Format(isoMillis)
	case "iso_local":
		return now.UTC().Format("2006-01-02T15:04:05.000000")
	case "event":
		return event
	}
	length, _ := strconv.Atoi(from.name)
	return randomText(alphabets[from.kind], length)
}

func randomText(alphabet string, length int) string {
	text := make([]byte, length)
	for i := range text {
		text[i] = alphabet[rand.IntN(len(alphabet))]
	}
	return string(text)
}
