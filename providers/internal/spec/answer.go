package spec

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/hookeye/hookeye/providers/internal/expr"
	"github.com/hookeye/hookeye/providers/internal/scheme"
	"github.com/hookeye/hookeye/providers/internal/textutil"
)

// Challenges returns a challenge for each placeholder that the answer signs.
func (a *Answer) Challenges() []scheme.Challenge {
	var all []scheme.Challenge
	for _, p := range a.Body.Pieces {
		if !slices.Contains(p.Filters, expr.Sign) {
			continue
		}
		// After another filter, the tests say nothing about what is signed.
		unfiltered := !slices.Contains(p.Filters[1:], expr.Sign)
		irrelevant := func(t expr.Test) bool { return !unfiltered || t.Part != p.Part }
		all = append(all, slices.DeleteFunc(slices.Clone(a.When.Tests), irrelevant))
	}
	return all
}

// Answer is what a provider wants back. The last one has no condition, and the
// others inherit its deadline, consequence and refusal.
type Answer struct {
	When        expr.Condition `toml:"when"`
	Status      int            `toml:"status"`
	ContentType string         `toml:"content_type"`
	Headers     []headerLine   `toml:"headers"`
	Body        expr.Template  `toml:"body"`

	// AlsoAccepts are other bodies that satisfy NeedSameBody.
	AlsoAccepts []expr.Template `toml:"also_accepts"`
	Accept      []StatusRange   `toml:"accept"`
	GivesUp     []StatusRange   `toml:"gives_up"`
	Follows     []int           `toml:"follows"`
	Needs       []Need          `toml:"needs"`
	Deadline    scheme.Duration `toml:"deadline"`
	Otherwise   string          `toml:"otherwise"`

	Decides       bool `toml:"decides"`
	SignsUnsigned bool `toml:"signs_unsigned"`
	Refuse        int  `toml:"refuse"`

	UserDefined bool `toml:"-"` // the user wrote it
}

// Need is a demand on the app's answer beyond its status.
type Need struct{ name string }

// The needs.
var (
	NeedSameBody    = Need{"same-body"}
	NeedSameHeaders = Need{"same-headers"}
	NeedJSON        = Need{"json"}
	NeedEmpty       = Need{"empty"}
	NeedNoCookies   = Need{"no-cookies"}
)

// UnmarshalText parses the value in a description.
func (n *Need) UnmarshalText(text []byte) (err error) {
	*n, err = textutil.Pick("need", text, []Need{NeedSameBody, NeedSameHeaders, NeedJSON, NeedEmpty, NeedNoCookies},
		func(n Need) string { return n.name })
	return err
}

// StatusRange is "200", "2xx" or "200-302".
type StatusRange struct {
	Text      string
	Low, High int
}

// UnmarshalText parses the value in a description.
func (r *StatusRange) UnmarshalText(text []byte) error {
	r.Text = string(text)
	low, high, isRange := strings.Cut(r.Text, "-")
	if !isRange {
		low, high = strings.Replace(low, "xx", "00", 1), strings.Replace(low, "xx", "99", 1)
	}
	r.Low, _ = strconv.Atoi(low)
	r.High, _ = strconv.Atoi(high)
	if r.Low < 100 || r.High < r.Low || r.High > 599 {
		return fmt.Errorf(`%q is not a status; write it like "200", "2xx" or "200-302"`, text)
	}
	return nil
}
