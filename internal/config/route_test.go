package config

import (
	"strings"
	"testing"

	"github.com/hookeye/hookeye/capture"
	"github.com/hookeye/hookeye/internal/hint"
	"github.com/hookeye/hookeye/internal/record"
)

func loadRoutes(t *testing.T, forwards ...string) (Routes, error) {
	t.Helper()
	c, err := Load(Options{Sandbox: t.TempDir(), Settings: Settings{Forward: forwards}})
	if err != nil {
		return nil, err
	}
	return c.Routes, nil
}

func TestARouteIsSplitAtTheRightEqualsSign(t *testing.T) {
	for text, want := range map[string][2]string{
		"3000?a=1":                          {"", "http://localhost:3000?a=1"},
		"app:3000/h?a=1":                    {"", "http://app:3000/h?a=1"},
		"web/a=b":                           {"", "http://web/a=b"},
		"[::1]:3000/h?a=1":                  {"", "http://[::1]:3000/h?a=1"},
		"https://a.test/h?next=4000":        {"", "https://a.test/h?next=4000"},
		"Stripe=3000/h?a=1":                 {"stripe", "http://localhost:3000/h?a=1"},
		"stripe=web/h?a=1":                  {"stripe", "http://web/h?a=1"},
		"stripe=web":                        {"stripe", "http://web"},
		"unknown=:4000":                     {"unknown", "http://localhost:4000"},
		"event:invoice.*=4000":              {"event:invoice.*", "http://localhost:4000"},
		"event:invoice.* = 4000":            {"event:invoice.*", "http://localhost:4000"},
		"path:/hooks=4000/h?a=1":            {"path:/hooks", "http://localhost:4000/h?a=1"},
		"path:/a=b/c=4000":                  {"path:/a=b/c", "http://localhost:4000"},
		"status=paid=4000":                  {"status=paid", "http://localhost:4000"},
		"amount=100=http://a.test?x=1":      {"amount=100", "http://a.test?x=1"},
		"delivery:YQ===4000":                {"delivery:YQ==", "http://localhost:4000"},
		`event:"Push Hook" -a=1 b=web:4000`: {`event:"Push Hook" -a=1 b`, "http://web:4000"},
		`path:"/a=3000/b"=4000`:             {`path:"/a=3000/b"`, "http://localhost:4000"},
		`"livemode":true=4000`:              {`"livemode":true`, "http://localhost:4000"},
		`5" method:POST=4000`:               {`5" method:POST`, "http://localhost:4000"},
	} {
		routes, err := loadRoutes(t, text)
		if err != nil || routes[0].Condition != want[0] || routes[0].To.String() != want[1] {
			t.Errorf("%s: %v (%v)", text, routes, err)
		}
	}
}

func TestAWrongRouteIsRefusedWithItsReason(t *testing.T) {
	for text, want := range map[string]string{
		"=3000":                        "nothing before",
		"strpe=3000":                   "did you mean stripe",
		"evnt:x=3000":                  "unknown filter field",
		"event:invoice.*":              "names no target",
		"event:x=":                     "no valid host",
		"event:x=ftp://a.test/?b=4000": "not http or https",
		"app:missed=3000":              "once the app has answered",
		"localhost;3000":               "did you mean localhost:3000?",
		"stripe=127.0.0.1.3000":        "did you mean 127.0.0.1:3000?",
		"http:/localhost:3000":         "needs ://",
		"http//localhost":              "needs ://",
		"127.0.0.256:3000":             "no valid host",
		"a..test":                      "no valid host",
		"$APP":                         "no valid host",
		"3000:3000":                    "no valid host",
	} {
		if _, err := loadRoutes(t, text); err == nil || !strings.Contains(err.Error(), want) || hint.Advice(err) == "" {
			t.Errorf("%s: %v", text, err)
		}
	}
}

func TestTheFirstRouteThatMatchesWinsAndTheDefaultIsLast(t *testing.T) {
	routes, err := loadRoutes(t, "1", "event:invoice.*=2", "stripe=3", "method:* refund=4", "stripe=3")
	if err != nil || len(routes) != 4 {
		t.Fatal(routes, err)
	}
	refund := capture.Request{Body: []byte("a Refund")}
	for want, r := range map[string]*record.Record{
		"localhost:1": {Provider: "github"},
		"localhost:2": {Provider: "stripe", Event: "invoice.paid"},
		"localhost:3": {Provider: "stripe", Request: refund},
		"localhost:4": {Provider: "github", Request: refund},
	} {
		if got := routes.Match(r).To.Host(); got != want {
			t.Errorf("%s, want %s", got, want)
		}
	}
}
