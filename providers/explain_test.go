package providers

import (
	"bytes"
	"compress/gzip"
	"crypto/hmac"
	"crypto/sha512"
	"encoding/base64"
	"encoding/hex"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/hookeye/hookeye/capture"
)

func gzipped(text string) string {
	var packed bytes.Buffer
	w := gzip.NewWriter(&packed)
	_, _ = w.Write([]byte(text))
	_ = w.Close()
	return packed.String()
}

func TestBodyCauses(t *testing.T) {
	const compact = `{"z":"a/b <é> 😀","n":88.00,"list":[1,{}],"a":[]}`
	const indented = "{\n  \"z\": \"a/b <é> 😀\",\n  \"n\": 88.00,\n  \"list\": [\n    1,\n    {}\n  ],\n  \"a\": []\n}"
	for _, c := range []struct {
		name, signed, arrived string
		want                  Cause
	}{
		{"indented on the way", compact, indented, BodyReformatted},
		{"compacted on the way", indented, compact, BodyReformatted},
		{"indent of four and a final LF", strings.ReplaceAll(indented, "  ", "    ") + "\n", compact, BodyReformatted},
		{"JavaScript", `{"z":"a/b <é> 😀","n":88,"list":[1,{}],"a":[]}`, indented, BodyReformatted},
		{"Python", `{"z": "a/b <\u00e9> \ud83d\ude00", "n": 88.0, "list": [1, {}], "a": []}`, compact, BodyReformatted},
		{"PHP", `{"z":"a\/b <\u00e9> \ud83d\ude00","n":88.0,"list":[1,{}],"a":[]}`, compact, BodyReformatted},
		{"Go", `{"a":[],"list":[1,{}],"n":88,"z":"a/b \u003cé\u003e 😀"}`, compact, BodyReformatted},
		{".NET, indented", strings.NewReplacer("\n", "\r\n", "<é> 😀", `\u003C\u00E9\u003E \uD83D\uDE00`).Replace(indented), compact, BodyReformatted},
		{"Jackson", "{\n  \"a\" : [ 1, 2 ],\n  \"b\" : { }\n}", `{"a":[1,2],"b":{}}`, BodyReformatted},
		{"keys sorted on the way", `{"b":1,"c":2,"a":3}`, `{"a":3,"b":1,"c":2}`, BodyReformatted},
		{"nested keys sorted on the way", `{"t":1,"d":[{"z":1,"a":2}]}`, `{"d":[{"a":2,"z":1}],"t":1}`, BodyReformatted},
		{"slashes unescaped", `{"p":"a\/b"}`, `{"p":"a/b"}`, BodyReformatted},
		{"U+2028 unescaped", `{"p":"é\u2028"}`, "{\"p\":\"é\u2028\"}", BodyReformatted},
		{"escape lower-cased", `{"p":"\u001B"}`, `{"p":"\u001b"}`, BodyReformatted},
		{"form spaces", "t=one+two&u=a%2Fb", "t=one%20two&u=a%2Fb", BodyReformatted},
		{"form escapes", "t=a%27b%7E&u=%C3%A9", "t=a'b~&u=%c3%a9", BodyReformatted},
		{"CRLF gained", indented, strings.ReplaceAll(indented, "\n", "\r\n"), BodyLineEndings},
		{"CRLF lost", "[1,\r\n2]\r\n", "[1,\n2]", BodyLineEndings},
		{"final LF gained", compact, compact + "\n", BodyLineEndings},
		{"final CRLF lost", compact + "\r\n", compact, BodyLineEndings},
		{"became Latin-1", `{"a":"é"}`, "{\"a\":\"\xe9\"}", BodyEncoding},
		{"was Windows-1252", "{\"a\":\"\x99\"}", `{"a":"™"}`, BodyEncoding},
		{"encoded twice", `{"a":"é"}`, `{"a":"Ã©"}`, BodyEncoding},
		{"became UTF-16", `{}`, "\xff\xfe{\x00}\x00", BodyEncoding},
		{"BOM gained", compact, "\uFEFF" + compact, BodyEncoding},
		{"compressed", compact, gzipped(compact), BodyEncoding},
		{"a value changed", compact, strings.Replace(indented, "88.00", "88.01", 1), Mismatch},
		{"a large number rounded", `{"id":9007199254740992}`, `{"id":9007199254740993}`, Mismatch},
		{"a space inside a string", `{"a":"b c"}`, `{"a":"bc"}`, Mismatch},
		{"a question mark became a letter", `{"a":"?"}`, `{"a":"ā"}`, Mismatch},
	} {
		r := post("/", c.arrived, "iumicash-signature: "+hexMAC(testSecret, c.signed))
		got := Builtin().Get("iumicash").Explain(t.Context(), r, keyring("iumicash", testSecret))
		if got.Status != Fail || got.Cause != c.want || got.Fix == "" || (c.want == Mismatch) != strings.Contains(got.Detail, "not proven") {
			t.Errorf("%s: %+v", c.name, got)
		}
	}
}

func TestSecretAndSchemeCauses(t *testing.T) {
	const body, genuine = `{"id": "evt_1"}`, "whsec_r3alSecretOfTheShop"
	signed := noonUnix + "." + body
	v1 := func(digest string) string { return "t=" + noonUnix + ",v1=" + digest }
	right := v1(hexMAC(genuine, signed))
	sha512MAC := hmac.New(sha512.New, []byte(genuine))
	sha512MAC.Write([]byte(signed))
	for _, c := range []struct {
		name, header, configured string
		want                     Cause
	}{
		{"final line break", right, genuine + "\n", SecretDamaged},
		{"quotes", right, `"` + genuine + `" `, SecretDamaged},
		{"stray prefix", right, "v1," + genuine, SecretDamaged},
		{"the whole assignment", right, "STRIPE_WEBHOOK_SECRET=" + genuine, SecretDamaged},
		{"lost prefix", right, strings.TrimPrefix(genuine, "whsec_"), SecretDamaged},
		{"left in base64", right, base64.StdEncoding.EncodeToString([]byte(genuine)), SecretDamaged},
		{"line break at the sender", v1(hexMAC(genuine+"\n", signed)), genuine, SecretDamaged},
		{"damaged, and the body reformatted", v1(hexMAC(genuine, noonUnix+`.{"id":"evt_1"}`)), " " + genuine, SecretDamaged},
		{"another provider's", v1(hexMAC("githubs-own", signed)), genuine, SecretMisplaced},
		{"an API key", right, "sk_test_abc", SecretWrongKind},
		{"another endpoint's", right, "whsec_another", Mismatch},
		{"cut at a #", v1(hexMAC(genuine+"#x", signed)), genuine, Mismatch},
		{"base64 for hex", v1(base64.StdEncoding.EncodeToString(mac(genuine, signed))), genuine, SchemeDiffers},
		{"another hash", v1(hex.EncodeToString(sha512MAC.Sum(nil))), genuine, SchemeDiffers},
		{"spaces in the header", strings.Replace(right, ",", ", ", 1), genuine, SignatureMalformed},
		{"no timestamp", "v1=" + hexMAC(genuine, signed), genuine, SignatureMalformed},
		{"no digest", v1("TODO"), genuine, SignatureMalformed},
	} {
		keys := NewKeyring([]Secret{{"stripe", c.configured, "here"}, {"github", "githubs-own", "there"}}, nil)
		got := Builtin().Get("stripe").Explain(t.Context(), post("/", body, "Stripe-Signature: "+c.header), keys)
		if got.Status != Fail || got.Cause != c.want || got.Fix == "" || strings.Contains(got.Detail+got.Fix, "r3alSecret") {
			t.Errorf("%s: %+v", c.name, got)
		}
	}
}

func TestCausesServeEveryKindOfScheme(t *testing.T) {
	for _, c := range []struct {
		known, old, with string
		secret           func(string) string
		want             Cause
	}{
		{known: "klix/512-bit", old: `,"status"`, with: ",\n  \"status\"", want: BodyReformatted},
		{known: "sendgrid", old: "\r\n", with: "", want: BodyLineEndings},
		{known: "paypal", old: `,"id"`, with: `, "id"`, want: BodyReformatted},
		{known: "netlify", old: "}", with: "}\n", want: BodyLineEndings},
		{known: "twilio/json", old: `,"id"`, with: `, "id"`, want: BodyReformatted},
		{known: "twilio", old: "https://", with: "http://", want: URLDiffers},
		{known: "twilio", old: "/hook?", with: "/hook/?", want: URLDiffers},
		{known: "twilio", old: "b=2&a=x%3Ay", with: "a=x%3Ay&b=2", want: URLDiffers},
		{known: "square", old: "x%3Ay", with: "x:y", want: URLDiffers},
		{known: "square", old: "shop.example", with: "www.shop.example:8000", want: URLDiffers},
		{known: "square", old: "/hook", with: "/other", want: Mismatch},
		{known: "standard-webhooks", secret: func(s string) string { return "v1," + s }, want: SecretDamaged},
		{known: "adyen/header", secret: func(s string) string { return "'" + s + "'" }, want: SecretDamaged},
		{known: "paypal", secret: func(s string) string { return s + " " }, want: SecretDamaged},
		{known: "telegram", secret: func(s string) string { return s + "\n" }, want: SecretDamaged},
		{known: "telegram", secret: func(string) string { return "other" }, want: CredentialMismatch},
		{known: "discord", secret: func(string) string { return "not a key" }, want: Mismatch},
	} {
		v := knownAnswer(t, c.known)
		r := v.request()
		if c.secret != nil {
			v.Secrets[0] = c.secret(v.Secrets[0])
		} else {
			r = replaced(r, c.old, c.with)
		}
		if got := Builtin().Get(v.Provider).Explain(t.Context(), r, v.keys()); got.Status != Fail || got.Cause != c.want {
			t.Errorf("%s with %q: %+v", c.known, c.with, got)
		}
	}
	upper := post("/", "{}", "CoolPay-Checksum-Sha256: "+strings.ToUpper(hexMAC(testSecret, "{}")))
	if got := Builtin().Get("coolpay").Explain(t.Context(), upper, keyring("coolpay", testSecret)); got.Cause != SchemeDiffers {
		t.Errorf("upper-case hex: %+v", got)
	}
}

func TestAChangedSignedByteIsNeverExplainedAway(t *testing.T) {
	// Those that sign the whole body, and whose body has no whitespace that could merely be respelled.
	vectors := slices.DeleteFunc(readVectors(t, knownAnswers), func(v vector) bool {
		return !strings.Contains(v.Body, "Zoë") || slices.Contains([]string{"mercadopago", "gitlab", "sendgrid"}, v.Provider)
	})
	rapid.Check(t, func(t *rapid.T) {
		v := rapid.SampledFrom(vectors).Draw(t, "vector")
		r := v.request()
		at := rapid.IntRange(0, len(r.Body)-1).Draw(t, "offset")
		r.Body[at] ^= rapid.ByteRange(1, 255).Draw(t, "flip")
		if got := Builtin().Get(v.Provider).Explain(t.Context(), r, v.keys()); got.Status != Fail || got.Cause != Mismatch {
			t.Fatalf("%s with body %q: %+v", v.Name, r.Body, got)
		}
	})
}

func TestSearchEndsOnHostileBodies(t *testing.T) {
	for name, body := range map[string]string{
		"deep":   strings.Repeat("[", 9000) + strings.Repeat("]", 9000),
		"deeper": strings.Repeat("[", 300_000),
		"wide":   "[" + strings.Repeat(`"é",`, 40_000) + "1.0]",
		"form":   strings.Repeat("a=b&", 40_000),
	} {
		r := post("/", body, "iumicash-signature: "+hexMAC("other", "x"))
		if got := Builtin().Get("iumicash").Explain(t.Context(), r, keyring("iumicash", testSecret)); got.Cause != Mismatch {
			t.Errorf("%s: %+v", name, got)
		}
	}
}

func BenchmarkExplainMismatch(b *testing.B) {
	for name, items := range map[string]int{"1KiB": 30, "25MB": 750_000} {
		r := &capture.Request{Body: []byte("[" + strings.Repeat(`{"sku":"é/item","price":12.50},`, items) + "1]")}
		r.Headers = r.Headers.With("iumicash-signature", hexMAC("other", "x"))
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				Builtin().Get("iumicash").Explain(b.Context(), r, keyring("iumicash", testSecret))
			}
		})
	}
}
