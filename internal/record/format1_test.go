package record

import (
	"fmt"
	"strings"
	"testing"
)

func parseFormat1Attempt(t *testing.T, fields string) Attempt {
	t.Helper()
	r, err := Parse([]byte(`{"method":"POST","url":"/","attempts":[{` + fields + `}]}`))
	if err != nil {
		t.Fatal(err)
	}
	return r.LastAttempt()
}

func TestFormat1ErrorsGetTheirFailure(t *testing.T) {
	for sentence, want := range map[string]Failure{
		"": "",
		"connection refused by localhost:3000 (hint: start the app)":        NoConnection,
		"app.test: dial tcp: lookup app.test: no such host":                 NoConnection,
		"tls: failed to verify certificate: x509: unknown authority":        TLSFailed,
		"[::1]:3000 does not speak TLS (hint: use http:// in the target)":   TLSFailed,
		"localhost:3000 closed the connection without answering":            BrokeOff,
		"localhost:3000: its 200 answer broke off: unexpected EOF":          BrokeOff,
		`localhost:3000: its answer is not HTTP: "not sent: dial tcp"`:      BadAnswer,
		"no answer from localhost:3000: it was silent for 1m0s":             TimedOut,
		"no answer from localhost:3000: hookeye gave up after an hour":      TimedOut,
		"no answer from localhost:3000: hookeye stopped first":              Interrupted,
		"not sent: too many requests are waiting for the app":               NotSent,
		"not sent: it keeps arriving addressed to the forward's own target": Loop,
		"forwarding to http://localhost:8787 would loop back to hookeye":    Loop,
		"the forward loops back to hookeye":                                 Loop,
		"something else":                                                    UnknownFailure,
	} {
		if got := parseFormat1Attempt(t, fmt.Sprintf(`"error":%q`, sentence)).Failure; got != want {
			t.Errorf("%s: %q, want %q", sentence, got, want)
		}
	}
}

func TestFormat1NotesGetTheirChange(t *testing.T) {
	for note, want := range map[string]Change{
		"late: hookeye had answered the sender already": "",
		"exact bytes": Unchanged,
		"exact bytes, signature not renewed: no secret":           NotRenewed,
		"timestamp and signature renewed":                         Renewed,
		"edited; the answer was longer than 4 MiB":                Edited,
		"edited and signed anew":                                  EditedSigned,
		"edited, with the signature left as it was":               EditedSignatureKept,
		"edited but not signed anew, so the app should refuse it": EditedNotSigned,
	} {
		if got := parseFormat1Attempt(t, fmt.Sprintf(`"note":%q`, note)).Change; got != want {
			t.Errorf("%s: %q, want %q", note, got, want)
		}
	}
}

func TestAStatedTypeWinsOverTheSentence(t *testing.T) {
	a := parseFormat1Attempt(t, `"error":"not sent: x","failure":"tls","note":"edited","change":"renewed"`)
	if a.Failure != TLSFailed || a.Change != Renewed {
		t.Errorf("%+v", a)
	}
}

func TestOnlyStatedTypesAreWritten(t *testing.T) {
	for fields, want := range map[string]bool{`"error":"not sent: x"`: false, `"error":"x","failure":"not-sent"`: true} {
		line, err := (&Record{Attempts: []Attempt{parseFormat1Attempt(t, fields)}}).JSON()
		if err != nil || strings.Contains(string(line), `"failure":"not-sent"`) != want {
			t.Errorf("%s became %s (%v)", fields, line, err)
		}
	}
}
