package providers_test

import (
	"context"
	"fmt"
	"log"
	"time"

	"github.com/hookeye/hookeye/capture"
	"github.com/hookeye/hookeye/providers"
)

// The signature is from: printf '{"status":"captured"}' | openssl dgst -sha256 -hmac s3cret
func delivery(header, body string) *capture.Request {
	return &capture.Request{
		ReceivedAt: time.Now(), Method: "POST", URL: "https://shop.example/hooks",
		Headers: capture.Headers{{Name: header, Value: "005fee73ec4ff28baf34395daac794e94dd51cc5d2f0596d5484afcd1d7bc437"}},
		Body:    []byte(body),
	}
}

func Example() {
	keys := providers.NewKeyring([]providers.Secret{{Name: "iumicash", Value: "s3cret", Source: "the vault"}}, nil)

	d := providers.Builtin().Receive(delivery("iumicash-signature", `{"status":"captured"}`), keys)
	event, _ := d.Identify()
	verdict := d.Verify()
	answer := d.Duty(verdict).Response

	fmt.Println(d.Provider.ID(), event, verdict.Status)
	fmt.Println(answer.Status, string(answer.Body))
	// Output:
	// iumicash order.captured pass
	// 200 OK
}

func ExampleProvider_Explain() {
	keys := providers.NewKeyring([]providers.Secret{{Name: "iumicash", Value: "s3cret"}}, nil)
	indented := delivery("iumicash-signature", "{\n  \"status\": \"captured\"\n}")

	verdict := providers.Builtin().Get("iumicash").Explain(context.Background(), indented, keys)
	fmt.Println(verdict.Status, verdict.Cause)
	// Output: fail body-reformatted
}

func ExampleProvider_Sample() {
	keys := providers.NewKeyring([]providers.Secret{{Name: "stripe", Value: "whsec_test"}}, nil)
	stripe := providers.Builtin().Get("stripe")

	r, err := stripe.Sample(providers.Sample{Event: "invoice.paid", URL: "https://shop.example/stripe", Now: time.Now()}, keys)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(r.Method, r.Path(), r.Headers.Has("Stripe-Signature"))
	// Output: POST /stripe true
}

func ExampleProvider_Grade() {
	r := delivery("iumicash-signature", `{"status":"captured"}`)
	empty := capture.Response{Status: 200}

	fmt.Println(providers.Builtin().Get("iumicash").Grade(r, empty, time.Second, providers.NewKeyring(nil, nil)))
	// Output: iumiCash will retry: it needs the body OK and got an empty one
}

func ExampleCatalog_Extend() {
	catalog, err := providers.Builtin().Extend("acme.toml", `
[[provider]]
id = "acme"

[[provider.scheme]]
signature = "header:X-Acme-Signature"
signed = "${body}"
algorithm = "hmac-sha256"
encoding = "hex"
`)
	if err != nil {
		log.Fatal(err)
	}
	keys := providers.NewKeyring([]providers.Secret{{Name: "acme", Value: "s3cret"}}, nil)

	d := catalog.Receive(delivery("X-Acme-Signature", `{"status":"captured"}`), keys)
	fmt.Println(d.Provider.ID(), d.Verify().Status)
	// Output: acme pass
}

func ExampleLearn() {
	table, err := providers.Learn(delivery("X-Acme-Signature", `{"status":"captured"}`), providers.Secret{Name: "acme", Value: "s3cret"})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Print(table)
	// Output:
	// [[provider]]
	// id = "acme"
	// detect = ["header:X-Acme-Signature"]
	//
	// [[provider.scheme]]
	// signature = "header:X-Acme-Signature"
	// signed = "${body}"
	// algorithm = "hmac-sha256"
	// encoding = "hex"
	// key = "text"
}
