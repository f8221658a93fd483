package message

import (
	"bytes"
	"encoding/hex"
	"net/url"
	"slices"
	"strings"
)

// MaxFields is the most fields that a form, a multipart body or the top level
// of a JSON object is read with.
const MaxFields = 100_000

// Field is one field of a form, a query or a multipart body. Its value has its
// escapes undone and is otherwise the bytes that were sent.
type Field struct {
	Name, Value string
	// FileName and ContentType are those of a multipart part.
	FileName, ContentType string
}

// Fields are in the order sent.
type Fields []Field

// Get returns the last value of this name, which is the one that most apps read.
func (f Fields) Get(name string) (string, bool) {
	for _, field := range slices.Backward(f) {
		if field.Name == name {
			return field.Value, true
		}
	}
	return "", false
}

// ParseForm splits a URL-encoded form or query. Unlike url.ParseQuery it keeps
// the order and drops nothing. It fails past MaxFields.
func ParseForm(form []byte) (Fields, bool) {
	if bytes.Count(form, []byte("&")) >= MaxFields {
		return nil, false
	}
	var fields Fields
	for pair := range strings.SplitSeq(string(form), "&") {
		if name, value, _ := strings.Cut(pair, "="); pair != "" {
			fields = append(fields, Field{Name: Unescape(name), Value: Unescape(value)})
		}
	}
	return fields, true
}

// Unescape undoes + and %XX. A bad escape stays as it is, as in a browser.
func Unescape(escaped string) string {
	if !strings.ContainsAny(escaped, "%+") {
		return escaped
	}
	plain := make([]byte, 0, len(escaped))
	for i := 0; i < len(escaped); i++ {
		c := escaped[i]
		if c == '%' && i+3 <= len(escaped) {
			if longer, err := hex.AppendDecode(plain, []byte(escaped[i+1:i+3])); err == nil {
				plain, i = longer, i+2
				continue
			}
		}
		if c == '+' {
			c = ' '
		}
		plain = append(plain, c)
	}
	return string(plain)
}

// WithField returns a form or query in which the field that Get reads has this
// value, and no other byte has changed. A new field goes last.
func WithField(form []byte, name, value string) []byte {
	escaped := []byte("=" + url.QueryEscape(value))
	for end := len(form); end > 0; {
		start := bytes.LastIndexByte(form[:end], '&') + 1
		if key, _, _ := bytes.Cut(form[start:end], []byte("=")); Unescape(string(key)) == name {
			return slices.Concat(form[:start+len(key)], escaped, form[end:])
		}
		end = start - 1
	}
	if len(form) == 0 {
		return slices.Concat([]byte(name), escaped)
	}
	return slices.Concat(form, []byte("&"+name), escaped)
}
