package export

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/http/httputil"
	"regexp"
	"strconv"
	"strings"

	"github.com/hookeye/hookeye/capture"
	"github.com/hookeye/hookeye/internal/hint"
	"github.com/hookeye/hookeye/internal/record"
)

// writeRaw gives the request line the whole URL, which both servers and the
// .http files of editors take, and which keeps the public scheme.
func writeRaw(r *record.Record, _ Options) ([]byte, error) {
	headers := r.Headers.Without("Transfer-Encoding")
	if len(r.Body) > 0 || headers.Has("Content-Length") {
		headers = headers.With("Content-Length", strconv.Itoa(len(r.Body)))
	}
	head := headers.AppendTo([]byte(r.Method + " " + r.URL + " HTTP/1.1\r\n"))
	if needsVerbatimMark(r.Method, headers, len(head)) {
		head = append([]byte(verbatimMark), head...)
	}
	return append(append(head, "\r\n"...), r.Body...), nil
}

var (
	separatorLine = regexp.MustCompile(`(?m)^###`)
	emptyLine     = regexp.MustCompile(`\n\r?\n`)
	lf, crlf      = []byte("\n"), []byte("\r\n")
)

func readRaw(data []byte) ([]*record.Record, error) {
	var records []*record.Record
	for rest := skipComments(data); len(rest) > 0; rest = skipComments(rest) {
		offset := len(data) - len(rest)
		readHead := readRequestHead
		head, marked := cutVerbatimMark(rest)
		if marked {
			readHead = readVerbatimHead
		}
		r, afterHead, err := readHead(head)
		if err == nil {
			r.Body, rest, err = readRawBody(r.Headers, afterHead)
		}
		if err != nil {
			return nil, atOffset(data, offset, err)
		}
		if sentAt, err := http.ParseTime(r.Headers.Get("Date")); err == nil {
			r.ReceivedAt = sentAt
		}
		records = append(records, &record.Record{Request: *r})
	}
	return records, nil
}

// skipComments stops at a verbatim mark.
func skipComments(data []byte) []byte {
	comments := leadingComments.Find(data[:min(len(data), 64<<10)])
	if mark := verbatimLine.FindIndex(comments); mark != nil {
		return data[mark[0]:]
	}
	return data[len(comments):]
}

func startsRequest(data []byte) bool {
	_, marked := cutVerbatimMark(data)
	return marked || requestLine.Match(data[:min(len(data), 512<<10)])
}

// readRequestHead reads a request line and headers, and returns what follows their empty line.
func readRequestHead(data []byte) (r *capture.Request, rest []byte, err error) {
	head := data
	if gap := emptyLine.FindIndex(data); gap != nil {
		head, rest = data[:gap[0]], data[gap[1]:]
	}
	if next := separatorLine.FindIndex(head); next != nil {
		head, rest = data[:next[0]], data[next[0]:]
	}
	terminated := io.MultiReader(bytes.NewReader(bytes.TrimRight(head, " \t\r\n")), strings.NewReader("\n\n"))
	line, headers, err := capture.ReadHead(bufio.NewReader(terminated))
	if err != nil {
		return nil, nil, hint.Add(err, "an empty line must stand between the headers and the body")
	}
	if !requestLine.MatchString(line) {
		return nil, nil, fmt.Errorf("%.60q is not a request line such as POST /hook HTTP/1.1", line)
	}
	words := strings.FieldsFunc(line, func(c rune) bool { return c == ' ' || c == '\t' })
	r = &capture.Request{Method: words[0], URL: words[1], Headers: headers}
	return r, rest, complete(r)
}

func readRawBody(headers capture.Headers, data []byte) (body, rest []byte, err error) {
	if strings.EqualFold(headers.Get("Transfer-Encoding"), "chunked") {
		source := bytes.NewReader(data)
		buffered := bufio.NewReader(source)
		// A log often keeps the header although it shows the body without its framing.
		if body, err := io.ReadAll(httputil.NewChunkedReader(buffered)); err == nil {
			return body, data[len(data)-source.Len()-buffered.Buffered():], nil
		}
	}
	endsEntry := func(rest []byte) bool {
		next := skipComments(rest)
		return len(next) == 0 || startsRequest(next)
	}
	length, lengthErr := strconv.Atoi(headers.Get("Content-Length"))
	declared := headers.Has("Content-Length")
	if declared && (lengthErr != nil || length < 0) {
		return nil, nil, errors.New("its Content-Length is not a number")
	}
	body, rest = data, nil
	if next := separatorLine.FindIndex(data); next != nil {
		body, rest = data[:next[0]], data[next[0]:]
	}
	// An editor may have changed the line endings, which the declared length can tell.
	unix := bytes.ReplaceAll(body, crlf, lf)
	savedOnWindows := bytes.Count(body, crlf) == bytes.Count(body, lf)
	switch multipart := strings.HasPrefix(headers.Get("Content-Type"), "multipart/"); {
	case !declared && savedOnWindows && !multipart:
		return bytes.TrimRight(unix, "\n"), rest, nil
	case !declared:
		return bytes.TrimRight(body, "\r\n"), rest, nil
	case length <= len(data) && endsEntry(data[length:]) && !splitsCRLF(data, length):
		return data[:length], data[length:], nil
	}
	for _, candidate := range [][]byte{unix, bytes.ReplaceAll(unix, lf, crlf)} {
		if length <= len(candidate) && len(bytes.TrimSpace(candidate[length:])) == 0 {
			return candidate[:length], rest, nil
		}
	}
	return nil, nil, hint.New(fmt.Sprintf("its Content-Length is %d but its body has %d bytes", length,
		len(bytes.TrimRight(body, "\r\n"))),
		"correct or remove that header; a signature needs the body exactly as it was sent")
}

// splitsCRLF notices a body whose final LF an editor has turned into CRLF.
func splitsCRLF(data []byte, at int) bool {
	return at > 0 && at < len(data) && data[at-1] == '\r' && data[at] == '\n'
}
