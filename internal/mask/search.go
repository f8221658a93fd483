package mask

import (
	"bytes"
	"cmp"
	"html"
	"slices"
	"strconv"
	"unicode/utf16"
	"unicode/utf8"
)

// needles are texts to look for, as they are and with all escapes undone.
type needles struct {
	literal, plain [][]byte
}

func (n *needles) add(texts ...string) {
	addNew := func(list [][]byte, text []byte) [][]byte {
		if len(text) < minInHead || slices.ContainsFunc(list, func(other []byte) bool { return bytes.Equal(other, text) }) {
			return list
		}
		return append(list, text)
	}
	for _, text := range texts {
		n.literal = addNew(n.literal, []byte(text))
		// A secret may hold what looks like an escape. It is then sent as it is, or escaped once more.
		var escapedOnce []byte
		for _, c := range []byte(text) {
			escapedOnce = appendPlain(escapedOnce, c)
		}
		n.plain = addNew(addNew(n.plain, unescape([]byte(text))), escapedOnce)
	}
}

func (n *needles) replace(text []byte, with string) []byte {
	for _, needle := range n.literal {
		if bytes.Contains(text, needle) {
			text = bytes.ReplaceAll(text, needle, []byte(with))
		}
	}
	if len(n.plain) == 0 || !bytes.ContainsAny(text, "\\%&+ \r\n\t") {
		return text
	}
	spans := n.find(unescape(text))
	if len(spans) == 0 {
		return text
	}
	// A second walk finds where each span came from, which spares a table of offsets.
	var out, unit []byte
	for offset, inside := 0, false; len(text) > 0; {
		var size int
		unit, size = nextUnit(unit[:0], text)
		for len(spans) > 0 && spans[0].end <= offset {
			spans = spans[1:]
		}
		hidden := len(spans) > 0 && spans[0].start < offset+len(unit)
		if !hidden {
			out = append(out, text[:size]...)
		} else if !inside {
			out = append(out, with...)
		}
		text, offset, inside = text[size:], offset+len(unit), hidden
	}
	return out
}

type span struct{ start, end int }

func (n *needles) find(plain []byte) (spans []span) {
	for _, needle := range n.plain {
		for from := 0; ; {
			i := bytes.Index(plain[from:], needle)
			if i < 0 {
				break
			}
			from += i + len(needle)
			spans = append(spans, span{from - len(needle), from})
		}
	}
	slices.SortFunc(spans, func(a, b span) int { return cmp.Compare(a.start, b.start) })
	return spans
}

// unescape undoes the escapes of JSON, URLs and HTML, however deeply they were
// applied. It need not know the format, since it only serves to compare.
func unescape(text []byte) []byte {
	plain := make([]byte, 0, len(text))
	for len(text) > 0 {
		var size int
		plain, size = nextUnit(plain, text)
		text = text[size:]
	}
	return plain
}

// appendPlain drops what wrapping and escaping add, and makes + the space that it may stand for.
func appendPlain(plain []byte, c byte) []byte {
	switch c {
	case '\\', '\r', '\n', '\t':
		return plain
	case '+':
		c = ' '
	}
	return append(plain, c)
}

// nextUnit appends what text's first character or escape stands for, and returns its length.
func nextUnit(plain, text []byte) (longer []byte, size int) {
	var r rune
	switch text[0] {
	case '\\':
		r, size = backslashEscape(text)
	case '&':
		r, size = entity(text)
	case '%':
		if c, size := percentEscape(text); size > 0 {
			return appendPlain(plain, c), size
		}
	}
	switch {
	case size == 0:
		return appendPlain(plain, text[0]), 1
	case r < utf8.RuneSelf:
		return appendPlain(plain, byte(r)), size
	}
	return utf8.AppendRune(plain, r), size
}

// JSON in a string of JSON has its backslashes doubled at each level.
const maxBackslashes = 16

func backslashEscape(text []byte) (r rune, size int) {
	r, size = codeUnit(text)
	if low, more := codeUnit(text[size:]); size > 0 && more > 0 && utf16.IsSurrogate(r) {
		return utf16.DecodeRune(r, low), size + more
	}
	if size > 0 {
		return r, size
	}
	run := backslashes(text)
	switch {
	case run == len(text) || text[run] >= utf8.RuneSelf || bytes.IndexByte([]byte("%&"), text[run]) >= 0:
		return '\\', run
	case bytes.IndexByte([]byte("nrt"), text[run]) >= 0:
		return '\n', run + 1
	}
	return rune(text[run]), run + 1
}

func backslashes(text []byte) int {
	text = text[:min(len(text), maxBackslashes)]
	return len(text) - len(bytes.TrimLeft(text, `\`))
}

func codeUnit(text []byte) (r rune, size int) {
	run := backslashes(text)
	if run == 0 || len(text) < run+5 || text[run] != 'u' {
		return 0, 0
	}
	unit, ok := hexValue(text[run+1 : run+5])
	if !ok {
		return 0, 0
	}
	return rune(unit), run + 5
}

func percentEscape(text []byte) (c byte, size int) {
	for at := 1; at+2 <= len(text) && (size == 0 || c == '%' && size == 3); at += 2 {
		value, ok := hexValue(text[at : at+2])
		if !ok {
			break
		}
		c, size = byte(value), at+2
	}
	return c, size
}

func hexValue(digits []byte) (uint64, bool) {
	if len(bytes.TrimLeft(digits, "0123456789abcdefABCDEF")) > 0 {
		return 0, false // without the error that ParseUint would allocate
	}
	value, err := strconv.ParseUint(string(digits), 16, 16)
	return value, err == nil
}

func entity(text []byte) (r rune, size int) {
	size = bytes.IndexByte(text[:min(len(text), len("&#x10FFFF;"))], ';') + 1
	if size < len("&lt;") {
		return 0, 0
	}
	decoded := html.UnescapeString(string(text[:size]))
	r, length := utf8.DecodeRuneInString(decoded)
	if length != len(decoded) {
		return 0, 0
	}
	return r, size
}
