package providers

import (
	"bytes"
	"encoding/json"
	"fmt"
	"slices"
	"strings"
	"testing"
	"testing/fstest"
	"time"

	"github.com/hookeye/hookeye/internal/message"
	"github.com/hookeye/hookeye/providers/internal/engine"

	"github.com/hookeye/hookeye/capture"
)

func TestEverySampleIsRecognisedAndVerifies(t *testing.T) {
	all := Builtin().All()
	if len(all) != 49 {
		t.Errorf("there are %d providers, want 49", len(all))
	}
	reversed := fstest.MapFS{}
	for i, p := range all {
		text, _ := catalogFiles.ReadFile("catalog/" + p.ID() + ".toml")
		reversed[fmt.Sprint(999-i)] = &fstest.MapFile{Data: text}
	}
	backwards, err := engine.Load(reversed, "*")
	if err != nil {
		t.Fatal(err)
	}
	for _, p := range all {
		for _, s := range p.inner.Def.Samples {
			t.Run(p.ID()+" "+s.Event, func(t *testing.T) {
				r, keys := sampleOf(t, p, s.Event, noon)
				if again, _ := sampleOf(t, p, s.Event, noon); !s.Unsigned && bytes.Equal(r.Body, again.Body) {
					t.Error("two samples have the same body")
				}
				if message.StartsLikeJSON(r.Body) && !json.Valid(r.Body) {
					t.Errorf("the body is not JSON: %s", r.Body)
				}
				if !s.Unsigned {
					r.Headers = r.Headers.Without("User-Agent")
				}
				for _, c := range []*Catalog{Builtin(), new(Catalog).successor(backwards)} {
					if got := c.Detect(r, keys); got.ID() != p.ID() {
						t.Errorf("detected as %s", got.ID())
					}
				}
				want := map[bool]Status{false: Pass, true: Unsigned}[s.Unsigned]
				if event, _ := p.Identify(r); event != s.Event || p.Verify(r, keys).Status != want {
					t.Errorf("event %q, verdict %+v", event, p.Verify(r, keys))
				}
				duty := p.Duty(r, p.Verify(r, keys), keys)
				if problem := p.Grade(r, duty.Response, time.Millisecond, keys); problem != "" {
					t.Errorf("hookeye's own answer is refused: %s", problem)
				}
			})
		}
	}
}

func TestOwnBodyIsSigned(t *testing.T) {
	for _, p := range Builtin().All() {
		keys := keyring(p.ID(), signingSecrets(p)...)
		body := `{"order_id":"1", "reference_id":"2", "mine":true}`
		r, err := p.Sample(Sample{Body: []byte(body), URL: "https://shop.example/hook", Now: noon}, keys)
		if err != nil {
			t.Errorf("%s: %v", p.ID(), err)
			continue
		}
		if got := p.Verify(r, keys); got.Status != Pass {
			t.Errorf("%s: %+v", p.ID(), got)
		}
		if signsInBody := slices.Contains([]string{"mailgun", "aws-sns", "braintree"}, p.ID()); !signsInBody && string(r.Body) != body {
			t.Errorf("%s changed the body to %s", p.ID(), r.Body)
		}
	}
}

func TestSampleExplainsWhatIsMissing(t *testing.T) {
	for provider, want := range map[string]string{"stripe": "--secret stripe=", "klix": "private key", "paypal": "webhook id"} {
		_, err := Builtin().Get(provider).Sample(Sample{URL: "https://shop.example/"}, keyring("klix", knownAnswer(t, "klix/gateway").Secrets...))
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: %v", provider, err)
		}
	}
	if _, err := Builtin().Get("github").Sample(Sample{Event: "nope"}, keyring("")); err == nil || !strings.Contains(err.Error(), "issues.opened") {
		t.Errorf("an unknown event gives %v", err)
	}
}

func TestStrangersAreNotClaimed(t *testing.T) {
	digest := hexMAC("k", "x")
	preflight := post("/", "", "Origin: https://a.example", "Access-Control-Request-Method: POST")
	preflight.Method = "OPTIONS"
	for name, r := range map[string]*capture.Request{
		"Apikey alone":           post("/", `{"a":1}`, "Apikey: "+digest),
		"Apikey that is a JWT":   post("/", `{"order_id":"1","reference_id":"2"}`, "apikey: eyJa.eyJb.c"),
		"X-Signature alone":      post("/", `{"event_type":"x"}`, "X-Signature: "+digest),
		"x-baas-signature alone": post("/", `{}`, "x-baas-signature: "+digest),
		"another JWS":            post("/", unsignedJWS(`{"alg":"HS256"}`, `{"sub":"1"}`)+"c2ln"),
		"X-Webhook-Signature":    post("/", `{}`, "X-Webhook-Signature: "+unsignedJWS(`{"alg":"HS256"}`, `{"iss":"other"}`)+"c2ln"),
		"X-Hub-Signature-256":    post("/", `{"a":1}`, "X-Hub-Signature-256: sha256="+digest),
		"Jira":                   post("/", `{"webhookEvent":"jira:issue_created"}`, "X-Hub-Signature: sha256="+digest),
		"hosted on Vercel":       post("/", `{}`, "x-vercel-id: fra1::abc"),
		"a browser's preflight":  preflight,
		"plain GET":              get("/favicon.ico"),
	} {
		if got := Builtin().Detect(r, keyring("")); got.Known() {
			t.Errorf("%s is taken for %s", name, got.ID())
		}
	}
}

func TestKlapEventComesFromURLThenBody(t *testing.T) {
	const ids = `"order_id":"1","reference_id":"2"`
	for _, c := range []struct{ target, extra, want string }{
		{"/webhook_reject", `,"amount":"9"`, "reject"},
		{"/?wc-api=klap&mcb=webhook_confirm", `,"code":"5"`, "confirm"},
		{"/confirm/hooks.php?webhook=validation", "", "validation"},
		{"/hook", `,"payment_method":"tarjetas"`, "confirm"},
		{"/hook", `,"message":"no"`, "reject"},
		{"/hook", "", ""},
	} {
		if event, id := Builtin().Get("klap").Identify(post(c.target, "{"+ids+c.extra+"}")); event != c.want || id != "" {
			t.Errorf("%s %s: event %q, id %q", c.target, c.extra, event, id)
		}
	}
}

const acme = `
[[provider]]
id = "Acme"
event = ["${json:kind}"]

[[provider.scheme]]
signature = "header:X-Acme-Signature"
signed = "${body}"
algorithm = "HMAC-SHA256"
encoding = "hex"
`

func TestUserDescriptions(t *testing.T) {
	c, err := Builtin().Extend("hookeye.toml", acme+`
[[provider]]
id = "stripe"
paths = ["/pay/*"]

[[provider]]
id = "clerk"
like = "standard-webhooks"
env = ["CLERK_KEY"]
`)
	if err != nil {
		t.Fatal(err)
	}
	keys := NewKeyring([]Secret{{Name: "acme", Value: testSecret}, {Name: "stripe", Value: "x"}, {Name: "clerk", Value: knownAnswer(t, "standard-webhooks").Secrets[0]}}, nil)
	for _, want := range []struct {
		r        *capture.Request
		provider string
		status   Status
	}{
		{post("/", "{}", "X-Acme-Signature: "+hexMAC(testSecret, "{}")), "acme", Pass},
		{post("/pay/eu", "{}", "X-GitHub-Event: push"), "stripe", Fail},
		{knownAnswer(t, "standard-webhooks/svix").request(), "clerk", Pass},
		{replaced(knownAnswer(t, "standard-webhooks").request(), "id_41", "x"), "standard-webhooks", Fail},
	} {
		if p := c.Detect(want.r, keys); p.ID() != want.provider || p.Verify(want.r, keys).Status != want.status {
			t.Errorf("got %s %+v, want %s %s", p.ID(), p.Verify(want.r, keys), want.provider, want.status)
		}
	}
	if Builtin().Get("acme").Known() || len(Builtin().Get("stripe").inner.Def.Paths) > 0 {
		t.Error("Extend changed the built-in catalog")
	}
}

func TestMistakesNameLineAndChoices(t *testing.T) {
	for _, c := range []struct{ old, with, line, choice string }{
		{"HMAC-SHA256", "sha3", ":9:", "hmac-sha512"},
		{`"hex"`, `"base32"`, ":10:", "base64url"},
		{"signed =", "tolerance = 300\nsigned =", ":8:", `"5m"`},
		{"signed =", "timestamp = \"header:T\"\nsigned =", ":8:", "a list in brackets"},
		{"[[provider]]", "[[provider]]\nid = \"strpe\"\npaths = [\"/a\"]\n[[provider]]", ":2:", "not a built-in"},
		{"signed =", "fields = \"form\"\nsigned =", ":8:", `a table, as in { list`},
		{"signed =", "jwt = true\nsigned =", ":8:", "a table, as in {}"},
		{"signed =", "variant = [\"${body}\"]\nsigned =", ":8:", "a list of tables"},
		{"signed =", "sined =", ":8:", "signed"},
		{"event =", "evnt =", ":4:", "delivery_id"},
		{"${body}", "${bdy}", ":8:", "timestamp"},
		{"${body}", "${timestamp}", ":6:", "timestamp = ["},
		{"header:X", "head:X", ":7:", "header:NAME"},
		{"HMAC-SHA256", "sha256", ":6:", "${secret}"},
		{"${body}", "${body}${secret|lower}", ":6:", "takes no filter"},
		{"${body}", "${body|sign}", ":6:", "the sign filter"},
		{"${body}", "${body}${credential:id}", ":6:", "${credential:NAME}"},
		{"signed = \"${body}\"\nalgorithm = \"HMAC-", "function = \"twilio\"\nalgorithm = \"", ":6:", "no secret"},
		{"signed =", "function = \"twilio\"\nsigned =", ":6:", "not both"},
		{"HMAC-SHA256", "token", ":6:", "signs nothing"},
		{"signed =", "certificate = { url = \"header:C\", allowed = \".\" }\nsigned =", ":6:", "is public"},
		{`"HMAC-SHA256"`, `{ Name = "x", Family = "hmac" }`, ":9:", "not a table"},
		{"${json:kind}", "${secret}", ":2:", "parts of the request"},
		{`algorithm = "HMAC-SHA256"`, "", ":6:", "ed25519"},
		{`event =`, "like = \"svix\"\nevent =", ":2:", "standard-webhooks"},
	} {
		_, err := Builtin().Extend("my.toml", strings.Replace(acme, c.old, c.with, 1))
		if err == nil || !strings.Contains(err.Error(), "my.toml"+c.line) || !strings.Contains(err.Error(), c.choice) {
			t.Errorf("%s: %v", c.with, err)
		}
	}
}

// Descriptions written when each of these was Go code name them with "function".
func TestEveryReleasedFunctionStillVerifies(t *testing.T) {
	for known, keys := range map[string]string{
		"adyen/batch": `function = "adyen", signature = "json:additionalData.hmacSignature", algorithm = "hmac-sha256", encoding = "base64", key = "hex"`,
		"braintree":   `function = "braintree", signature = "form:bt_signature", separator = "&", algorithm = "hmac-sha1", encoding = "hex", key = "sha1"`,
		"hubspot/v3":  `function = "hubspot-v3", signature = "header:X-HubSpot-Signature-v3", timestamp = ["header:X-HubSpot-Request-Timestamp"], algorithm = "hmac-sha256", encoding = "base64"`,
		"klix/jws":    `function = "JWS", signature = "body", algorithm = "rsa-sha256", encoding = "base64url-any"`,
		"mercadopago": `function = "mercadopago", signature = "header:X-Signature", separator = ",", spaces = true, prefix = "v1=", timestamp = ["header:X-Signature#ts"], algorithm = "hmac-sha256", encoding = "hex"`,
		"netlify":     `function = "netlify", signature = "header:X-Webhook-Signature", algorithm = "hmac-sha256", encoding = "base64url-any"`,
		"paypal":      `function = "paypal", signature = "header:Paypal-Transmission-Sig", timestamp = ["header:Paypal-Transmission-Time"], algorithm = "rsa-sha256", encoding = "base64"`,
		"aws-sns/v2":  `function = "sns", signature = "json:Signature", algorithm = "rsa-sha256", encoding = "base64"`,
		"twilio":      `function = "twilio", signature = "header:X-Twilio-Signature", algorithm = "hmac-sha1", encoding = "base64"`,
	} {
		c, err := Builtin().Extend("my.toml", "[[provider]]\nid = 'mine'\nscheme = [{ "+keys+" }]")
		if err != nil {
			t.Fatal(err)
		}
		v := knownAnswer(t, known)
		if got := c.Get("mine").Verify(v.request(), keyring("mine", v.Secrets...)); got.Status != Pass {
			t.Errorf("%s: %+v", known, got)
		}
	}
}
