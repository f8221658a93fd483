//go:build unix

package e2e

import (
	"bufio"
	"encoding/json"
	"fmt"
	"io"
	"log"
	"net/http"
	"net/http/httptest"
	"os"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/hookeye/hookeye/capture"
	"github.com/hookeye/hookeye/internal/testutil/termtest"
	"github.com/hookeye/hookeye/providers"
)

// holding gives the project a secret and a history of these deliveries.
func (p *project) holding(deliveries ...delivery) *project {
	p.write(".env", fmt.Sprintf("STRIPE_WEBHOOK_SECRET=%[1]s\nHOOKEYE_SECRET_IUMICASH=%[1]s\n", secret))
	var raw string
	for _, d := range deliveries {
		raw += d.raw() + "\r\n###\r\n"
	}
	p.expect(0, "imported", "import", p.write("in.http", raw))
	return p
}

// stripeVerifier is a sound handler, written without hookeye's code.
func stripeVerifier(r *capture.Request) capture.Response {
	ts, digest, _ := strings.Cut(strings.TrimPrefix(r.Headers.Get("Stripe-Signature"), "t="), ",v1=")
	if at, _ := strconv.ParseInt(ts, 10, 64); digest != sign(ts+"."+string(r.Body)) || time.Now().Unix()-at > 300 {
		return capture.Response{Status: 400}
	}
	return capture.Response{Status: 200}
}

func TestResend(t *testing.T) {
	old := stripe(`{"id":"evt_1"}`, time.Now().Add(-time.Hour))
	p := newProject(t).holding(old, forged(old), klap("/confirm"))
	shop := p.app(stripeVerifier)
	p.expect(2, "--to", "resend", "1")
	p.expect(0, "renewed", "resend", "1", "--to", shop.port)
	shop.next()
	for _, args := range [][]string{{"1", "--exact"}, {"2"}} {
		if p.expect(1, "400", append([]string{"resend"}, args...)...); "Stripe-Signature: "+shop.next().Headers.Get("Stripe-Signature") != old.headers[0] {
			t.Errorf("%v changed the signature", args)
		}
	}
	body := p.write("body", "{\"id\":\"evt_2\"}\n")
	if p.expect(0, "signed anew", "resend", "1", "--body", body); string(shop.next().Body) != "{\"id\":\"evt_2\"}\n" || string(p.record("1").Body) != old.body {
		t.Error("the edit did not go out as it is, or changed the original")
	}
	p.expect(1, "warning: edited but not signed anew", "resend", "last", "--body", body)
	p.expect(1, "2/2 resent #2", "resend", "--filter", "provider:stripe")
	p.expect(2, "request 9 is not in the history", "resend", "1", "9")
	p.expect(2, "refused", "resend", "1", "--to", deadPort)
	if got := len(p.record("1").Attempts); got != 5 {
		t.Errorf("%d attempts are recorded", got)
	}
}

func TestEveryPathThatSendsTakesHostAndInsecure(t *testing.T) {
	p := newProject(t).holding(stripe("{}", time.Now()))
	secure := httptest.NewUnstartedServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if r.Host != "shop.test" {
			w.WriteHeader(http.StatusMisdirectedRequest)
		}
	}))
	secure.Config.ErrorLog = log.New(io.Discard, "", 0)
	secure.StartTLS()
	t.Cleanup(secure.Close)
	flags := []string{"--insecure", "--header", "Host: shop.test"}
	for command, want := range map[string]result{"resend 1": {out: "200"}, "send stripe": {out: "200"}, "check 1": {out: "accepts-unsigned", code: 1}} {
		args := append(strings.Fields(command), "--to", secure.URL)
		p.expect(2, "--insecure", args...)
		p.expect(want.code, want.out, append(args, flags...)...)
	}
	p.listen(append(flags, "--forward", secure.URL, "--respond", "app")...).deliver(captured, 200, "")
}

func TestSendAndCheck(t *testing.T) {
	p := newProject(t).holding(stripe(`{"id":"evt_1"}`, time.Now()))
	shop := p.app(stripeVerifier)
	if p.expect(0, "sent stripe invoice.paid", "send", "Stripe", "invoice.paid", "--to", shop.port); shop.next().Path() != "/stripe" {
		t.Error("the sample did not go to the path that Stripe last called")
	}
	if p.expect(0, "", "send", "stripe", "--body", p.write("own", "my own")); string(shop.next().Body) != "my own" {
		t.Error("the body was changed")
	}
	p.expect(2, "private key", "send", "klix")
	p.expect(2, "did you mean stripe", "send", "strip")

	var report providers.Report
	if p.must(json.Unmarshal([]byte(p.expect(0, `"findings":[]`, "check", "1", "--json").out), &report)); len(report.Probes) != 7 {
		t.Errorf("%+v", report)
	}
	p.expect(2, "refused", "check", "1", "--to", deadPort)
}

func TestVerifyImportAndExport(t *testing.T) {
	withLogin := captured
	withLogin.headers = append(slices.Clone(captured.headers), "Authorization: Bearer t0ken-in-clear")
	p := newProject(t).holding(withLogin, forged(captured), iumiCash("\x00\xff"))
	p.expect(0, "pass", "verify", "1")
	p.expect(1, "mismatch", "verify", "2")
	for _, format := range []string{"curl", "httpie", "http", "har", "jsonl"} {
		file := p.write("out", p.expect(0, "holds a credential", "export", "--filter", "verdict:pass", "--format", format).out)
		if got := p.records("verify", file); len(got) != 2 || got[1].Verdict.Status != providers.Pass || string(got[1].Body) != "\x00\xff" {
			t.Errorf("%s: %+v", format, got)
		}
		if r := p.expect(0, "REDACTED", "export", "1", "--format", format, "--redact"); r.err != "" || strings.Contains(r.out, "t0ken") || strings.Contains(r.out, sign(captured.body)) {
			t.Errorf("%s: %+v", format, r)
		}
	}
	if shown := p.run("show", "1").out; strings.Contains(shown, "t0ken") || strings.Contains(shown, secret) {
		t.Error(shown)
	}
	p.expect(0, "", "import", p.write("echo.http", iumiCash(`{"token":"`+secret+`"}`).raw()))
	p.expect(0, `"token": "••••••••"`, "show", "last")
	p.expect(0, secret, "show", "last", "--reveal")
	p.expect(0, "'http://localhost:3000/iumi?z=1&a=%2F'", "export", "1", "--to", "3000")

	then := time.Date(2020, 1, 1, 0, 0, 0, 0, time.UTC)
	line := fmt.Sprintf(`{"received_at":"2020-01-01T00:00:09Z","method":"POST","url":"https://a/","headers":[["Stripe-Signature",%q]],"body":"{}"}`+"\n",
		strings.TrimPrefix(stripe("{}", then).headers[0], "Stripe-Signature: "))
	p.expect(2, "line 2", "import", p.write("bad.jsonl", line+"{oops}\n"))
	if got := p.records("import", p.write("good.jsonl", line)); got[0].ID != 5 || got[0].Verdict.Status != providers.Pass {
		t.Errorf("%+v", got[0])
	}
}

func TestListShowDiffAndDelete(t *testing.T) {
	p := newProject(t).holding(captured, iumiCash(`{"status":"captured","total":88.00}`), delivery{"/slack", "payload=%7B%22name%22%3A%22Zo%C3%AB%22%7D", nil})
	if got := p.records("list", "-provider:unknown", "--limit", "1"); len(got) != 1 || got[0].ID != 2 {
		t.Errorf("%+v", got)
	}
	p.expect(0, `"Zoë"`, "show", "3", "--jq", ".payload.name")
	p.expect(0, "only in formatting", "diff", "1", "2")
	p.expect(2, "--yes", "delete", "--all")

	asking, err := termtest.Start(p.command("delete", "1"), 80, 24, false)
	p.must(err)
	p.must(asking.Shows("Delete 1 request? [y/N]"))
	asking.Type("y\r")
	p.must(asking.Wait())
	p.expect(0, "deleted 1 request", "delete", "--filter", "ZOË", "--yes")
	if got := p.records("list"); len(got) != 1 || got[0].ID != 2 {
		t.Errorf("%+v", got)
	}
}

func TestWaitSeesWhatAnotherProcessCaptures(t *testing.T) {
	p := newProject(t).holding(captured)
	p.expect(1, "timed out", "wait", "provider:iumicash", "--timeout", "100ms")
	p.expect(0, `"id":1,`, "wait", "--after", "0", "--json")
	l := p.listen()
	got := make(chan result)
	go func() { got <- p.run("wait", "event:order.cancelled", "--after", "1", "--json", "--timeout", "30s") }()
	l.deliver(captured, 200, "OK")
	l.deliver(iumiCash(`{"status":"cancelled"}`), 200, "OK")
	if r := <-got; r.code != 0 || !strings.HasPrefix(r.out, `{"id":3,`) {
		t.Errorf("%+v", r)
	}
}

func TestMistakesGetOneLineWithAHint(t *testing.T) {
	p := newProject(t)
	busy := p.listen().addr
	p.write("file", "")
	for _, line := range []string{
		"--addr " + busy, "--port 70000", "--prot 1", "lsit", "--respond maybe", "--delay 5", "--forward ::1:9000", "--max-body lots",
		"--tunnel bore", "--db file/history.db", "--config absent.toml", "--secret hunter2", "--secret stripe=", "--secret klix=@absent",
		"show", "show x", "show last", "show 7", "list provder:x", "list --limt 1", "export --format pdf", "providers nope", "learn 1", "delete",
	} {
		if r := p.run(strings.Fields(line)...); r.code != 2 || r.out != "" || strings.Count(r.err, "\n") != 1 || !strings.Contains(r.err, "hint: ") || strings.Contains(r.err, "hunter2") {
			t.Errorf("%s: %+v", line, r)
		}
	}
}

func TestProvidersAndCompletion(t *testing.T) {
	p := newProject(t)
	if out := p.run("providers", "--json").out; strings.Count(out, `{"id":"`) != 49 {
		t.Error(out)
	}
	for _, want := range []string{"HMAC-SHA256", "merchant portal", "HOOKEYE_SECRET_SCALEXPERT_AUTH", "200 or 201", "HELLO_WORLD"} {
		p.expect(0, want, "providers", "Scalexpert")
	}
	p.expect(0, "resend", "__complete", "res")
	p.expect(0, "klap\nklix\n", "__complete", "send", "kl")
	p.expect(0, "issues.opened", "__complete", "send", "github", "")
	p.expect(0, "provider:coolpay", "__complete", "list", "provider:c")
}

func TestAClosedPipeIsQuiet(t *testing.T) {
	p := newProject(t).holding(iumiCash(strings.Repeat("x\n", 500_000)))
	cmd := p.command("show", "1")
	var errOut syncBuffer
	cmd.Stderr = &errOut
	out, err := cmd.StdoutPipe()
	p.must(err)
	p.must(cmd.Start())
	_, _ = bufio.NewReader(out).ReadString('\n')
	p.must(out.Close())
	if err := cmd.Wait(); err != nil || errOut.String() != "" {
		t.Error(err, errOut.String())
	}
}

func TestTheInstalledBinary(t *testing.T) {
	p := newProject(t).installed()
	silent, err := termtest.Start(p.command("--version"), 80, 24, true)
	p.must(err)
	if p.must(silent.Wait()); !regexp.MustCompile(`^hookeye version \d\S+\r\n$`).Match(silent.Output()) {
		t.Errorf("it wrote more than its version, perhaps a query to the terminal: %q", silent.Output())
	}

	known, err := os.ReadFile("../../providers/testdata/known.jsonl")
	p.must(err)
	line := regexp.MustCompile(`.*"klix/512-bit".*`).Find(known)
	var weak struct{ Secrets []string }
	p.must(json.Unmarshal(line, &weak))
	p.expect(0, "weak (512-bit RSA)", "verify", p.write("klix.jsonl", string(line)), "--secret", "klix=@"+p.write("klix.pem", weak.Secrets[0]))
}
