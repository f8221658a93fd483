package message

import (
	"bytes"
	"errors"
	"mime"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding/htmlindex"

	"github.com/hookeye/hookeye/capture"
	"github.com/hookeye/hookeye/internal/textfile"
)

// ContentType is what a Content-Type header claims.
type ContentType struct {
	Media, Charset, Boundary string
}

// ParseContentType reads a header's value. Parameters that do not parse are left out.
func ParseContentType(value string) ContentType {
	media, _, hasParameters := strings.Cut(value, ";")
	t := ContentType{Media: strings.ToLower(strings.TrimSpace(media))}
	if hasParameters {
		_, parameters, _ := mime.ParseMediaType(value)
		t.Charset, t.Boundary = parameters["charset"], parameters["boundary"]
	}
	return t
}

// IsJSON reports whether the type is JSON or one built on it.
func (t ContentType) IsJSON() bool { return strings.HasSuffix(t.Media, "json") }

// IsForm reports whether the type is that of a URL-encoded form.
func (t ContentType) IsForm() bool { return t.Media == "application/x-www-form-urlencoded" }

// IsMultipart reports whether the type is any of the multipart ones.
func (t ContentType) IsMultipart() bool { return strings.HasPrefix(t.Media, "multipart/") }

// Decoded is a body without its compression and character set.
type Decoded struct {
	// Text is in UTF-8, unless the body is binary or names no character set that fits.
	Text []byte
	Type ContentType
	// Codings are the compressions undone, outermost first.
	Codings []string
	// Charset is what the text was converted from: "BOM", "UTF-16", the declared name, or "".
	Charset string
	// UnpackErr says why a body that seems compressed was left as it came.
	UnpackErr error
}

var errNotPacked = errors.New("it is plain text, whatever Content-Encoding says")

// Decode undoes a body's compression, up to limit bytes, and its character set.
func Decode(headers capture.Headers, raw []byte, limit int64) Decoded {
	d := Decoded{Text: raw, Type: ParseContentType(headers.Get("Content-Type"))}
	if len(raw) == 0 {
		return d
	}
	// A header that anyone can add must not turn signed text into other text.
	if claimsCompression(headers) && isPlainText(raw) {
		d.UnpackErr = errNotPacked
	} else if plain, codings, err := capture.Decompress(headers, raw, limit); err != nil {
		d.UnpackErr = err
	} else {
		d.Text, d.Codings = plain, codings
	}
	d.Text, d.Charset = ToUTF8(d.Text, d.Type)
	return d
}

// Changed reports whether Text is anything but the bytes that were sent.
func (d Decoded) Changed() bool {
	return len(d.Codings) > 0 || d.Charset != ""
}

func claimsCompression(headers capture.Headers) bool {
	for _, value := range headers.Values("Content-Encoding") {
		for _, coding := range []string{"gzip", "deflate", "br", "zstd"} {
			if strings.Contains(strings.ToLower(value), coding) {
				return true
			}
		}
	}
	return false
}

func isPlainText(data []byte) bool {
	return utf8.Valid(data) &&
		!bytes.ContainsFunc(data, func(r rune) bool { return r < ' ' && r != '\t' && r != '\n' && r != '\r' })
}

// ToUTF8 converts text by its byte-order mark or declared character set, and
// returns the name of what it converted from, if anything.
func ToUTF8(data []byte, declared ContentType) (text []byte, from string) {
	if decoded, err := textfile.Decode(data); err == nil && len(decoded) != len(data) && !IsBinary(decoded) {
		if bytes.HasSuffix(data, decoded) {
			return decoded, "BOM"
		}
		if bytes.IndexByte(data, 0) >= 0 && len(data) > 6 {
			return decoded, "UTF-16"
		}
	}
	// Text that is valid UTF-8 almost certainly is, whatever the header says.
	if declared.Charset == "" || declared.IsMultipart() || utf8.Valid(data) && bytes.IndexByte(data, 0) < 0 {
		return data, ""
	}
	charset, err := htmlindex.Get(declared.Charset)
	if err != nil {
		return data, ""
	}
	if name, _ := htmlindex.Name(charset); name != "utf-8" {
		if decoded, err := charset.NewDecoder().Bytes(data); err == nil {
			return decoded, declared.Charset
		}
	}
	return data, ""
}
