package capture

import (
	"net"
	"net/http"
	"strconv"
	"time"

	"golang.org/x/net/http/httpguts"
)

// A sender has this long to take a large answer while the budget is spent.
const busyWriteTimeout = 5 * time.Second

// write sends an answer that is whole in memory.
func (c *conn) write(response Response, headOnly, keepAlive bool) error {
	head, body := appendHead(c.scratch[:0], response), response.Body
	if allowsBody(response.Status) {
		head = appendLength(head, int64(len(body)))
	}
	if headOnly || !allowsBody(response.Status) {
		body = nil
	}
	head = endHead(head, keepAlive)
	if cap(head) <= freeHead {
		c.scratch = head
	}
	c.limitWrite(len(head) + len(body))
	if len(body) <= cap(head)-len(head) {
		_, err := c.socket.Write(append(head, body...))
		return err
	}
	_, err := (&net.Buffers{head, body}).WriteTo(c.socket)
	return err
}

// limitWrite counts an answer of this size against the budget, and sets the time that the sender has to take it.
func (c *conn) limitWrite(size int) {
	timeout := defaultBodyTimeout
	if size > pieceSize && !c.hold(int64(size)) {
		timeout = busyWriteTimeout
	}
	_ = c.socket.SetWriteDeadline(time.Now().Add(timeout))
}

func allowsBody(status int) bool {
	return status != http.StatusNoContent && status != http.StatusNotModified
}

// appendHead appends the status line and the headers, less those that frame the body.
func appendHead(head []byte, response Response) []byte {
	head = strconv.AppendInt(append(head, "HTTP/1.1 "...), int64(response.Status), 10)
	head = append(append(append(head, ' '), http.StatusText(response.Status)...), "\r\n"...)
	return appendFields(head, response.Headers)
}

func appendFields(buf []byte, headers Headers) []byte {
	for i, header := range headers {
		if !isFraming(header) && header.Validate() == nil && httpguts.ValidHeaderFieldValue(header.Value) {
			buf = headers[i : i+1].AppendTo(buf)
		}
	}
	return buf
}

func appendLength(head []byte, length int64) []byte {
	return append(strconv.AppendInt(append(head, "Content-Length: "...), length, 10), "\r\n"...)
}

func endHead(head []byte, keepAlive bool) []byte {
	if !keepAlive {
		head = append(head, "Connection: close\r\n"...)
	}
	return append(head, "\r\n"...)
}
