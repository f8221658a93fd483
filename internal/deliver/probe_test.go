package deliver

import (
	"net"
	"net/http/httptest"
	"testing"
	"time"

	"github.com/hookeye/hookeye/internal/record"
)

func TestAProbeTellsAnAppFromAPortThatHangsUp(t *testing.T) {
	app := httptest.NewServer(nil)
	defer app.Close()
	to, _ := ParseTarget(app.URL)
	if err := (Client{}).Probe(t.Context(), to); err != nil {
		t.Error(err)
	}

	proxy, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	defer proxy.Close()
	go func() {
		for {
			conn, err := proxy.Accept()
			if err != nil {
				return
			}
			_ = conn.Close()
		}
	}()
	to, _ = ParseTarget(proxy.Addr().String())
	// On a busy machine the hang-up may come after a probe has ended.
	for deadline := time.Now().Add(10 * time.Second); err == nil && time.Now().Before(deadline); {
		err = Client{}.Probe(t.Context(), to)
	}
	if err == nil || FailureOf(err) != record.NoConnection {
		t.Errorf("a port that hangs up: %v", err)
	}
}
