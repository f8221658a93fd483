package glob

import "testing"

func TestOnlyTheStarIsSpecial(t *testing.T) {
	for _, c := range []struct {
		pattern, text string
		exact, folded bool
	}{
		{"/a/*", "/a/b/c", true, true},
		{"/a/", "/a", true, true},
		{"/a", "/a/", true, true},
		{"/a", "/ab", false, false},
		{"/a", "/A", false, true},
		{"a.b?", "axb", false, false},
		{`a\*`, `a\b`, true, true},
	} {
		exact, _ := Compile(c.pattern)
		folded, _ := CompileFold(c.pattern)
		if exact.MatchString(c.text) != c.exact || folded.MatchString(c.text) != c.folded {
			t.Errorf("%+v", c)
		}
	}
	if _, err := Compile("\xff"); err == nil {
		t.Error("invalid UTF-8 was taken")
	}
}
