package providers

import (
	"strings"
	"testing"
	"time"

	"github.com/hookeye/hookeye/capture"
)

func TestRequiredAnswers(t *testing.T) {
	sample := func(provider, event string) *capture.Request {
		r, _ := sampleOf(t, Builtin().Get(provider), event, noon)
		return r
	}
	zoomBody := `{"event":"endpoint.url_validation","payload":{"plainToken":"tok"}}`
	zoom := func(key string) *capture.Request {
		return post("/", zoomBody, "x-zm-request-timestamp: "+noonUnix, "x-zm-signature: v0="+hexMAC(key, "v0:"+noonUnix+":"+zoomBody))
	}
	// printf %s tok | openssl dgst -sha256 -hmac s3cret-of-the-shop
	const zoomToken = "da5fd54e5b4998dd49194746aa9a7612d9f7efa37e98faff7bad3c6bfab55ac7"
	// Published in Braintree's SDK tests.
	const challenge, braintreeAnswer = "20f9f8ed05f77439fe955c977e4c8a53", "pub|d9b899556c966b3f06945ec21311865d35df3ce4"
	for _, c := range []struct {
		name              string
		r                 *capture.Request
		status            int
		contentType, body string
	}{
		{"iumicash", sample("iumicash", ""), 200, "text/plain", "OK"},
		{"klap", sample("klap", ""), 200, "application/json", `{"status":"ok"}`},
		{"scalexpert", sample("scalexpert", ""), 200, "", ""},
		{"adyen", sample("adyen", ""), 200, "text/plain", "[accepted]"},
		{"twilio", sample("twilio", ""), 200, "text/xml", `<?xml version="1.0" encoding="UTF-8"?><Response></Response>`},
		{"woocommerce ping", sample("woocommerce", "ping"), 200, "", ""},
		{"slack", post("/", `{"type":"url_verification","challenge":"a\"b"}`, "X-Slack-Signature: x"), 200, "application/json", `{"challenge":"a\"b"}`},
		{"twitch", post("/", `{"challenge":"<b>"}`, "Twitch-Eventsub-Message-Id: 1", "Twitch-Eventsub-Message-Type: webhook_callback_verification"), 200, "text/plain", "<b>"},
		{"dropbox", get("/?challenge=%3Cscript%3E"), 200, "text/plain", "<script>"},
		{"meta", get("/?hub.mode=subscribe&hub.challenge=42&hub.verify_token=mine"), 200, "text/plain", "42"},
		{"meta, wrong token", get("/?hub.mode=subscribe&hub.challenge=42&hub.verify_token=other"), 403, "", ""},
		{"discord ping", sample("discord", "ping"), 200, "application/json", `{"type":1}`},
		{"discord event", sample("discord", "APPLICATION_AUTHORIZED"), 204, "application/json", ""},
		{"discord, bad signature", replaced(sample("discord", "ping"), "version", "Version"), 401, "", ""},
		{"xero", sample("xero", "intent-to-receive"), 200, "", ""},
		{"xero, bad signature", replaced(sample("xero", "intent-to-receive"), ":0", ":1"), 401, "", ""},
		{"zoom", zoom(testSecret), 200, "application/json", `{"plainToken":"tok","encryptedToken":"` + zoomToken + `"}`},
		{"zoom, unverified", zoom("other"), 401, "", ""},
		{"zoom, unsigned", post("/", zoomBody), 401, "", ""},
		{"braintree", get("/?bt_challenge=" + challenge), 200, "text/plain", braintreeAnswer},
		{"braintree, other text", get("/?bt_challenge=PG5vdGlmaWNhdGlvbj4"), 400, "", ""},
		{"braintree, with a line break", get("/?bt_challenge=" + challenge + "%0A"), 400, "", ""},
	} {
		p := Builtin().Detect(c.r, keyring(""))
		secret := signingSecrets(p)[0]
		if p.ID() == "braintree" {
			secret = "integration_private_key"
		}
		keys := NewKeyring([]Secret{{Name: p.ID(), Value: secret}, {Name: "meta.verify-token", Value: "mine"}, {Name: "braintree.public-key", Value: "pub"}}, nil)
		got := p.Duty(c.r, p.Verify(c.r, keys), keys).Response
		if got.Status != c.status || got.Headers.Get("Content-Type") != c.contentType || string(got.Body) != c.body ||
			c.body != "" && got.Headers.Get("X-Content-Type-Options") != "nosniff" {
			t.Errorf("%s: %d %v %s", c.name, got.Status, got.Headers, got.Body)
		}
	}
	anyToken := get("/?hub.mode=subscribe&hub.challenge=42&hub.verify_token=other")
	meta := Builtin().Get("meta")
	if got := meta.Duty(anyToken, meta.Verify(anyToken, keyring("meta", testSecret)), keyring("")).Response; string(got.Body) != "42" {
		t.Errorf("with no verify token set: %+v", got)
	}
	test := sample("klix", "connection-test")
	if got := Builtin().Get("klix").Duty(test, Verdict{}, keyring("")).Response; got.Headers.Get("Access-Control-Allow-Methods") != "POST" {
		t.Errorf("Klix's connection test: %+v", got)
	}
}

func TestGrades(t *testing.T) {
	for _, c := range []struct {
		provider, event string
		status          int
		body            string
		took            time.Duration
		problem         string
	}{
		{"iumicash", "", 200, "", 0, "iumiCash will retry: it needs the body OK and got an empty one"},
		{"iumicash", "", 200, "ok", 0, "body OK"},
		{"iumicash", "", 201, "OK", 0, "status 200 and got 201"},
		{"iumicash", "", 200, `"OK"`, time.Minute, ""},
		{"klap", "", 200, "", 0, "Klap will reverse the payment: it needs a JSON body"},
		{"klap", "", 202, `{"any":1}`, 9 * time.Second, ""},
		{"klap", "", 200, `{}`, 11 * time.Second, "within 10 s and this took 11 s"},
		{"coolpay", "", 302, "", 0, ""},
		{"coolpay", "", 303, "", 0, ""},
		{"coolpay", "", 301, "", 0, `will deliver again to the Location "/elsewhere"`},
		{"quickpay", "", 307, "", 0, "will deliver again"},
		{"coolpay", "", 308, "", 0, "2xx, 302 or 303"},
		{"scalexpert", "", 201, "", 0, ""},
		{"scalexpert", "", 204, "", 0, "200 or 201 and got 204"},
		{"scalexpert", "", 200, "thanks", 0, "an empty body"},
		{"klix", "purchase.paid", 204, "", 0, "status 200"},
		{"klix", "purchase.created", 204, "", 0, ""},
		{"klix", "connection-test", 200, "", 0, "Access-Control-Allow-Methods"},
		{"slack", "url_verification", 200, "{}", 0, "will not accept this URL"},
		{"stripe", "", 302, "", 0, "2xx"},
		{"shopify", "", 200, "", time.Minute, ""}, // its deadline is unconfirmed
		{"docusign", "", 204, "", 0, ""},          // and so is this one's status
	} {
		p := Builtin().Get(c.provider)
		r, keys := sampleOf(t, p, c.event, noon)
		answer := capture.Response{Status: c.status, Headers: capture.Headers{{Name: "Location", Value: "/elsewhere"}}, Body: []byte(c.body)}
		if got := p.Grade(r, answer, c.took, keys); !strings.Contains(got, c.problem) || (got == "") != (c.problem == "") {
			t.Errorf("%s %d %q: %q", c.provider, c.status, c.body, got)
		}
	}
}

func TestOnlyTheProvidersOwnSubscriptionURLIsOffered(t *testing.T) {
	const query = "/?Action=ConfirmSubscription&TopicArn=arn:aws:sns:us-west-2:000000000000:my_topic-1&Token=2336412f"
	for host, offered := range map[string]bool{"https://sns.us-west-2.amazonaws.com": true, "http://sns.us-west-2.amazonaws.com": false, "https://sns.example": false} {
		r := post("/", `{"Type":"SubscriptionConfirmation","SubscribeURL":"`+host+query+`"}`)
		if got := Builtin().Get("aws-sns").Confirmation(r); (got == host+query) != offered || !offered && got != "" {
			t.Errorf("%s: %q", host, got)
		}
	}
}
