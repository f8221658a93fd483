package capture

import (
	"bufio"
	"bytes"
	"fmt"
	"net/http"
	"slices"
	"strconv"
)

// framing is where a request's body ends, and what may follow it.
type framing struct {
	length    int64 // -1 if it is chunked
	http11    bool
	keepAlive bool
	headOnly  bool // the answer has no body
}

func isFraming(h Header) bool {
	return h.Is("Content-Length") || h.Is("Transfer-Encoding") || h.Is("Connection")
}

// parseFraming lets net/http judge the method, version and length. It is shown
// nothing else, since it refuses targets such as /100% that we want to keep.
func parseFraming(method, version string, headers Headers) (framing, error) {
	// Fast path: nearly every webhook has this form, which is always valid.
	if first := slices.IndexFunc(headers, isFraming); method == http.MethodPost && version == "HTTP/1.1" && first >= 0 &&
		headers[first].Is("Content-Length") && !slices.ContainsFunc(headers[first+1:], isFraming) {
		if length, err := strconv.ParseUint(headers[first].Value, 10, 63); err == nil {
			return framing{length: int64(length), http11: true, keepAlive: true}, nil
		}
	}
	head := []byte(method + " / " + version + "\r\n")
	for i, header := range headers {
		if isFraming(header) {
			head = headers[i : i+1].AppendTo(head)
		}
	}
	parsed, err := http.ReadRequest(bufio.NewReaderSize(bytes.NewReader(append(head, "\r\n"...)), 256))
	if err != nil {
		return framing{}, err
	}
	if parsed.ProtoMajor != 1 {
		return framing{}, fmt.Errorf("it speaks %s; have the tunnel use HTTP/1.1", version)
	}
	http11 := parsed.ProtoAtLeast(1, 1)
	return framing{length: parsed.ContentLength, http11: http11, keepAlive: http11 && !parsed.Close}, nil
}
