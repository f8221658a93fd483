package project

import (
	"context"
	"fmt"
	"strings"
	"time"

	"github.com/hookeye/hookeye/capture"
	"github.com/hookeye/hookeye/providers"
)

const probeTimeout = 20 * time.Second

// Check tests the app's own verification with variants of a stored request.
func (in *Project) Check(ctx context.Context, id int64) (providers.Report, error) {
	r, err := in.Peek(ctx, id)
	if err != nil {
		return providers.Report{}, err
	}
	to, err := in.requireTarget(r)
	if err != nil {
		return providers.Report{}, err
	}
	s := in.current.Load()
	keys, err := s.signingKeys(r.Provider, r.Verdict.Matched(), to)
	if err != nil {
		return providers.Report{}, err
	}
	seenByApp := to.URL(&r.Request)
	if host := s.Client.Headers.Get("Host"); host != "" {
		scheme, _, _ := strings.Cut(seenByApp, "://")
		seenByApp = scheme + "://" + host + strings.TrimPrefix(seenByApp, to.Origin())
	}
	report, err := s.Catalog.Get(r.Provider).Check(&r.Request, keys, providers.App{
		URL: seenByApp,
		Send: func(probe *capture.Request) (capture.Response, error) {
			ctx, cancel := withTimeout(ctx, probeTimeout)
			defer cancel()
			answer, err := s.deliver(ctx, probe, to)
			return answer.Response, err
		},
	})
	if err == nil && len(report.Probes) == 0 {
		err = fmt.Errorf("no probe could be made: %s", strings.Join(report.Skipped, "; "))
	}
	return report, err
}
