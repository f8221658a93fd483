package project

import (
	"context"
	"encoding/base64"
	"errors"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/hookeye/hookeye/internal/deliver"
	"github.com/hookeye/hookeye/internal/export"
	"github.com/hookeye/hookeye/internal/filter"
	"github.com/hookeye/hookeye/internal/record"
)

func TestAResendSaysWhatWasDone(t *testing.T) {
	pr := withMismatches(t, []byte("{}"))
	app := httptest.NewServer(http.NotFoundHandler())
	defer app.Close()
	to, _ := deliver.ParseTarget(app.URL)
	pr.UseTarget(to)
	edit := WithBody([]byte(`{"a":1}`))
	for want, how := range map[record.Change]Resend{
		record.Unchanged: {Exact: true}, record.EditedSigned: {Edit: edit}, record.EditedSignatureKept: {Edit: edit, Exact: true},
	} {
		if _, err := pr.Resend(t.Context(), 1, how); err != nil {
			t.Fatal(err)
		}
		r, _ := pr.Peek(t.Context(), 1)
		if a := r.LastAttempt(); a.Change != want || a.Failed() || string(r.Body) != "{}" {
			t.Errorf("want %s: %+v", want, a)
		}
	}
}

func TestWaitReturnsTheNextMatchOrTimesOut(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		pr := withMismatches(t, []byte("old"))
		ctx, cancel := context.WithTimeout(t.Context(), 10*time.Second)
		defer cancel()
		time.AfterFunc(time.Second, func() { addMismatch(t, pr, []byte("new")) })
		if r, err := pr.Wait(ctx, filter.Filter{}, 1); err != nil || string(r.Body) != "new" {
			t.Errorf("%+v (%v)", r, err)
		}
		if _, err := pr.Wait(ctx, filter.Filter{}, 2); !errors.Is(err, context.DeadlineExceeded) {
			t.Error(err)
		}
	})
}

func TestASecretUnderTwoEncodingsIsNotExportedUnsaid(t *testing.T) {
	wrap := func(inner string) string {
		return `{"data":"` + base64.StdEncoding.EncodeToString([]byte(inner)) + `"}`
	}
	body := wrap(wrap(`{"key":"a-long-made-up-secret"}`))
	pr := withMismatches(t, []byte(body))
	if _, err := pr.EnterSecret("github", "a-long-made-up-secret"); err != nil {
		t.Fatal(err)
	}
	format, _ := export.FormatNamed("http")
	for _, redact := range []bool{false, true} {
		var out strings.Builder
		warned, err := pr.Export(t.Context(), &out, []int64{1}, Export{Format: format, Redact: redact})
		if err != nil || warned == redact || strings.Contains(out.String(), body) == redact || strings.Contains(out.String(), "made-up") {
			t.Errorf("redact %v: warned %v, %v:\n%s", redact, warned, err, &out)
		}
	}
}
