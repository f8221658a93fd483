package providers

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	msg "github.com/hookeye/hookeye/internal/message"

	"github.com/tidwall/gjson"
	"github.com/tidwall/sjson"

	"github.com/hookeye/hookeye/capture"
)

// source names one value of a request, such as "header:X-Event" or "json:data.id".
type source struct {
	kind, name string
	label      string // "t" in "header:Stripe-Signature#t"
}

var (
	namedKinds = []string{"header", "json", "form", "query", "xml", "jws", "issuer"}
	plainKinds = []string{"body", "method", "url", "path", "target", "basic", "event"}
)

func (s *source) UnmarshalText(text []byte) error {
	s.kind, s.name, _ = strings.Cut(string(text), ":")
	if s.kind == "header" {
		s.name, s.label, _ = strings.Cut(s.name, "#")
		return capture.Header{Name: s.name}.Validate()
	}
	if slices.Contains(namedKinds, s.kind) && s.name != "" || slices.Contains(plainKinds, s.kind) && s.name == "" {
		return nil
	}
	return fmt.Errorf("%q is not a part of a request; use %s:NAME, %s",
		text, strings.Join(namedKinds, ":NAME, "), strings.Join(plainKinds, ", "))
}

func (s source) String() string {
	text := s.kind
	if s.name != "" {
		text += ":" + s.name
	}
	if s.label != "" {
		text += "#" + s.label
	}
	return text
}

// phrase names the source in a sentence.
func (s source) phrase() string {
	switch {
	case s.label != "":
		return s.label + "= in " + s.name
	case s.kind == "header":
		return s.name
	case s.kind == "json", s.kind == "form", s.kind == "xml":
		return "body field " + s.name
	case s.kind == "query":
		return "query parameter " + s.name
	case s.kind == "basic":
		return "the Basic login"
	case s.kind == "url":
		return "the URL"
	}
	return "the " + s.kind
}

func (s source) inBody() bool {
	return s.kind == "json" || s.kind == "form" || s.kind == "body"
}

func (s source) get(v *view) (value string, ok bool) {
	switch s.kind {
	case "header":
		if s.label != "" {
			value = v.Headers.Get(s.name)
			start, end, ok := labelledSpan(value, s.label)
			return value[start:end], ok
		}
		value = v.Headers.Get(s.name)
		return value, value != "" || v.Headers.Has(s.name)
	case "json":
		return v.json().Get(s.name)
	case "jws":
		return jsonValue(v.Content().Token.Header, s.name)
	case "issuer":
		token, _ := msg.ParseJWS([]byte(v.Headers.Get(s.name)))
		return jsonValue(token.Payload, "iss")
	case "xml":
		return v.xml().Get(s.name)
	case "event":
		return v.event, v.event != ""
	case "form":
		return v.Content().Fields.Get(s.name)
	case "query":
		return v.Query().Get(s.name)
	case "basic":
		return basicLogin(v.Headers)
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

// all is get for a header, or a label in one, that may be repeated.
func (s source) all(v *view) []string {
	if s.kind != "header" {
		if value, ok := s.get(v); ok {
			return []string{value}
		}
		return nil
	}
	values := v.Headers.Values(s.name)
	if s.label == "" {
		return values
	}
	var labelled []string
	for _, rest := range values {
		for start, end, ok := labelledSpan(rest, s.label); ok; start, end, ok = labelledSpan(rest, s.label) {
			labelled, rest = append(labelled, rest[start:end]), rest[end:]
			if isDigits(s.label) {
				break // a position is there only once
			}
		}
	}
	return labelled
}

func jsonValue(document []byte, path string) (string, bool) {
	return msg.NewDocument(document).Get(path)
}

const labelSeparators = ",;&| "

var positionalPart = regexp.MustCompile(`[^.:,;| ]+`)

// labelledSpan finds the value of a label in a header such as t=1,v1=ab or t:"1"; v1:"ab".
// A number as the label counts parts that have none, as in 1772359200.ab.
func labelledSpan(value, label string) (start, end int, ok bool) {
	if position, err := strconv.Atoi(label); err == nil && position > 0 {
		if parts := positionalPart.FindAllStringIndex(value, position); len(parts) == position {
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

// set writes value where the source points and changes no other byte.
func (s source) set(r *capture.Request, value, separator string) error {
	switch s.kind {
	case "header":
		if s.label != "" {
			value = withLabelled(r.Headers.Get(s.name), s.label, value, separator)
		}
		r.Headers = r.Headers.With(s.name, value)
		return capture.Header{Name: s.name, Value: value}.Validate()
	case "json":
		return setJSON(r, s.name, value)
	case "form":
		if msg.New(r).Content().Carrier == msg.Multipart {
			return fmt.Errorf("%s cannot be written into a multipart body", s.name)
		}
		r.Body = msg.WithField(r.Body, s.name, value)
	case "query":
		base, _, _ := strings.Cut(r.URL, "?")
		r.URL = base + "?" + string(msg.WithField([]byte(r.RawQuery()), s.name, value))
	case "body":
		r.Body = []byte(value)
	default:
		return fmt.Errorf("%s cannot be written", s.phrase())
	}
	return nil
}

// remove takes the value out of the request.
func (s source) remove(r *capture.Request) {
	switch s.kind {
	case "header":
		r.Headers = r.Headers.Without(s.name)
	case "json":
		if body, err := sjson.DeleteBytes(r.Body, s.name); err == nil {
			r.Body = body
		}
	default:
		_ = s.set(r, "", "") // what cannot be written holds no signature
	}
}

func setJSON(r *capture.Request, path, value string) (err error) {
	if !msg.StartsLikeJSON(r.Body) {
		return fmt.Errorf("the body must be JSON, since this scheme writes %s into it", path)
	}
	if gjson.GetBytes(r.Body, path).Type == gjson.Number && isDigits(value) {
		r.Body, err = sjson.SetRawBytes(r.Body, path, []byte(value))
	} else {
		r.Body, err = sjson.SetBytes(r.Body, path, value)
	}
	return err
}

func withLabelled(header, label, value, separator string) string {
	if start, end, ok := labelledSpan(header, label); ok {
		return header[:start] + value + header[end:]
	}
	if isDigits(label) {
		// The parts before it get a stand-in until they are written.
		position, _ := strconv.Atoi(label)
		missing := min(position-1-len(positionalPart.FindAllString(header, -1)), maxSignatures)
		return strings.TrimPrefix(header+strings.Repeat(separator+"0", max(0, missing))+separator+value, separator)
	}
	if header == "" {
		return label + "=" + value
	}
	return label + "=" + value + separator + header
}

func isDigits(text string) bool {
	return text != "" && strings.Trim(text, "0123456789") == ""
}
