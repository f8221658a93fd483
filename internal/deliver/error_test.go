package deliver

import (
	"context"
	"io"
	"net"
	"testing"

	"github.com/hookeye/hookeye/capture"
	"github.com/hookeye/hookeye/internal/record"
)

func TestEveryFailureHasItsKind(t *testing.T) {
	reply := func(text string) func(net.Conn) {
		return func(conn net.Conn) {
			_, _ = conn.Read(make([]byte, 4096))
			_, _ = io.WriteString(conn, text)
		}
	}
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	for _, c := range []struct {
		scheme string
		serve  func(net.Conn)
		want   record.Failure
	}{
		{"http", nil, record.NoConnection},
		{"https", reply(""), record.TLSFailed},
		{"http", reply(""), record.BrokeOff},
		{"http", reply("HTTP/1.1 200 OK\r\nContent-Length: 9\r\n\r\nhalf"), record.BrokeOff},
		{"http", reply("SSH-2.0\r\n\r\n"), record.BadAnswer},
		{"http", func(conn net.Conn) { _, _ = conn.Read(make([]byte, 1)); cancel() }, record.Interrupted},
	} {
		socket, err := net.Listen("tcp", "127.0.0.1:0")
		if err != nil {
			t.Fatal(err)
		}
		if c.serve == nil {
			_ = socket.Close()
		}
		go func() {
			if conn, err := socket.Accept(); err == nil {
				c.serve(conn)
				_ = conn.Close()
			}
		}()
		to, _ := ParseTarget(c.scheme + "://" + socket.Addr().String())
		_, err = Client{}.Send(ctx, &capture.Request{Method: "GET", URL: "/"}, to)
		if got := FailureOf(err); got != c.want {
			t.Errorf("%v: %q, want %q", err, got, c.want)
		}
		_ = socket.Close()
	}
}
