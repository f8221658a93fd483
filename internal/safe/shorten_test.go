package safe

import "testing"

func TestShortenKeepsBothEndsAndWholeCharacters(t *testing.T) {
	for text, want := range map[string]string{"12345678": "12345678", "123456789": "123456…89", "aéééééééb": "aéé…b"} {
		if got := Shorten(text, 8); got != want {
			t.Errorf("%q became %q", text, got)
		}
	}
}
