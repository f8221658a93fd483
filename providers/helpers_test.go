package providers

import (
	"crypto/ecdsa"
	"crypto/ed25519"
	"crypto/elliptic"
	"crypto/hmac"
	"crypto/rand"
	"crypto/rsa"
	"crypto/sha256"
	"crypto/x509"
	"encoding/base64"
	"encoding/hex"
	"encoding/pem"
	"flag"
	"fmt"
	"os"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/hookeye/hookeye/capture"
	"github.com/hookeye/hookeye/providers/internal/crypt"
)

func TestMain(m *testing.M) {
	_ = flag.Set("rapid.seed", "1")
	_ = flag.Set("rapid.nofailfile", "true")
	os.Exit(m.Run())
}

var noon = time.Date(2026, 3, 1, 12, 0, 0, 0, time.UTC)

const (
	testSecret = "s3cret-of-the-shop"
	noonUnix   = "1772366400"
)

// post builds a request that arrived at noon from "Name: value" lines.
func post(target, body string, headers ...string) *capture.Request {
	r := &capture.Request{ReceivedAt: noon, Method: "POST", URL: "https://shop.example" + target, Body: []byte(body)}
	for _, line := range headers {
		name, value, _ := strings.Cut(line, ": ")
		r.Headers = append(r.Headers, capture.Header{Name: name, Value: value})
	}
	return r
}

func get(target string) *capture.Request {
	r := post(target, "")
	r.Method = "GET"
	return r
}

func mac(key, text string) []byte {
	h := hmac.New(sha256.New, []byte(key))
	h.Write([]byte(text))
	return h.Sum(nil)
}

func hexMAC(key, text string) string { return hex.EncodeToString(mac(key, text)) }

var privateKeys = sync.OnceValue(func() map[crypt.Family]string {
	rsaKey, _ := rsa.GenerateKey(rand.Reader, 1024)
	ecKey, _ := ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
	_, edKey, _ := ed25519.GenerateKey(rand.Reader)
	keys := map[crypt.Family]string{}
	for f, private := range map[crypt.Family]any{crypt.RSA: rsaKey, crypt.ECDSA: ecKey, crypt.Ed25519: edKey} {
		der, _ := x509.MarshalPKCS8PrivateKey(private)
		keys[f] = string(pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: der}))
	}
	return keys
})

// signingSecrets returns secrets with which a provider's samples can be signed.
func signingSecrets(p *Provider) []string {
	switch s := p.inner.Def.Schemes[0]; {
	case s.PairsSecretWithKey():
		return []string{"WEBHOOK-ID", privateKeys()[s.Algorithm.Family]}
	case s.Algorithm.Asymmetric():
		return []string{privateKeys()[s.Algorithm.Family]}
	case s.Key.Name == "hex":
		return []string{"00c0ffee00c0ffee00c0ffee00c0ffee"}
	case s.Key.Name == "base64":
		return []string{"whsec_c2VjcmV0LW9mLXRoZS1zaG9w"}
	}
	return []string{testSecret}
}

func sampleOf(t testing.TB, p *Provider, event string, now time.Time) (*capture.Request, *Keyring) {
	t.Helper()
	keys := keyring(p.ID(), signingSecrets(p)...)
	r, err := p.Sample(Sample{Event: event, URL: "https://shop.example/hook", Now: now}, keys)
	if err != nil {
		t.Fatal(err)
	}
	return r, keys
}

func sha256Hex(data []byte) string { return fmt.Sprintf("%x", sha256.Sum256(data)) }

func unsignedJWS(header, payload string) string {
	return base64.RawURLEncoding.EncodeToString([]byte(header)) + "." + base64.RawURLEncoding.EncodeToString([]byte(payload)) + "."
}
