package payload

import (
	"fmt"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/hookeye/hookeye/capture"
)

// comparable is the whole document as a diff shows it.
func (d *Doc) comparable() string {
	text, _ := d.excerpt(0, d.Len())
	return text
}

func diffOfBodies(a, b string) string {
	return Diff(Side{"a", &capture.Request{Body: []byte(a)}}, Side{"b", &capture.Request{Body: []byte(b)}})
}

func TestASmallChangeInALargeBodyIsFound(t *testing.T) {
	half := strings.Repeat("same line\n", 300_000)
	long := strings.Repeat("x", 3*maxSegment) + "\n"
	got := diffOfBodies(long+half+"old\n"+half, long+half+"new\n"+half)
	context := strings.Repeat(" same line\n", 3)
	if want := "@@ -299999,7 +299999,7 @@\n" + context + "-old\n+new\n" + context; !strings.HasSuffix(got, want) {
		t.Errorf("%.500s", got)
	}
	binary := strings.Repeat("\x00", 4<<20)
	if got := diffOfBodies(binary+"a", binary+"b"); !strings.Contains(got, "\n-00400000  61") {
		t.Errorf("%.500s", got)
	}
}

func TestADiffStopsAtItsLimit(t *testing.T) {
	for name, bodies := range map[string][2]string{
		"lines":   {strings.Repeat("a\n", maxDiffLines+1), strings.Repeat("b\n", maxDiffLines+1)},
		"bytes":   {strings.Repeat("a", maxDiffBytes+1), "b"},
		"indents": {"{}", strings.Repeat("[", 999) + strings.Repeat("0,", 150_000) + "0" + strings.Repeat("]", 999)},
	} {
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		got := diffOfBodies(bodies[0], bodies[1])
		runtime.ReadMemStats(&after)
		if !strings.Contains(got, "That is the first difference") || len(got) > 3*maxSegment {
			t.Errorf("%s: %d bytes: %.200s", name, len(got), got)
		}
		if allocated := after.TotalAlloc - before.TotalAlloc; allocated > 150<<20 {
			t.Errorf("%s: allocated %d MiB", name, allocated>>20)
		}
	}
}

func TestWhollyDifferentHeadsAreCompared(t *testing.T) {
	var sides [2]Side
	for i := range sides {
		sides[i] = Side{"x", &capture.Request{}}
		for n := range 20_000 {
			sides[i].Headers = append(sides[i].Headers, capture.Header{Name: "A", Value: fmt.Sprint(i, n)})
		}
	}
	if got := Diff(sides[0], sides[1]); strings.Count(got, "\n+A: 1 ") != 20_000 {
		t.Errorf("%.200s", got)
	}
}

func TestOnlyASmallValueIsComparedWithSortedKeys(t *testing.T) {
	for size, want := range map[int]bool{10: true, maxCanonical: false} {
		pad := `"pad":"` + strings.Repeat("!", size) + `"`
		got := diffOfBodies(`{"a":1,"b":2,`+pad+`}`, `{"b":2,"a":1,`+pad+`}`)
		if strings.Contains(got, "only in formatting") != want {
			t.Errorf("%d: %.200s", size, got)
		}
	}
}

func TestPrintingLimitsTheIndent(t *testing.T) {
	var out strings.Builder
	d := Decode(nil, []byte(strings.Repeat("[", 900)+"0"+strings.Repeat("]", 900)))
	if err := d.Print(&out, strings.Clone); err != nil || d.Len() != 1801 || out.Len() > d.Len()*(2*maxIndent+2) {
		t.Errorf("%d lines in %d bytes, %v", d.Len(), out.Len(), err)
	}
}

func TestFindNamesEachLineOnce(t *testing.T) {
	if got := Raw("aaAA\nb\nba\n", []byte("\x00aa-------------a")).Find("a"); !slices.Equal(got, []int{0, 2, 3, 4}) {
		t.Error(got)
	}
}
