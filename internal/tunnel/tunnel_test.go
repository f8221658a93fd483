//go:build unix

package tunnel

import (
	"context"
	"io"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"
)

// standIn puts a shell script on the PATH under a tunnel program's name, and runs the tunnel.
func standIn(t *testing.T, name, executable, script string, extra ...string) (events <-chan Event, dir string, stop func()) {
	t.Helper()
	dir = t.TempDir()
	if err := os.WriteFile(filepath.Join(dir, executable),
		[]byte("#!/bin/sh\ncd "+dir+"\necho $$ >pid\necho \"$@\" >args\n"+script), 0o700); err != nil {
		t.Fatal(err)
	}
	t.Setenv("PATH", dir+":"+os.Getenv("PATH"))
	tunnel, err := Find(name, extra)
	if err != nil {
		t.Fatal(err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	reported, done := make(chan Event, 16), make(chan struct{})
	go func() {
		defer close(done)
		tunnel.Run(ctx, "127.0.0.1:8787", func(e Event) { reported <- e })
	}()
	stop = func() { cancel(); <-done }
	t.Cleanup(stop)
	return reported, dir, stop
}

func TestEachProgramsURLIsFound(t *testing.T) {
	for _, c := range []struct{ name, executable, output, extra, args, url string }{
		{
			"cloudflared", "cloudflared",
			"INF terms at https://www.cloudflare.com/terms/\nERR Post https://api.trycloudflare.com/tunnel\nINF | " +
				" https://calm-fox.trycloudflare.com  |\nINF Registered tunnel connection",
			"", "tunnel --url http://127.0.0.1:8787", "https://calm-fox.trycloudflare.com",
		},
		{
			"ngrok", "ngrok",
			`{"addr":"127.0.0.1:4040","msg":"starting web service"}` + "\n" + `{"addr":"http://127.0.0.1:8787","msg":"started tunnel","url":"https://mine.example"}`,
			"--url=mine.example", "http 127.0.0.1:8787 --log stdout --log-format json --url=mine.example", "https://mine.example",
		},
		{
			"tailscale", "tailscale",
			"Available on the internet:\n\nhttps://laptop.tail1.ts.net/\n|-- proxy http://127.0.0.1:8787", "",
			"funnel 8787", "https://laptop.tail1.ts.net",
		},
		{
			"localhost.run", "ssh", "see https://localhost.run/docs/\n" + `{"address":"ab12.lhr.life","event":"tcpip-forward"}`,
			"", "-R 80:127.0.0.1:8787 nokey@localhost.run -- --output json", "https://ab12.lhr.life",
		},
		{
			"pinggy", "ssh",
			"Upgrade at\nhttps://dashboard.pinggy.io\nhttp://x-1.run.pinggy-free.link\n\x1b[1mhttps://x-1.run.pinggy-free.link\x1b[0m",
			"token@pro.pinggy.io", "-p 443 -R0:127.0.0.1:8787 token@pro.pinggy.io", "https://x-1.run.pinggy-free.link",
		},
	} {
		t.Run(c.name, func(t *testing.T) {
			events, dir, stop := standIn(t, c.name, c.executable,
				"cat >&2 <<'END'\n"+c.output+"\nEND\nexec sleep 60\n", strings.Fields(c.extra)...)
			first := <-events
			args, _ := os.ReadFile(filepath.Join(dir, "args"))
			if first != (Event{URL: c.url}) || !strings.HasSuffix(string(args), c.args+"\n") {
				t.Errorf("%+v with %s", first, args)
			}
			stop()
			text, _ := os.ReadFile(filepath.Join(dir, "pid"))
			if pid, _ := strconv.Atoi(strings.TrimSpace(string(text))); syscall.Kill(pid, 0) == nil {
				t.Error("the program outlived the tunnel")
			}
		})
	}
}

func TestATunnelThatDiesIsNotReadyAndIsRestarted(t *testing.T) {
	events, _, _ := standIn(t, "cloudflared", "cloudflared", `
if [ ! -e ran ]; then touch ran; echo https://first-try.trycloudflare.com; echo no route to the edge; exit 3; fi
echo https://second-try.trycloudflare.com; echo Registered tunnel connection; exec sleep 60`)
	if died := <-events; died.Err == nil || !strings.Contains(died.Err.Error(), "exit status 3") ||
		!strings.HasSuffix(died.Err.Error(), "no route to the edge") {
		t.Errorf("%+v", died)
	}
	if again := <-events; again.URL != "https://second-try.trycloudflare.com" {
		t.Errorf("%+v", again)
	}
}

func TestAProgramThatWaitsForTheUserIsQuoted(t *testing.T) {
	output, program := io.Pipe()
	defer program.Close()
	events := make(chan Event, 1)
	waiting := &Tunnel{program: programs[2], stallAfter: 200 * time.Millisecond}
	go waiting.read(io.MultiReader(strings.NewReader("Funnel is not enabled. Visit:\n\nhttps://login.example/f\n"),
		output), func(e Event) { events <- e })
	if e := <-events; !strings.HasSuffix(e.Stalled, "Visit: / https://login.example/f") {
		t.Errorf("%+v", e)
	}
}

func TestAMissingProgramGetsAHint(t *testing.T) {
	t.Setenv("PATH", t.TempDir())
	for name, want := range map[string]string{"ngrok": "ngrok.com/download", "pinggy": "OpenSSH", "bore": "cloudflared, ngrok"} {
		if _, err := Find(name, nil); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: %v", name, err)
		}
	}
}
