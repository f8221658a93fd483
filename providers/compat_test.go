package providers

import (
	"bytes"
	"regexp"
	"testing"

	"github.com/hookeye/hookeye/capture"
)

var keysSinceTheFirstRelease = regexp.MustCompile(`(?m)^(also_accepts|seed_prefix|xml_in|private) = .*$`)

// olderCopy returns a user's copy of a built-in provider, without the keys that once were not needed.
func olderCopy(t *testing.T, id string) *Provider {
	t.Helper()
	text, _ := catalogFiles.ReadFile("catalog/" + id + ".toml")
	text = bytes.Replace(text, []byte(`id = "`+id+`"`), []byte(`id = "mine"`), 1)
	c, err := Builtin().Extend("my.toml", string(keysSinceTheFirstRelease.ReplaceAll(text, nil)))
	if err != nil {
		t.Fatal(err)
	}
	return c.Get("mine")
}

func TestAnOlderCopyBehavesLikeTheOriginal(t *testing.T) {
	handshake := post("/", `{"type":"url_verification","challenge":"abc"}`)
	for body, accepted := range map[string]bool{"abc": true, "challenge=abc": true, `"abc"`: false} {
		problem := olderCopy(t, "slack").Grade(handshake, capture.Response{Status: 200, Body: []byte(body)}, 0, nil)
		if (problem == "") != accepted {
			t.Errorf("the challenge as %s: %q", body, problem)
		}
	}

	const seed = "whsk_W9vOlFiahJ3rs8dR89XPdkFzzBmBu21VziOovAMldcA="
	const public = "whpk_AHeZjpbR8yawzy+xMSl6Taru0/LLUxQ0fKwPiG2sXbY="
	p := olderCopy(t, "standard-webhooks")
	r, err := p.Sample(Sample{URL: "https://shop.example/", Now: noon}, keyring("mine", seed))
	if err != nil || p.Verify(r, keyring("mine", public)).Status != Pass {
		t.Errorf("a sample signed with a seed does not verify: %v", err)
	}

	r = post("/", "bt_payload=PG4%2BPGtpbmQ%2BY2hlY2s8L2tpbmQ%2BPC9uPg%3D%3D") // <n><kind>check</kind></n>
	if event, _ := olderCopy(t, "braintree").Identify(r); event != "check" {
		t.Errorf("the event in the signed XML is %q", event)
	}

	r = post("/", `{"Token":"2336412f37fb687f"}`)
	if clean := olderCopy(t, "aws-sns").Redact(r, r, nil); bytes.Contains(clean.Body, []byte("2336412f")) {
		t.Errorf("the token is not redacted: %s", clean.Body)
	}
}

func TestAnAnswerOfOKMayBeQuotedUnlessTheUserSaysOtherwise(t *testing.T) {
	for _, c := range []struct {
		answer, got string
		accepted    bool
	}{
		{`body = "OK"`, `"OK"`, true},
		{`body = "OK"`, `ok`, false},
		{`body = "OK", also_accepts = []`, `"OK"`, false},
		{`body = "OK", also_accepts = ["ok"]`, `"OK"`, false},
		{`body = "TRUE"`, `"TRUE"`, false},
	} {
		text := "[[provider]]\nid = 'mine'\ndetect = ['body']\nanswer = [{ needs = ['same-body'], " + c.answer + " }]"
		catalog, err := Builtin().Extend("my.toml", text)
		if err != nil {
			t.Fatal(err)
		}
		problem := catalog.Get("mine").Grade(post("/", "{}"), capture.Response{Status: 200, Body: []byte(c.got)}, 0, nil)
		if (problem == "") != c.accepted {
			t.Errorf("%s answered with %s: %q", c.answer, c.got, problem)
		}
	}
}

func TestAnUnsignedJWSIsNotCalledAMissingBody(t *testing.T) {
	c, err := Builtin().Extend("my.toml", `[[provider]]
id = "mine"
scheme = [{ signature = "body", jwt = {}, algorithm = "hmac-sha256" }]`)
	if err != nil {
		t.Fatal(err)
	}
	got := c.Get("mine").Verify(post("/", unsignedJWS(`{"alg":"none"}`, "{}")), keyring("mine", testSecret))
	if got.Cause != SignatureMissing || got.Detail != "A secret is set for mine, but the body is not a JWS with a signature." {
		t.Error(got)
	}
}
