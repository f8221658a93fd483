package expr

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/hookeye/hookeye/capture"
	"github.com/hookeye/hookeye/internal/message"
	"github.com/hookeye/hookeye/providers/internal/textutil"
)

// Part names one value of a request, such as "header:X-Event" or "json:data.id".
type Part struct {
	Kind, Name string
	Label      string // "t" in "header:Stripe-Signature#t"
}

var (
	NamedKinds = []string{"header", "json", "form", "query", "xml", "jws", "issuer"}
	PlainKinds = []string{"body", "method", "url", "path", "target", "basic", "event"}
)

func (s *Part) UnmarshalText(text []byte) error {
	s.Kind, s.Name, _ = strings.Cut(string(text), ":")
	if s.Kind == "header" {
		s.Name, s.Label, _ = strings.Cut(s.Name, "#")
		return capture.Header{Name: s.Name}.Validate()
	}
	if slices.Contains(NamedKinds, s.Kind) && s.Name != "" || slices.Contains(PlainKinds, s.Kind) && s.Name == "" {
		return nil
	}
	return fmt.Errorf("%q is not a part of a request; use %s:NAME, %s",
		text, strings.Join(NamedKinds, ":NAME, "), strings.Join(PlainKinds, ", "))
}

func (s Part) String() string {
	text := s.Kind
	if s.Name != "" {
		text += ":" + s.Name
	}
	if s.Label != "" {
		text += "#" + s.Label
	}
	return text
}

// Phrase names the source in a sentence.
func (s Part) Phrase() string {
	switch {
	case s.Label != "":
		return s.Label + "= in " + s.Name
	case s.Kind == "header":
		return s.Name
	case s.Kind == "json", s.Kind == "form", s.Kind == "xml":
		return "body field " + s.Name
	case s.Kind == "query":
		return "query parameter " + s.Name
	case s.Kind == "basic":
		return "the Basic login"
	case s.Kind == "url":
		return "the URL"
	}
	return "the " + s.Kind
}

func (s Part) InBody() bool {
	return s.Kind == "json" || s.Kind == "form" || s.Kind == "body"
}

func (s Part) Get(v *View) (value string, ok bool) {
	switch s.Kind {
	case "header":
		if s.Label != "" {
			value = v.Headers.Get(s.Name)
			start, end, ok := labelledSpan(value, s.Label)
			return value[start:end], ok
		}
		value = v.Headers.Get(s.Name)
		return value, value != "" || v.Headers.Has(s.Name)
	case "json":
		return v.JSON().Get(s.Name)
	case "jws":
		return JSONValue(v.Content().Token.Header, s.Name)
	case "issuer":
		token, _ := message.ParseJWS([]byte(v.Headers.Get(s.Name)))
		return JSONValue(token.Payload, "iss")
	case "xml":
		return v.XML().Get(s.Name)
	case "event":
		return v.Event, v.Event != ""
	case "form":
		return v.Content().Fields.Get(s.Name)
	case "query":
		return v.Query().Get(s.Name)
	case "basic":
		return BasicLogin(v.Headers)
	case "body":
		return string(v.Body), len(v.Body) > 0
	case "method":
		return v.Method, true
	case "url":
		return v.URL, true
	case "path":
		return v.Path(), true
	case "target":
		return v.Target(), true
	}
	return "", false
}

// All is get for a header, or a label in one, that may be repeated.
func (s Part) All(v *View) []string {
	if s.Kind != "header" {
		if value, ok := s.Get(v); ok {
			return []string{value}
		}
		return nil
	}
	values := v.Headers.Values(s.Name)
	if s.Label == "" {
		return values
	}
	var labelled []string
	for _, rest := range values {
		for start, end, ok := labelledSpan(rest, s.Label); ok; start, end, ok = labelledSpan(rest, s.Label) {
			labelled, rest = append(labelled, rest[start:end]), rest[end:]
			if textutil.IsDigits(s.Label) {
				break // a position is there only once
			}
		}
	}
	return labelled
}

func JSONValue(document []byte, path string) (string, bool) {
	return message.NewDocument(document).Get(path)
}

const labelSeparators = ",;&| "

var PositionalPart = regexp.MustCompile(`[^.:,;| ]+`)

// labelledSpan finds the value of a label in a header such as t=1,v1=ab or t:"1"; v1:"ab".
// A number as the label counts parts that have none, as in 1772359200.ab.
func labelledSpan(value, label string) (start, end int, ok bool) {
	if position, err := strconv.Atoi(label); err == nil && position > 0 {
		if parts := PositionalPart.FindAllStringIndex(value, position); len(parts) == position {
			return parts[position-1][0], parts[position-1][1], true
		}
		return 0, 0, false
	}
	for start < len(value) {
		end = len(value)
		if i := strings.IndexAny(value[start:], labelSeparators); i >= 0 {
			end = start + i
		}
		if rest, found := strings.CutPrefix(value[start:end], label); found && strings.IndexAny(rest, "=:") == 0 {
			if len(rest) > 2 && rest[1] == '"' && rest[len(rest)-1] == '"' {
				return start + len(label) + 2, end - 1, true
			}
			return start + len(label) + 1, end, true
		}
		start = end + 1
	}
	return 0, 0, false
}
