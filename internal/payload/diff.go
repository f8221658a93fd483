package payload

import (
	"bytes"
	"context"
	"fmt"
	"maps"
	"slices"

	"github.com/hookeye/hookeye/capture"
	"github.com/hookeye/hookeye/internal/message"
)

// Side is one of two requests to compare.
type Side struct {
	Label string
	*capture.Request
}

// Diff compares the heads and the decoded bodies of two requests, as a unified
// diff with a sentence for each part that needs none.
func Diff(a, b Side) string {
	head := func(r *capture.Request) *Doc {
		return Text([]byte(r.Method+" "+r.URL+"\n"+r.Headers.String()), Plain)
	}
	out := diffLines(a.Label+" headers", b.Label+" headers", head(a.Request), head(b.Request))
	if out == "" {
		out = "The request lines and headers are identical.\n"
	}
	if bytes.Equal(a.Body, b.Body) {
		return out + "The bodies are identical.\n"
	}
	first, second := Decode(a.Headers, a.Body), Decode(b.Headers, b.Body)
	bodies := diffLines(a.Label+" body", b.Label+" body", first, second)
	if bodies == "" && first.Format != second.Format {
		return out + fmt.Sprintf("The bodies hold the same values, as %s and as %s.\n", first.Format, second.Format)
	}
	if bodies == "" || sameValue(first, second) {
		return out + "The bodies differ only in formatting: they decode to the same value, " +
			"but a signature over one does not fit the other.\n"
	}
	return out + bodies
}

// Sorting keys needs the whole value in memory, at up to 50 times its size.
const maxCanonical = 2 << 20

func sameValue(a, b *Doc) bool {
	if len(a.lines) != len(b.lines) || max(len(a.text), len(b.text)) > maxCanonical {
		return false
	}
	canonical := a.canonical()
	return canonical != "" && canonical == b.canonical()
}

// canonical returns structured content with sorted keys and no trailing zeros,
// or "". A value that is wrapped differently is not the same value.
func (d *Doc) canonical() string {
	if d.Syntax != JSON {
		return ""
	}
	out := fmt.Append(nil, d.Format, slices.Sorted(maps.Values(d.hints)))
	for sorted, err := range d.Query(context.Background(), ".") {
		if err != nil {
			return ""
		}
		for len(sorted) > 0 {
			token := sorted[:1]
			switch sorted[0] {
			case '"':
				token = sorted[:message.JSONTokenSize(sorted)]
			case '.':
				token = sorted[:len(sorted)-len(bytes.TrimLeft(sorted[1:], "0123456789"))]
			}
			sorted = sorted[len(token):]
			if token[0] == '.' {
				token = bytes.TrimSuffix(bytes.TrimRight(token, "0"), []byte("."))
			}
			out = append(out, token...)
		}
	}
	return string(out)
}
