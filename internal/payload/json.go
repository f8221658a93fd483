package payload

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"strings"
	"unicode/utf8"

	"github.com/hookeye/hookeye/internal/message"
)

// Payloads inside payloads are opened this many levels down.
const maxWrapping = 4

var errTooManyLines = errors.New("it has too many values to lay out")

// layOut returns valid JSON as lines, with key order and numbers as sent.
func (c *decoder) layOut(document []byte, open bool) (*Doc, error) {
	d := &Doc{Syntax: JSON, text: make([]byte, 0, len(document)+len(document)/4), hints: map[int]string{}}
	l := layouter{decoder: c, doc: d, rest: document}
	if !open {
		l.wrapping = maxWrapping
	}
	for len(bytes.TrimSpace(l.rest)) > 0 {
		if err := l.value(nil, nil, 0); err != nil {
			return nil, err
		}
	}
	return d, nil
}

// layouter walks valid JSON.
type layouter struct {
	*decoder
	doc      *Doc
	rest     []byte
	wrapping int
}

// peek returns the next byte that is not whitespace, or 0 at the end.
func (l *layouter) peek() byte {
	for len(l.rest) > 0 && l.rest[0] <= ' ' {
		l.rest = l.rest[1:]
	}
	if len(l.rest) == 0 {
		return 0
	}
	return l.rest[0]
}

func (l *layouter) take(size int) []byte {
	token := l.rest[:size]
	l.rest = l.rest[size:]
	return token
}

var colon = []byte(": ")

// value writes the next value, after its key if it has one.
func (l *layouter) value(parentKey, key []byte, depth int) error {
	if len(l.doc.lines) > maxLines {
		return errTooManyLines
	}
	line := func(token []byte) {
		if key == nil {
			l.doc.add(depth, token)
		} else {
			l.doc.add(depth, key, colon, token)
		}
	}
	switch l.peek() {
	case '{', '[':
		return l.container(key, depth, line)
	case '"':
		token := l.take(message.JSONTokenSize(l.rest))
		if inner, how := l.open(parentKey, key, token, depth); inner != nil {
			l.doc.hints[len(l.doc.lines)] = how
			nested := layouter{decoder: l.decoder, doc: l.doc, rest: inner, wrapping: l.wrapping + 1}
			return nested.value(parentKey, key, depth)
		}
		line(l.readable(token))
	default:
		line(l.take(message.JSONTokenSize(l.rest)))
	}
	return nil
}

func (l *layouter) container(ownKey []byte, depth int, line func([]byte)) error {
	opening := l.take(1)
	if c := l.peek(); c == '}' || c == ']' {
		line([]byte{opening[0], l.take(1)[0]})
		return nil
	}
	line(opening)
	for {
		var key []byte
		if opening[0] == '{' {
			l.peek()
			key = l.readable(l.take(message.JSONTokenSize(l.rest)))
			l.peek()
			l.take(1)
		}
		if err := l.value(ownKey, key, depth+1); err != nil {
			return err
		}
		if l.peek() != ',' {
			l.doc.add(depth, l.take(1))
			return nil
		}
		l.take(1)
		l.doc.text = append(l.doc.text[:len(l.doc.text)-1], ",\n"...)
	}
}

func (l *layouter) open(parentKey, key, token []byte, depth int) (inner []byte, how string) {
	if l.wrapping >= maxWrapping || len(token) < 6 || depth > message.MaxDepth {
		return nil, ""
	}
	pubSub := string(parentKey) == `"message"` && string(key) == `"data"`
	// Base64 of {, [ and < starts with e, W and P. This spares decoding every other string.
	if !pubSub && !strings.ContainsRune(`{[<eWP \`, rune(token[1])) {
		return nil, ""
	}
	var text string
	if json.Unmarshal(token, &text) != nil {
		return nil, ""
	}
	return l.unwrap(text, pubSub)
}

// readable masks a string, and undoes the escapes that only hide a character, such as \u00e9 and \/.
func (c *decoder) readable(token []byte) []byte {
	hasSecret := !bytes.Equal(c.secrets.Text(token), token)
	if !hasSecret && !bytes.Contains(token, []byte(`\u`)) && !bytes.Contains(token, []byte(`\/`)) {
		return token
	}
	var text string
	if json.Unmarshal(token, &text) != nil || !hasSecret && strings.ContainsRune(text, utf8.RuneError) {
		return token
	}
	return quote(nil, c.secrets.String(text))
}

// quote appends text as a JSON string. Bytes that are not UTF-8 stay, so that
// the screen can show them for what they are.
func quote(out []byte, text string) []byte {
	out = append(out, '"')
	for _, c := range []byte(text) {
		if i := strings.IndexByte("\"\\\n\r\t", c); i >= 0 {
			out = append(out, '\\', `"\nrt`[i])
		} else if c < ' ' {
			out = fmt.Appendf(out, `\u%04x`, c)
		} else {
			out = append(out, c)
		}
	}
	return append(out, '"')
}

// jsonProblem says where a document stops being JSON.
func jsonProblem(document []byte) string {
	syntax, ok := errors.AsType[*json.SyntaxError](json.Unmarshal(document, new(json.RawMessage)))
	if !ok {
		return "Not valid JSON."
	}
	before := document[:max(0, min(int(syntax.Offset), len(document))-1)]
	line := bytes.Count(before, []byte("\n")) + 1
	column := utf8.RuneCount(before[bytes.LastIndexByte(before, '\n')+1:]) + 1
	return fmt.Sprintf("Not valid JSON at line %d, column %d: %v. Shown as text.", line, column, syntax)
}

// jsonLines returns the lines of a JSON Lines body as one array, or nil.
func jsonLines(body []byte) []byte {
	array, count := []byte{'['}, 0
	for line := range bytes.Lines(body) {
		line = bytes.TrimSpace(line)
		if len(line) == 0 {
			continue
		}
		if !json.Valid(line) {
			return nil
		}
		array, count = append(append(array, line...), ','), count+1
	}
	if count < 2 {
		return nil
	}
	array[len(array)-1] = ']'
	return array
}
