package store

import (
	"bytes"
	"strings"
	"testing"

	"github.com/hookeye/hookeye/capture"
	"github.com/hookeye/hookeye/internal/record"
	"github.com/hookeye/hookeye/providers"
)

func sizeOnDisk(t *testing.T, s *Store) (size int64) {
	t.Helper()
	if err := s.readers.QueryRow(`SELECT page_count * page_size FROM pragma_page_count, pragma_page_size`).Scan(&size); err != nil {
		t.Fatal(err)
	}
	return size
}

func TestAnswersCountAndAreStoredOnce(t *testing.T) {
	s := open(t, newPath(t), Options{MaxSize: 2 << 20})
	response := capture.Response{Status: 404, Body: bytes.Repeat([]byte("x"), 1<<20)}
	var got []Entry
	for range 2 {
		e := entry("a", "", providers.Unsigned, "/", "")
		e.Due, e.Attempts = true, []record.Attempt{{Kind: record.Resend, Error: "down"}}
		add(t, s, e)
		if err := s.Conclude(e.ID, &record.Answer{By: record.ByApp, Response: response},
			record.Attempt{Response: response}); err != nil {
			t.Fatal(err)
		}
		e, _ = s.Get(t.Context(), e.ID)
		got = append(got, e)
	}
	if first := got[0]; !bytes.Equal(first.Answer.Body, response.Body) || !bytes.Equal(first.LastAttempt().Body, response.Body) {
		t.Error("the answer that fits is not whole")
	}
	second, last := got[1], got[1].LastAttempt()
	if second.Due || second.Answer.Status != 404 || last.Status != 404 || last.Body != nil ||
		!strings.Contains(last.Note, "without its body") {
		t.Errorf("due %v, status %d, note %q", second.Due, last.Status, last.Note)
	}
	if size := sizeOnDisk(t, s); size > 3<<19 {
		t.Error(size)
	}
}

func TestAnEmptyAnswerIsNotTakenFromAnAttempt(t *testing.T) {
	s := open(t, newPath(t), Options{})
	e := entry("a", "", providers.Pass, "/", "")
	e.Answer = record.Answer{By: record.ByApp, Response: capture.Response{Status: 200}}
	e.Attempts = []record.Attempt{{Response: capture.Response{Status: 200, Body: []byte("other")}}}
	add(t, s, e)
	if got, err := s.Get(t.Context(), e.ID); err != nil || got.Answer.Body != nil {
		t.Error(got.Answer, err)
	}
}

func TestEveryTextCounts(t *testing.T) {
	s := open(t, newPath(t), Options{MaxSize: 1 << 20})
	long := strings.Repeat("x", 2<<20)
	for name, inflate := range map[string]func(Entry){
		"event":       func(e Entry) { e.Event = long },
		"delivery id": func(e Entry) { e.DeliveryID = long },
		"method":      func(e Entry) { e.Method = long },
		"verdict":     func(e Entry) { e.Verdict.Detail = long },
		"answer":      func(e Entry) { e.Answer.Body = []byte(long) },
		"attempt":     func(e Entry) { e.Attempts = []record.Attempt{{URL: long}} },
	} {
		e := entry("a", "", providers.Fail, "/", "")
		inflate(e)
		if s.Add(e) == nil {
			t.Errorf("the %s is not counted", name)
		}
	}
	e := entry("a", "", providers.Fail, "/", "")
	add(t, s, e)
	e.Verdict.Cause, e.Verdict.Detail = providers.URLDiffers, long
	err := s.Reclassify(Reclassified(e))
	got, _ := s.Get(t.Context(), e.ID)
	if err != nil || got.Verdict.Cause != providers.URLDiffers || !strings.Contains(got.Verdict.Detail, "full") ||
		sizeOnDisk(t, s) > 1<<20 {
		t.Errorf("%v: %.80v", err, got.Verdict)
	}
}
