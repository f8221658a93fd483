package deliver

import (
	"bufio"
	"crypto/tls"
	"io"
	"log"
	"net"
	"net/http"
	"net/http/httptest"
	"net/netip"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/hookeye/hookeye/capture"
)

func target(t *testing.T, text string) Target {
	t.Helper()
	to, err := ParseTarget(text)
	if err != nil {
		t.Fatal(err)
	}
	return to
}

func TestTargets(t *testing.T) {
	r := &capture.Request{URL: "https://pub.example/a//b?z=1&a=%2F&z=2"}
	for text, want := range map[string]string{
		"3000":                              "http://localhost:3000/a//b?z=1&a=%2F&z=2",
		"localhost:3000/":                   "http://localhost:3000/a//b?z=1&a=%2F&z=2",
		":3000/hook":                        "http://localhost:3000/hook?z=1&a=%2F&z=2",
		"[::1]:9000":                        "http://[::1]:9000/a//b?z=1&a=%2F&z=2",
		"HTTPS://app.test/h/?a=1&b=2":       "https://app.test/h/?a=1&b=2&z=1&a=%2F&z=2",
		"http://127.0.0.1:9000/h?z=1&a=%2F": "http://127.0.0.1:9000/h?z=1&a=%2F&z=2",
	} {
		if to := target(t, text); to.URL(r) != want || target(t, to.String()) != to {
			t.Errorf("%s gives %s", text, to.URL(r))
		}
	}
	for text, want := range map[string]string{
		"::1:9000": "[::1]", "ftp://a": "http or https", "99999": "65535", "": "host", "a/b c": "space",
		"http://me:pw@a": "--header",
	} {
		if _, err := ParseTarget(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: %v", text, err)
		}
	}
	if own := netip.MustParseAddrPort("127.0.0.1:8787"); !target(t, "8787").Reaches(own) ||
		target(t, "8788").Reaches(own) || target(t, "127.0.0.2:8787").Reaches(own) {
		t.Error("Reaches is wrong")
	}
}

// rawApp answers one request with these bytes, and returns the bytes that it got.
func rawApp(t *testing.T, address, answer string) (port string, got <-chan string) {
	t.Helper()
	listener, err := net.Listen("tcp", address)
	if err != nil {
		t.Skipf("cannot listen on %s: %v", address, err)
	}
	t.Cleanup(func() { _ = listener.Close() })
	received := make(chan string, 1)
	go func() {
		conn, err := listener.Accept()
		if err != nil {
			return
		}
		defer conn.Close()
		var raw strings.Builder
		if request, err := http.ReadRequest(bufio.NewReader(io.TeeReader(conn, &raw))); err == nil {
			_, _ = io.Copy(io.Discard, request.Body)
		}
		received <- raw.String()
		_, _ = io.WriteString(conn, answer)
	}()
	_, port, _ = net.SplitHostPort(listener.Addr().String())
	return port, received
}

func headers(lines ...string) (h capture.Headers) {
	for _, line := range lines {
		header, _ := capture.ParseHeader(line)
		h = append(h, header)
	}
	return h
}

func TestTheAppGetsTheKeptBytes(t *testing.T) {
	const forwarded = "X-Forwarded-Host: pub.example\r\nX-Forwarded-Proto: https\r\n"
	for name, c := range map[string]struct {
		client  Client
		method  string
		headers capture.Headers
		body    string
		want    string
	}{
		"case, order and repeats": {
			Client{}, "POST", headers("X-API-sig: 1", "host: pub.example", "X-Forwarded-For: 2001:db8::7",
				"x-api-sig: 2", "content-length: 999"), `{ "p" : "a\/b" }`,
			"X-API-sig: 1\r\nhost: HOST\r\nX-Forwarded-For: 2001:db8::7\r\nx-api-sig: " +
				"2\r\ncontent-length: 16\r\n" + forwarded + "\r\n" + `{ "p" : "a\/b" }`,
		},
		"hop-by-hop headers and chunks": {
			Client{}, "POST", headers("Connection: X-Hop", "X-Hop: 1", "Transfer-Encoding: chunked",
				"Expect: 100-continue", "Content-Encoding: gzip"), "\x1f\x8babcd",
			"Host: HOST\r\nContent-Encoding: gzip\r\n" + forwarded + "Content-Length: 6\r\n\r\n\x1f\x8babcd",
		},
		"an empty PUT": {Client{}, "PUT", nil, "", "Host: HOST\r\n" + forwarded + "Content-Length: 0\r\n\r\n"},
		"own headers": {
			Client{Headers: headers("Host: shop.test", "X-Gone:", "X-New: 1", "X-New: 2")}, "GET", headers("X-Gone: 1"), "",
			"Host: shop.test\r\n" + forwarded + "X-New: 1\r\nX-New: 2\r\n\r\n",
		},
	} {
		port, got := rawApp(t, "127.0.0.1:0", "HTTP/1.1 100 Continue\r\n\r\nHTTP/1.1 301 Moved\r\nlocation: "+
			"/h/\r\nTransfer-Encoding: chunked\r\n\r\n2\r\nhi\r\n0\r\n\r\n")
		answer, err := c.client.Send(t.Context(),
			&capture.Request{
				Method: c.method, URL: "https://pub.example/h?z=1&a=%2F", Headers: c.headers, Body: []byte(c.body),
			}, target(t, port))
		if err != nil || answer.Status != 301 || answer.Headers[0].Name != "location" || string(answer.Body) != "hi" {
			t.Fatalf("%s: %+v, %v", name, answer, err)
		}
		if raw, want := <-got, c.method+" /h?z=1&a=%2F HTTP/1.1\r\n"+strings.Replace(c.want, "HOST", "localhost:"+port,
			1); raw != want {
			t.Errorf("%s:\n got %q\nwant %q", name, raw, want)
		}
	}
}

var ping = &capture.Request{Method: "POST", URL: "/ping", Body: []byte("ping")}

func TestLocalhostIsBothLoopbacks(t *testing.T) {
	for _, address := range []string{"127.0.0.1:0", "[::1]:0"} {
		port, _ := rawApp(t, address, "HTTP/1.0 200 OK\r\n\r\n")
		if _, err := (Client{}).Send(t.Context(), ping, target(t, "localhost:"+port)); err != nil {
			t.Errorf("%s: %v", address, err)
		}
	}
}

func TestBadAnswers(t *testing.T) {
	for answer, want := range map[string]string{
		"": "without answering", "SSH-2.0\r\n\r\n": "not HTTP", "HTTP/1.1 200 OK\r\nContent-Length: 9\r\n\r\nab": "broke off",
	} {
		port, _ := rawApp(t, "127.0.0.1:0", answer)
		if _, err := (Client{}).Send(t.Context(), ping, target(t, port)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: %v", answer, err)
		}
	}
	endless := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		for range 1000 {
			if _, err := w.Write(make([]byte, 1<<20)); err != nil {
				return
			}
		}
	}))
	defer endless.Close()
	if answer, err := (Client{}).Send(t.Context(), ping, target(t, endless.URL)); err != nil || !answer.Cut ||
		len(answer.Body) != MaxAnswer {
		t.Errorf("%d bytes, %v", len(answer.Body), err)
	}
}

func TestTLS(t *testing.T) {
	for protocols, want := range map[string]string{"http/1.1": "HTTP/1.1", "h2 http/1.1": "HTTP/1.1", "h2": "HTTP/2.0"} {
		app := httptest.NewUnstartedServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			body, _ := io.ReadAll(r.Body)
			_, _ = io.WriteString(w, r.Proto+r.RequestURI+string(body)+r.UserAgent())
		}))
		app.Config.ErrorLog = log.New(io.Discard, "", 0)
		app.EnableHTTP2, app.TLS = true, &tls.Config{NextProtos: strings.Fields(protocols)}
		app.StartTLS()
		if _, err := (Client{}).Send(t.Context(), ping, target(t, app.URL)); err == nil ||
			!strings.Contains(err.Error(), "--insecure") {
			t.Errorf("a self-signed certificate gives %v", err)
		}
		if answer, err := (Client{Insecure: true}).Send(t.Context(), ping, target(t, app.URL)); err != nil ||
			string(answer.Body) != want+"/pingping" {
			t.Errorf("offering %s: %s, %v", protocols, answer.Body, err)
		}
		app.Close()
	}
}

func TestFetcherIsCautious(t *testing.T) {
	var calls atomic.Int32
	provider := httptest.NewTLSServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		calls.Add(1)
		switch r.URL.Path {
		case "/moved":
			http.Redirect(w, r, "/cert", http.StatusFound)
		case "/huge":
			_, _ = w.Write(make([]byte, maxFetched+1))
		default:
			_, _ = io.WriteString(w, "PEM")
		}
	}))
	defer provider.Close()
	f := Fetcher{Transport: provider.Client().Transport}
	for range 2 {
		for path, want := range map[string]string{"/cert": "PEM", "/moved": "", "/huge": ""} {
			if got, err := f.Certificate(provider.URL + path); got != want || (err == nil) != (want != "") {
				t.Errorf("%s: %q, %v", path, got, err)
			}
		}
	}
	if _, err := f.Certificate(strings.Replace(provider.URL, "https", "http", 1)); err == nil || calls.Load() != 3 {
		t.Errorf("%d calls, and plain http gives %v", calls.Load(), err)
	}
}
