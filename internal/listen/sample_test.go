package listen

import "testing"

func TestParsePath(t *testing.T) {
	for typed, want := range map[string]string{
		"hooks": "/hooks", " /a/b?to=http://x ": "/a/b?to=http://x", "/": "/",
		"": "", "a b": "", "/a#b": "", "/%zz": "", "/a\r\nX:y": "", "http://localhost:3000/a": "",
	} {
		if got, err := ParsePath(typed); got != want || (err != nil) != (want == "") {
			t.Errorf("%q: %q, %v", typed, got, err)
		}
	}
}
