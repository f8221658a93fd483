package deliver

import (
	"context"
	"errors"
	"os"
	"time"

	"github.com/hookeye/hookeye/capture"
)

// probeHold is how long a probe's connection has to stay open.
const probeHold = 50 * time.Millisecond

// Probe connects to a target and sends no request. It returns an *Error if the app is not there.
// A container's port accepts before the app behind it does, and then hangs up, so that counts as not there.
func (c Client) Probe(ctx context.Context, to Target) error {
	conn, _, err := c.dial(ctx, to, c.Override(capture.Headers{{Name: "Host", Value: to.host}}).Get("Host"))
	if err != nil {
		return dialError(ctx, err, to)
	}
	defer conn.Close()
	_ = conn.SetReadDeadline(time.Now().Add(probeHold)) // it fails only if the read does
	if _, err := conn.Read(make([]byte, 1)); err != nil && !errors.Is(err, os.ErrDeadlineExceeded) {
		return dialError(ctx, err, to)
	}
	return nil
}
