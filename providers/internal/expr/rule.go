package expr

import (
	"strings"

	"github.com/hookeye/hookeye/providers/internal/textutil"
)

// Remote is a URL that a request names, and the only shape allowed for it.
type Remote struct {
	URL     Part    `toml:"url"`
	Allowed Pattern `toml:"allowed"`
}

func (r Remote) Get(v *View) (url string, allowed bool) {
	url, _ = r.URL.Get(v)
	return url, r.Allowed.Regexp != nil && strings.HasPrefix(url, "https://") && r.Allowed.MatchString(url)
}

// Rule is a template with an optional condition: "confirm if json:amount".
type Rule struct {
	Value Template
	When  Condition
}

func (r *Rule) UnmarshalText(text []byte) error {
	value, when, conditional := strings.Cut(string(text), " if ")
	if conditional {
		if err := r.When.UnmarshalText([]byte(when)); err != nil {
			return err
		}
	}
	return r.Value.UnmarshalText([]byte(value))
}

// FirstValue returns the value of the first rule that holds and is complete.
func FirstValue(rules []Rule, v *View) string {
	for _, r := range rules {
		if !r.When.Holds(v) {
			continue
		}
		if text, complete := r.Value.Render(v.Lookup, nil); complete {
			return textutil.Clip(text, textutil.MaxLabel)
		}
	}
	return ""
}
