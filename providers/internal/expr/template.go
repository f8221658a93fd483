package expr

import (
	"encoding/json"
	"fmt"
	"slices"
	"strings"

	"github.com/hookeye/hookeye/providers/internal/textutil"
)

// Template is text with placeholders, such as "${timestamp}.${body}".
type Template struct {
	Text   string
	Pieces []Piece
}

// Piece is literal text, or a placeholder if its source has a kind.
type Piece struct {
	Literal string
	Part    Part
	Filters []string
}

var (
	filterNames = []string{"lower", "json", "sign"}
	// Placeholders that name no part of the request.
	ContextKinds = []string{"timestamp", "secret", "credential"}
)

func (t *Template) UnmarshalText(text []byte) error {
	return t.Parse(string(text), func(s *Part, name string) error {
		if kind, credential, _ := strings.Cut(name, ":"); slices.Contains(ContextKinds, kind) {
			*s = Part{Kind: kind, Name: credential}
			return nil
		}
		if err := s.UnmarshalText([]byte(name)); err != nil {
			return fmt.Errorf("%w, timestamp, secret", err)
		}
		return nil
	})
}

func (t *Template) Parse(text string, readName func(*Part, string) error) error {
	*t = Template{Text: text}
	for text != "" {
		literal, rest, found := strings.Cut(text, "${")
		if literal != "" {
			t.Pieces = append(t.Pieces, Piece{Literal: literal})
		}
		if !found {
			break
		}
		var inside string
		if inside, text, found = strings.Cut(rest, "}"); !found {
			return fmt.Errorf("${%.30s lacks its closing brace", rest)
		}
		words := strings.Split(inside, "|")
		placeholder := Piece{Filters: words[1:]}
		if err := readName(&placeholder.Part, words[0]); err != nil {
			return err
		}
		for _, filter := range placeholder.Filters {
			if err := textutil.OneOf("filter", filter, filterNames); err != nil {
				return err
			}
		}
		t.Pieces = append(t.Pieces, placeholder)
	}
	return nil
}

func (t Template) Uses(kinds ...string) bool {
	return slices.ContainsFunc(t.Pieces, func(p Piece) bool { return slices.Contains(kinds, p.Part.Kind) })
}

func (t Template) Signs() bool {
	return slices.ContainsFunc(t.Pieces, func(p Piece) bool { return slices.Contains(p.Filters, "sign") })
}

// Render fills in the placeholders, and reports whether each had a value.
// sign serves the filter of that name and may be nil.
func (t Template) Render(lookup func(Part) (string, bool), sign func(string) string) (text string, complete bool) {
	var out strings.Builder
	complete = true
	for _, p := range t.Pieces {
		if p.Part.Kind == "" {
			out.WriteString(p.Literal)
			continue
		}
		value, ok := lookup(p.Part)
		complete = complete && ok && value != ""
		out.WriteString(p.Filter(value, sign))
	}
	return out.String(), complete
}

func (p Piece) Filter(value string, sign func(string) string) string {
	for _, filter := range p.Filters {
		switch {
		case filter == "lower":
			value = strings.ToLower(value)
		case filter == "json":
			quoted, _ := json.Marshal(value) // a string always encodes
			value = string(quoted)
		case sign != nil:
			value = sign(value)
		}
	}
	return value
}
