package ui

import (
	"math/rand/v2"
	"runtime"
	"strings"
	"testing"

	"github.com/hookeye/hookeye/internal/report"
)

var hostilePieces = []string{"a", " ", "ab ", "\x01", "\xff", "界", "\u0301", "\u200b", "\u200d", "👩\u200d", "🇫", "\u0600", "\u1100", "1\ufe0f"}

func textOf(rows ...row) string {
	var out strings.Builder
	for _, r := range rows {
		for _, s := range r {
			out.WriteString(s.text)
		}
	}
	return out.String()
}

func TestWrappingLosesNothingAndFittingIsExact(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for range 2000 {
		var r row
		for range 1 + random.IntN(3) {
			var text string
			for range random.IntN(8) {
				text += strings.Repeat(hostilePieces[random.IntN(len(hostilePieces))], 1+random.IntN(30))
			}
			r = append(r, plain.of(text))
		}
		width := 4 + random.IntN(40)
		rows := r.wrap(width, random.IntN(30), random.IntN(2) == 0)
		if strings.ReplaceAll(textOf(rows...), " ", "") != strings.ReplaceAll(textOf(r), " ", "") {
			t.Fatalf("%q became %q", textOf(r), textOf(rows...))
		}
		for _, wrapped := range rows {
			if wrapped.width() > width {
				t.Fatalf("%q is wider than %d", textOf(wrapped), width)
			}
		}
		if fitted := r.fit(width); fitted.width() != width {
			t.Fatalf("%q is not %d wide", textOf(fitted), width)
		}
	}
}

func TestALongValueIsLaidOutInProportionToItsSize(t *testing.T) {
	const size, width = 250_000, 76
	for _, piece := range hostilePieces {
		line := report.Line{Label: "X-Long", Text: strings.Repeat(piece, size/len(piece)) + "END"}
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		rows := proseRows(line, width)
		runtime.ReadMemStats(&after)
		if allocated := after.TotalAlloc - before.TotalAlloc; allocated > 100*size {
			t.Errorf("%q: allocated %d bytes", piece, allocated)
		}
		if !strings.HasSuffix(strings.ReplaceAll(textOf(rows...), " ", ""), "ND") {
			t.Errorf("%q: its end cannot be reached", piece)
		}
		for _, r := range rows {
			if len(textOf(r)) > width*maxCellBytes {
				t.Fatalf("%q: a row of %d bytes", piece, len(textOf(r)))
			}
		}
	}
}

func TestOrdinaryMarksAndEmojiStayAsTheyAre(t *testing.T) {
	const text = "e\u0301 हिन्दी 👨\u200d👩\u200d👧\u200d👦 🇫🇷"
	if got := plain.of(text).text; got != text {
		t.Errorf("%q", got)
	}
}

func TestAPileOfMarksIsSpelledOut(t *testing.T) {
	if got := plain.of(`"` + strings.Repeat("\u0301", 40)).text; got != `"`+strings.Repeat(`\u0301`, 40) {
		t.Errorf("%q", got)
	}
}

func BenchmarkLayOutALongHeader(b *testing.B) {
	line := report.Line{Label: "X-Long", Text: strings.Repeat("\x01", 250_000)}
	for b.Loop() {
		proseRows(line, 76)
	}
}
