package expr

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/tidwall/gjson"
	"github.com/tidwall/sjson"

	"github.com/hookeye/hookeye/capture"
	"github.com/hookeye/hookeye/internal/message"
	"github.com/hookeye/hookeye/providers/internal/textutil"
)

// Set writes value where the source points and changes no other byte.
func (s Part) Set(r *capture.Request, value, separator string) error {
	switch s.Kind {
	case "header":
		if s.Label != "" {
			value = withLabelled(r.Headers.Get(s.Name), s.Label, value, separator)
		}
		r.Headers = r.Headers.With(s.Name, value)
		return capture.Header{Name: s.Name, Value: value}.Validate()
	case "json":
		return setJSON(r, s.Name, value)
	case "form":
		if message.New(r).Content().Carrier == message.Multipart {
			return fmt.Errorf("%s cannot be written into a multipart body", s.Name)
		}
		r.Body = message.WithField(r.Body, s.Name, value)
	case "query":
		base, _, _ := strings.Cut(r.URL, "?")
		r.URL = base + "?" + string(message.WithField([]byte(r.RawQuery()), s.Name, value))
	case "body":
		r.Body = []byte(value)
	default:
		return fmt.Errorf("%s cannot be written", s.Phrase())
	}
	return nil
}

// Remove takes the value out of the request.
func (s Part) Remove(r *capture.Request) {
	switch s.Kind {
	case "header":
		r.Headers = r.Headers.Without(s.Name)
	case "json":
		if body, err := sjson.DeleteBytes(r.Body, s.Name); err == nil {
			r.Body = body
		}
	default:
		_ = s.Set(r, "", "") // what cannot be written holds no signature
	}
}

func setJSON(r *capture.Request, path, value string) (err error) {
	if !message.StartsLikeJSON(r.Body) {
		return fmt.Errorf("the body must be JSON, since this scheme writes %s into it", path)
	}
	if gjson.GetBytes(r.Body, path).Type == gjson.Number && textutil.IsDigits(value) {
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
	if textutil.IsDigits(label) {
		// The parts before it get a stand-in until they are written.
		position, _ := strconv.Atoi(label)
		const maxStandIns = 16
		missing := min(position-1-len(PositionalPart.FindAllString(header, -1)), maxStandIns)
		return strings.TrimPrefix(header+strings.Repeat(separator+"0", max(0, missing))+separator+value, separator)
	}
	if header == "" {
		return label + "=" + value
	}
	return label + "=" + value + separator + header
}
