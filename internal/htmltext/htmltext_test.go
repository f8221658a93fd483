package htmltext

import "testing"

func TestText(t *testing.T) {
	for page, want := range map[string]string{
		"<title>Oops</title><style>p{}</style><h1>Key<b>Error</b></h1><p>a\n  b &amp; c":    "Oops\nKeyError\na b & c",
		"<pre>Error: no\n  at x<br> &nbsp;at y</pre><script>if (a<b) {}</script>":           "Error: no\n  at x\n  at y",
		"<table><tr><th>Method:<td>POST<tr><th>URL:<td>/a</table><svg><text>x</text></svg>": "Method: POST\nURL: /a",
	} {
		if got := Text([]byte(page)); got != want {
			t.Errorf("Text(%q) = %q, want %q", page, got, want)
		}
	}
}
