package diagnose

import (
	"github.com/hookeye/hookeye/capture"
	"github.com/hookeye/hookeye/internal/record"
	"github.com/hookeye/hookeye/providers"
)

const event = `{"id":"evt_1","type":"charge.failed","status":"failed","error":{"message":"Your card's signature is invalid."},` +
	`"title":"TypeError: cart.total is not a function"}`

// newCase is an event forwarded from a tunnel to an app on localhost.
func newCase(provider, path string, answer capture.Response) Case {
	c := Case{
		Request: &capture.Request{
			Method: "POST", URL: "https://calm-fox.example" + path, Body: []byte(event),
			Headers: capture.Headers{{Name: "Content-Type", Value: "application/json"}},
		},
		Attempt:  record.Attempt{URL: "http://localhost:3000" + path, Response: answer},
		Provider: providers.Builtin().Get(provider),
	}
	c.Assessment = c.Provider.Assess(c.Request, answer, 0, nil)
	return c
}
