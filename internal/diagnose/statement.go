package diagnose

import (
	"bytes"
	"encoding/json"
	"net/http"
	"slices"
	"strings"
	"unicode"

	"github.com/hookeye/hookeye/internal/message"
)

const (
	// maxUnpacked is the most that a compressed answer is unpacked to.
	maxUnpacked = 4 << 20
	// maxStatement bounds, in bytes, all text that meets a regular expression.
	maxStatement = 2000
	// maxLines is how many lines of a text or a page are read.
	maxLines = 400
)

// statement is what an answer says, without its markup, stack frames and quoted source.
type statement struct {
	text string
	// location is the file and line in the app's own code that a stack trace names.
	location string
	// thrown is set when text is an exception's type and message.
	thrown bool
	// listsFields is set when it has a complaint for each field.
	listsFields bool
	// admitsFailure is set when text may tell of a failure although the status does not,
	// and namesError when the answer itself labels it as an error.
	admitsFailure, namesError bool
	// isPage is set for a page made for a browser, as opposed to a receipt in HTML.
	isPage bool
}

func (c Case) body() message.Decoded {
	return message.Decode(c.Attempt.Headers, c.Attempt.Body, maxUnpacked)
}

// read goes by the body's shape, since error handlers often leave Content-Type wrong.
func (c Case) read() statement {
	body := bytes.TrimSpace(c.body().Text)
	succeeded := c.Attempt.Status < http.StatusBadRequest
	var s statement
	switch {
	case len(body) == 0 || message.IsBinary(body):
	case bytes.ContainsAny(body[:1], `{["n`) && json.Valid(body):
		s = readJSON(body, succeeded)
	case bytes.Contains(body, []byte(" on line ")) && readPHP(body).thrown:
		s = readPHP(body)
	case isXML(body):
		s = readXML(body, succeeded)
	case body[0] == '<':
		s = readPage(body, succeeded)
	default:
		s = readText(string(body), succeeded)
	}
	s.text = oneLine(head(s.text, maxStatement))
	if succeeded && s.text != "" && !s.isPage && (c.echoes(s.text) || !s.thrown && rules().Words.Harmless.matches(s.text)) {
		return statement{}
	}
	return s
}

// echoes reports whether the text came from the request, as the message of a failed payment does.
// Only letters and digits are compared, because the two may be escaped differently.
func (c Case) echoes(text string) bool {
	const distinctive = 16
	sent := message.Decode(c.Request.Headers, c.Request.Body, maxUnpacked)
	payload := strings.NewReplacer(`\n`, "", `\r`, "", `\t`, "", "%20", "", "%3A", "", "%2C", "", "%27", "").Replace(string(sent.Text))
	payload = letters(payload)
	parts := strings.Split(text, ": ")
	longest := letters(slices.MaxFunc(parts, func(a, b string) int { return len(a) - len(b) }))
	if len(longest) >= distinctive {
		return strings.Contains(payload, longest)
	}
	return !slices.ContainsFunc(parts, func(part string) bool { return !strings.Contains(payload, letters(part)) })
}

func letters(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return r
		}
		return -1
	}, text)
}

var stockFiller = lazy(`\b(http|status|error|code|page|null|\d+)\b|[^a-z]`)

// isStock reports whether text says no more than a status does, as "403 Forbidden" or "Error".
func isStock(text string) bool {
	const longest = 60
	if len(text) > longest {
		return false
	}
	bare := func(phrase string) string { return stockFiller().ReplaceAllString(strings.ToLower(phrase), "") }
	words := bare(text)
	for status := http.StatusBadRequest; status <= http.StatusNetworkAuthenticationRequired; status++ {
		if phrase := http.StatusText(status); phrase != "" && words == bare(phrase) {
			return true
		}
	}
	return words == "" || words == "server"
}

// join makes one statement of several phrases, without those that add nothing.
func join(phrases ...string) string {
	var kept []string
	for _, phrase := range phrases {
		phrase = oneLine(head(phrase, maxStatement))
		if phrase == "" || slices.ContainsFunc(kept, func(k string) bool { return strings.Contains(k, phrase) }) {
			continue
		}
		kept = append(slices.DeleteFunc(kept, func(k string) bool { return strings.Contains(phrase, k) }), phrase)
	}
	var text strings.Builder
	for i, phrase := range kept {
		switch {
		case i == 0:
		case strings.ContainsAny(kept[i-1][len(kept[i-1])-1:], ".!?:"):
			text.WriteByte(' ')
		default:
			text.WriteString(": ")
		}
		text.WriteString(phrase)
	}
	return text.String()
}
