// Package doctest keeps generated pages in step with the code. Only tests use it.
package doctest

import (
	"os"
	"strings"
	"testing"
)

// Compare fails the test if a file differs from want, or rewrites it if UPDATE_DOCS is set.
func Compare(t *testing.T, path, want string) {
	t.Helper()
	if os.Getenv("UPDATE_DOCS") != "" {
		if err := os.WriteFile(path, []byte(want), 0o644); err != nil {
			t.Fatal(err)
		}
	}
	if got, err := os.ReadFile(path); err != nil || strings.ReplaceAll(string(got), "\r\n", "\n") != want {
		t.Errorf("%s is out of date; run this test with UPDATE_DOCS=1", path)
	}
}
