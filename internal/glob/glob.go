// Package glob matches paths and names against patterns in which * stands for
// anything, slashes included. A final slash is optional on both sides.
package glob

import (
	"fmt"
	"regexp"
	"strings"
)

// Pattern is a compiled glob. Matching takes time linear in the text.
type Pattern struct {
	re *regexp.Regexp
}

// Compile returns a pattern in which letter case counts. It fails for text that is not UTF-8.
func Compile(pattern string) (*Pattern, error) { return compile("(?s)", pattern) }

// CompileFold is Compile for a pattern that ignores letter case.
func CompileFold(pattern string) (*Pattern, error) { return compile("(?is)", pattern) }

func compile(flags, pattern string) (*Pattern, error) {
	quoted := regexp.QuoteMeta(strings.TrimSuffix(pattern, "/"))
	re, err := regexp.Compile(flags + "^" + strings.ReplaceAll(quoted, `\*`, ".*") + "/?$")
	if err != nil {
		return nil, fmt.Errorf("pattern %q: %w", pattern, err)
	}
	return &Pattern{re}, nil
}

// MatchString reports whether the whole of text matches.
func (p *Pattern) MatchString(text string) bool { return p.re.MatchString(text) }
