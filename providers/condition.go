package providers

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
)

// pattern is a regular expression in a description.
type pattern struct{ *regexp.Regexp }

func (p *pattern) UnmarshalText(text []byte) (err error) {
	p.Regexp, err = regexp.Compile(string(text))
	return err
}

// condition is tests joined by "and", such as
// "header:X-Signature ~ ^ts= and not json:entry". With no tests it always holds.
type condition struct {
	tests []test
}

type test struct {
	negated bool
	source  source
	equals  *string
	matches pattern
}

// A pattern sees only this much of a value, so a huge one costs nothing.
const maxMatched = 8 << 10

func (c *condition) UnmarshalText(text []byte) error {
	c.tests = nil
	for clause := range strings.SplitSeq(string(text), " and ") {
		var t test
		clause, t.negated = strings.CutPrefix(strings.TrimSpace(clause), "not ")
		subject, rest, compared := strings.Cut(clause, " ")
		if err := t.source.UnmarshalText([]byte(subject)); err != nil {
			return err
		}
		switch operator, operand, _ := strings.Cut(rest, " "); {
		case operator == "=":
			t.equals = &operand
		case operator == "~":
			if err := t.matches.UnmarshalText([]byte(operand)); err != nil {
				return err
			}
		case compared:
			return fmt.Errorf(`%q is not a test; write PART, "PART = text" or "PART ~ pattern", joined by "and"`, clause)
		}
		c.tests = append(c.tests, t)
	}
	return nil
}

func (c condition) holds(v *view) bool {
	for i := range c.tests {
		if t := &c.tests[i]; t.passes(v) == t.negated {
			return false
		}
	}
	return true
}

// holdsDespiteHeaders is holds without the tests that a sender can fail by adding a header.
func (c condition) holdsDespiteHeaders(v *view) bool {
	for i := range c.tests {
		t := &c.tests[i]
		if t.source.kind != "header" {
			if t.passes(v) == t.negated {
				return false
			}
		} else if !t.negated && !slices.ContainsFunc(t.source.all(v), t.accepts) {
			return false
		}
	}
	return true
}

func (t *test) passes(v *view) bool {
	if t.source.kind == "body" {
		return len(v.Body) > 0 && t.accepts(string(v.Body[:min(len(v.Body), maxMatched)]))
	}
	value, present := t.source.get(v)
	return present && t.accepts(value)
}

// accepts tests a value that is there.
func (t test) accepts(value string) bool {
	switch {
	case t.equals != nil:
		return value == *t.equals
	case t.matches.Regexp != nil:
		return t.matches.MatchString(value[:min(len(value), maxMatched)])
	}
	return true
}

// headerBits has a bit for each header that the condition asks to be there.
func (c condition) headerBits() (bits uint64) {
	for _, t := range c.tests {
		if !t.negated && t.source.kind == "header" {
			bits |= headerBit(t.source.name)
		}
	}
	return bits
}

// headerBit hashes a name, in any letter case, to one of 64 bits.
func headerBit(name string) uint64 {
	var sum uint
	for _, c := range []byte(name) {
		sum = sum*31 + uint(c|0x20)
	}
	return 1 << (sum % 64)
}

// evidence counts what the condition asks to be there.
func (c condition) evidence() int {
	count := 0
	for _, t := range c.tests {
		if !t.negated {
			count++
		}
	}
	return count
}

func anyHolds(conditions []condition, v *view) bool {
	return slices.ContainsFunc(conditions, func(c condition) bool { return c.holds(v) })
}
