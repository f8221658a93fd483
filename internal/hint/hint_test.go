package hint

import (
	"errors"
	"fmt"
	"io"
	"testing"
)

func TestCauseAndAdviceStayApart(t *testing.T) {
	for _, c := range []struct {
		err                 error
		text, cause, advice string
	}{
		{io.EOF, "EOF", "EOF", ""},
		{New("a; b", "c"), "a; b (hint: c)", "a; b", "c"},
		{fmt.Errorf("#1: %w", Add(io.EOF, "c")), "#1: EOF (hint: c)", "#1: EOF", "c"},
		{Add(New("a", "b"), "c"), "a (hint: b) (hint: c)", "a", "c"},
	} {
		if c.err.Error() != c.text || Cause(c.err) != c.cause || Advice(c.err) != c.advice {
			t.Errorf("%q: cause %q, advice %q", c.err, Cause(c.err), Advice(c.err))
		}
	}
	if Add(nil, "c") != nil || !errors.Is(Add(io.EOF, "c"), io.EOF) {
		t.Error("Add must keep nil and the wrapped error")
	}
}
