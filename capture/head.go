package capture

import (
	"bufio"
	"bytes"
	"errors"
	"io"
	"strings"
)

const (
	maxHead = 256 << 10
	// maxHeaders applies only to the server: a file or an app's answer may have more.
	maxHeaders = 1000
)

var (
	errHeadTooLarge   = errors.New("the head is larger than 256 KiB")
	errTooManyHeaders = errors.New("it has more than 1,000 headers")
)

// ReadHead reads the first line and the headers of a request or response, up
// to and including the empty line. net/http does the same but forgets letter
// case and order. The error is io.EOF only if r held nothing but empty lines.
func ReadHead(r *bufio.Reader) (firstLine string, headers Headers, err error) {
	return readHead(r, maxHead, func(int) bool { return true })
}

// readHead asks fits whether it may take this many bytes of memory in all.
func readHead(r *bufio.Reader, mostHeaders int, fits func(size int) bool) (string, Headers, error) {
	head, err := readUntilEmptyLine(r, fits)
	if err != nil {
		return "", nil, err
	}
	firstLine, text, _ := strings.Cut(head, "\n")
	firstLine = strings.TrimSuffix(firstLine, "\r")
	count := strings.Count(text, "\n") - strings.Count(text, "\n ") - strings.Count(text, "\n\t")
	if count > mostHeaders {
		return firstLine, nil, errTooManyHeaders
	}
	if !fits(len(head) + count*headerSize) {
		return firstLine, nil, errBusy
	}
	headers := make(Headers, 0, count)
	for text != "" {
		var line string
		line, text = cutField(text)
		header, err := ParseHeader(line)
		if err != nil {
			return firstLine, nil, err
		}
		headers = append(headers, header)
	}
	return firstLine, headers, nil
}

// cutField returns the first line, joined by spaces with the folded lines that continue it.
func cutField(text string) (field, rest string) {
	field, rest = cutLine(text)
	if !isFolded(rest) || !strings.Contains(field, ":") {
		return field, rest
	}
	joined := []byte(strings.TrimRight(field, " \t"))
	for isFolded(rest) {
		field, rest = cutLine(rest)
		if part := strings.Trim(field, " \t"); part != "" {
			joined = append(append(joined, ' '), part...)
		}
	}
	return string(joined), rest
}

func cutLine(text string) (line, rest string) {
	line, rest, _ = strings.Cut(text, "\n")
	return strings.TrimSuffix(line, "\r"), rest
}

func isFolded(text string) bool {
	return text != "" && (text[0] == ' ' || text[0] == '\t')
}

func readUntilEmptyLine(r *bufio.Reader, fits func(size int) bool) (string, error) {
	// Usually the whole head has come in one piece.
	if _, err := r.Peek(1); err == nil {
		buffered, _ := r.Peek(min(r.Buffered(), maxHead))
		end := bytes.Index(buffered, []byte("\n\r\n"))
		if end > 0 && buffered[0] > ' ' && !bytes.Contains(buffered[:end+1], []byte("\n\n")) {
			head := string(buffered[:end+1])
			_, err := r.Discard(end + 3)
			return head, err
		}
	}
	var head []byte
	lineStart, total := 0, 0
	for {
		piece, err := r.ReadSlice('\n')
		head = append(head, piece...)
		total += len(piece)
		if total > maxHead {
			return "", errHeadTooLarge
		}
		switch {
		case !fits(len(head)):
			return "", errBusy
		case errors.Is(err, bufio.ErrBufferFull):
			continue
		case errors.Is(err, io.EOF) && len(head) > 0:
			return "", io.ErrUnexpectedEOF
		case err != nil:
			return "", err
		}
		if line := head[lineStart:]; len(line) > 2 || !bytes.HasPrefix(line, []byte("\r")) && len(line) > 1 {
			lineStart = len(head)
		} else if lineStart > 0 {
			return string(head[:lineStart]), nil
		} else {
			head = head[:0] // Some clients send a spare line break between requests.
		}
	}
}
