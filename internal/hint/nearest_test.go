package hint

import "testing"

func TestNearest(t *testing.T) {
	choices := []string{"gitlab", "github", "port", "forward"}
	for word, want := range map[string]string{
		"githb": "github", "gitlub": "gitlab", "prot": "port", "fowrad": "forward", "pit": "", "tunnel": "", "": "",
	} {
		if got := Nearest(word, choices); got != want {
			t.Errorf("%q: %q, want %q", word, got, want)
		}
	}
}
