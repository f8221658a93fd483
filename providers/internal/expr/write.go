package expr

import (
	"fmt"
	"strings"

	"github.com/tidwall/gjson"
	"github.com/tidwall/sjson"

	"github.com/hookeye/hookeye/capture"
	"github.com/hookeye/hookeye/internal/message"
	"github.com/hookeye/hookeye/providers/internal/textutil"
)

// Set writes value to the part, and changes no other byte.
func (p Part) Set(r *capture.Request, value, separator string) error {
	switch p.Kind {
	case Header:
		if p.Label != "" {
			value = withLabelled(r.Headers.Get(p.Name), p.Label, value, separator)
		}
		r.Headers = r.Headers.With(p.Name, value)
		return capture.Header{Name: p.Name, Value: value}.Validate()
	case JSON:
		return setJSON(r, p.Name, value)
	case Form:
		if message.New(r).Content().Carrier == message.Multipart {
			return fmt.Errorf("%s cannot be written into a multipart body", p.Name)
		}
		r.Body = message.WithField(r.Body, p.Name, value)
	case Query:
		base, _, _ := strings.Cut(r.URL, "?")
		r.URL = base + "?" + string(message.WithField([]byte(r.RawQuery()), p.Name, value))
	case Body:
		r.Body = []byte(value)
	default:
		return fmt.Errorf("%s cannot be written", p.Phrase())
	}
	return nil
}

// Remove takes the value out of the request.
func (p Part) Remove(r *capture.Request) {
	switch p.Kind {
	case Header:
		r.Headers = r.Headers.Without(p.Name)
	case JSON:
		if body, err := sjson.DeleteBytes(r.Body, p.Name); err == nil {
			r.Body = body
		}
	default:
		_ = p.Set(r, "", "") // what cannot be written holds no signature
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
