package providers

import (
	"bytes"
	"encoding/json"
	"reflect"
	"testing"

	msg "github.com/hookeye/hookeye/internal/message"

	"github.com/hookeye/hookeye/capture"
)

// FuzzRequest changes the signature headers and bodies of the known answers.
func FuzzRequest(f *testing.F) {
	vectors := readVectors(f, knownAnswers)
	for i, v := range vectors {
		f.Add(uint(i), string(v.request().Headers.AppendTo(nil)), []byte(v.Body))
	}
	f.Fuzz(func(t *testing.T, index uint, head string, body []byte) {
		v := vectors[index%uint(len(vectors))]
		r := v.request()
		r.Headers, r.Body = nil, body
		for line := range bytes.SplitSeq([]byte(head), []byte("\r\n")) {
			if header, err := capture.ParseHeader(string(line)); err == nil {
				r.Headers = append(r.Headers, header)
			}
		}
		sent := bytes.Clone(body)
		p, keys := Builtin().Get(v.Provider), v.keys()
		Builtin().Detect(r, keys).Identify(r)
		p.Workings(r, keys)
		p.Redact(r, r, keys)
		_, _ = p.Resign(r, r, keys, noon)
		_, _ = p.tamper(r, keys)
		verdict := p.Verify(r, keys)
		if p.Duty(r, verdict, keys).Response.Status == 0 || !bytes.Equal(sent, r.Body) {
			t.Error("no answer, or the body was changed")
		}
		if explained := p.Explain(t.Context(), r, keys); explained.Status != verdict.Status || explained.Unexplained() {
			t.Errorf("Verify gives %+v and Explain %+v", verdict, explained)
		}
	})
}

func FuzzDescription(f *testing.F) {
	f.Add(acme)
	for _, name := range []string{"klap", "zoom", "braintree", "paypal"} {
		text, _ := catalogFiles.ReadFile("catalog/" + name + ".toml")
		f.Add(string(text))
	}
	f.Fuzz(func(t *testing.T, text string) {
		c, err := newCatalog(nil).Extend("fuzz.toml", text)
		if err != nil {
			return
		}
		for _, p := range c.All() {
			keys := keyring(p.Info().ID, testSecret)
			if r, err := p.Sample(Sample{URL: "https://shop.example/", Now: noon}, keys); err == nil {
				if p.Duty(r, p.Explain(t.Context(), r, keys), keys).Response.Status == 0 {
					t.Error("no answer")
				}
			}
		}
	})
}

// FuzzRespelling holds that every respelling means the same, or a match would prove nothing.
func FuzzRespelling(f *testing.F) {
	f.Add([]byte(`{"b":[1.50,{"é":"\ud83d\ude00\/\u001B"},[]],"a":-0.0,"1":1e3}`))
	f.Add([]byte(`["\ud800",{"a":1,"a":2}]`))
	f.Fuzz(func(t *testing.T, document []byte) {
		var want any
		if len(document) > 300 || !msg.StartsLikeJSON(document) || json.Unmarshal(document, &want) != nil {
			return
		}
		for respelled, how := range jsonRespellings(document) {
			var got any
			if err := json.Unmarshal(respelled, &got); respelled != nil && (err != nil || !reflect.DeepEqual(got, want)) {
				t.Fatalf("%s: %s (%v)", how, respelled, err)
			}
		}
	})
}
