// Package interop shows that the providers' own SDKs accept what hookeye send produces.
package interop

import (
	"encoding/json"
	"errors"
	"io"
	"net/http"
	"net/http/httptest"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/go-github/v74/github"
	"github.com/slack-go/slack"
	standardwebhooks "github.com/standard-webhooks/standard-webhooks/libraries/go"
	stripe "github.com/stripe/stripe-go/v82/webhook"
	twilio "github.com/twilio/twilio-go/client"
)

const (
	secret = "whsec_c2VjcmV0LW9mLXRoZS1zaG9w"
	wrong  = "whsec_YW5vdGhlci1zZWNyZXQtaGVyZQ=="
)

var verifiers = map[string]func(r *http.Request, body []byte) error{
	"stripe": func(r *http.Request, body []byte) error {
		_, err := stripe.ConstructEventWithOptions(body, r.Header.Get("Stripe-Signature"), secret, stripe.ConstructEventOptions{IgnoreAPIVersionMismatch: true})
		return err
	},
	"github": func(r *http.Request, body []byte) error {
		_, parseErr := github.ParseWebHook(github.WebHookType(r), body)
		return errors.Join(parseErr,
			github.ValidateSignature(r.Header.Get(github.SHA256SignatureHeader), body, []byte(secret)),
			github.ValidateSignature(r.Header.Get(github.SHA1SignatureHeader), body, []byte(secret)))
	},
	"slack": func(r *http.Request, body []byte) error {
		verifier, err := slack.NewSecretsVerifier(r.Header, secret)
		if err != nil {
			return err
		}
		_, _ = verifier.Write(body)
		return verifier.Ensure()
	},
	"twilio": func(r *http.Request, body []byte) error {
		validator, address, signature := twilio.NewRequestValidator(secret), "http://"+r.Host+r.RequestURI, r.Header.Get("X-Twilio-Signature")
		valid := validator.ValidateBody(address, body, signature)
		if form, _ := url.ParseQuery(string(body)); !r.URL.Query().Has("bodySHA256") {
			fields := map[string]string{}
			for name := range form {
				fields[name] = form.Get(name)
			}
			valid = validator.Validate(address, fields, signature)
		}
		if !valid {
			return errors.New("invalid")
		}
		return nil
	},
	"standard-webhooks": func(r *http.Request, body []byte) error {
		hook, err := standardwebhooks.NewWebhook(secret)
		if err != nil {
			return err
		}
		// Svix's library differs only in the names of the headers.
		for _, name := range []string{"id", "timestamp", "signature"} {
			if value := r.Header.Get("svix-" + name); value != "" {
				r.Header.Set("webhook-"+name, value)
			}
		}
		return hook.Verify(body, r.Header)
	},
}

func TestSDKsAcceptWhatSendProduces(t *testing.T) {
	dir := t.TempDir()
	binary, ownBody := filepath.Join(dir, "hookeye.exe"), filepath.Join(dir, "body.json")
	build := exec.Command("go", "build", "-o", binary, ".")
	build.Dir = "../.."
	if out, err := build.CombinedOutput(); err != nil {
		t.Fatalf("%v: %s", err, out)
	}
	if err := os.WriteFile(ownBody, []byte("{ \"object\": \"event\", \"mine\": \"é\" }\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	hookeye := func(args ...string) []byte {
		cmd := exec.Command(binary, args...)
		cmd.Dir, cmd.Env = dir, []string{"HOME=" + dir, "XDG_DATA_HOME=" + dir, "XDG_CONFIG_HOME=" + dir}
		out, _ := cmd.CombinedOutput()
		return out
	}
	for provider, verify := range verifiers {
		t.Run(provider, func(t *testing.T) {
			verdicts := make(chan error, 1)
			app := httptest.NewServer(http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) {
				body, _ := io.ReadAll(r.Body)
				verdicts <- verify(r, body)
			}))
			defer app.Close()
			var info struct{ Events []string }
			if err := json.Unmarshal(hookeye("providers", provider, "--json"), &info); err != nil {
				t.Fatal(err)
			}
			for _, what := range append(info.Events, "--body="+ownBody) {
				for _, key := range []string{secret, wrong} {
					out := hookeye("send", provider, what, "--to", app.URL+"/hook?b=2&a=1", "--secret", provider+"="+key)
					if len(verdicts) == 0 {
						t.Fatalf("%s: nothing arrived: %s", what, out)
					}
					if err := <-verdicts; (err == nil) != (key == secret) {
						t.Errorf("%s signed with %s: %v", strings.TrimPrefix(what, dir), key, err)
					}
				}
			}
		})
	}
}
