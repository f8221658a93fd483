package capture

import (
	"bytes"
	"errors"
	"fmt"
	"slices"
	"strings"
)

// ErrTooLarge reports a body that unpacks to more than the caller's limit.
var ErrTooLarge = errors.New("it unpacks to more than the limit")

const maxCodings = 4

// Decompress undoes the codings named in Content-Encoding, and gzip or zstd
// that the sender did not declare. It returns the codings undone, outermost
// first; with none, plain is body itself. Only a few calls in a process decode
// at once, and the others wait.
func Decompress(h Headers, body []byte, limit int64) (plain []byte, codings []string, err error) {
	declared := strings.FieldsFunc(strings.ToLower(strings.Join(h.Values("Content-Encoding"), ",")),
		func(r rune) bool { return r == ',' || r == ' ' })
	declared = slices.DeleteFunc(declared, func(coding string) bool {
		return !slices.Contains([]string{"gzip", "x-gzip", "deflate", "br", "zstd"}, coding)
	})
	for len(body) > 0 && len(codings) < maxCodings {
		coding := sniffCoding(body)
		if last := len(declared) - 1; last >= 0 {
			if coding == "" {
				coding = declared[last]
			}
			declared = declared[:last]
		}
		if coding == "" {
			break
		}
		body, err = unpack(coding, body, limit)
		if err != nil {
			return nil, nil, fmt.Errorf("%s: %w", coding, err)
		}
		codings = append(codings, coding)
	}
	return body, codings, nil
}

func sniffCoding(body []byte) string {
	switch {
	case bytes.HasPrefix(body, []byte{0x1f, 0x8b, 0x08}):
		return "gzip"
	case bytes.HasPrefix(body, []byte{0x28, 0xb5, 0x2f, 0xfd}):
		return "zstd"
	}
	return ""
}
