// Package deliver is the one way out: it sends kept bytes to the user's app,
// and makes the few requests that go to a provider.
package deliver

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"slices"
	"strconv"
	"strings"

	"github.com/hookeye/hookeye/capture"
	"github.com/hookeye/hookeye/internal/record"
)

// MaxAnswer is how much of an app's answer is read and kept.
const MaxAnswer = 4 << 20

// Client sends requests. It follows no redirect, adds no header of its own,
// decompresses nothing, and holds no connection open between requests.
type Client struct {
	// Headers replace or add to those of every request.
	Headers capture.Headers
	// Insecure accepts any certificate from the app.
	Insecure bool
}

// Answer is what the app said.
type Answer struct {
	capture.Response
	// Cut is set if the body was longer than MaxAnswer.
	Cut bool
}

// Send delivers a request to a target and waits for the answer until ctx ends.
// Unless the request was addressed to the target itself, X-Forwarded-Host and
// X-Forwarded-Proto tell the app its public URL. Every error is an *Error.
func (c Client) Send(ctx context.Context, r *capture.Request, to Target) (Answer, error) {
	headers := c.outgoingHeaders(r, to)
	conn, speaksOnlyHTTP2, err := c.dial(ctx, to, headers.Get("Host"))
	if err != nil {
		return Answer{}, dialError(ctx, err, to)
	}
	defer conn.Close()
	defer context.AfterFunc(ctx, func() { _ = conn.Close() })()

	exchange := exchangeHTTP1
	if speaksOnlyHTTP2 {
		exchange = exchangeHTTP2
	}
	answer, err := exchange(conn, &capture.Request{Method: r.Method, URL: to.URL(r), Headers: headers, Body: r.Body})
	if err != nil {
		return Answer{}, exchangeError(ctx, err, to)
	}
	return answer, nil
}

func (c Client) outgoingHeaders(r *capture.Request, to Target) capture.Headers {
	headers := r.Headers.EndToEnd()
	if !headers.Has("Host") {
		headers = slices.Insert(headers, 0, capture.Header{Name: "Host"})
	}
	headers = headers.With("Host", to.host)
	if scheme, host, ok := strings.Cut(r.Origin(), "://"); ok && r.Origin() != to.Origin() {
		headers = headers.With("X-Forwarded-Host", host).With("X-Forwarded-Proto", scheme)
	}
	headers = c.Override(headers)
	expectsBody := r.Method == http.MethodPost || r.Method == http.MethodPut || r.Method == http.MethodPatch
	if len(r.Body) > 0 || expectsBody || headers.Has("Content-Length") {
		headers = headers.With("Content-Length", strconv.Itoa(len(r.Body)))
	}
	return headers
}

// Override applies the client's own headers. One with an empty value removes that header.
func (c Client) Override(headers capture.Headers) capture.Headers {
	for i, h := range c.Headers {
		switch {
		case h.Value == "":
			headers = headers.Without(h.Name)
		case c.Headers[:i].Has(h.Name):
			headers = append(headers, h)
		default:
			headers = headers.With(h.Name, h.Value)
		}
	}
	return headers
}

// exchangeHTTP1 writes the request itself, because net/http would sort and re-case the headers.
func exchangeHTTP1(conn net.Conn, r *capture.Request) (Answer, error) {
	head := append(r.Headers.AppendTo([]byte(r.Method+" "+r.Target()+" HTTP/1.1\r\n")), "\r\n"...)
	// An app may answer before it has read the body. A failed write shows as a failed read.
	go func() { _, _ = (&net.Buffers{head, r.Body}).WriteTo(conn) }()

	in := bufio.NewReader(conn)
	for range 16 {
		line, headers, err := capture.ReadHead(in)
		if err != nil {
			return Answer{}, err
		}
		framing := slices.DeleteFunc(slices.Clone(headers), func(h capture.Header) bool {
			return !h.Is("Content-Length") && !h.Is("Transfer-Encoding")
		})
		replayed := strings.NewReader(string(framing.AppendTo([]byte(line+"\r\n"))) + "\r\n")
		response, err := http.ReadResponse(bufio.NewReader(io.MultiReader(replayed, in)), &http.Request{Method: r.Method})
		if err != nil {
			return Answer{}, &Error{record.BadAnswer, fmt.Errorf("its answer is not HTTP: %.80q", line)}
		}
		if response.StatusCode >= http.StatusOK {
			return readAnswer(conn, response, headers)
		}
		_ = response.Body.Close() // an interim answer has none
	}
	return Answer{}, &Error{record.BadAnswer, errors.New("it sent only interim (1xx) answers")}
}

func readAnswer(conn net.Conn, response *http.Response, headers capture.Headers) (Answer, error) {
	body, err := io.ReadAll(io.LimitReader(response.Body, MaxAnswer+1))
	_ = conn.Close() // first, or closing the body would read an endless one to its end
	_ = response.Body.Close()
	if err != nil {
		return Answer{}, fmt.Errorf("its %d answer broke off: %w", response.StatusCode, err)
	}
	return Answer{
		Response: capture.Response{Status: response.StatusCode, Headers: headers, Body: body[:min(len(body), MaxAnswer)]},
		Cut:      len(body) > MaxAnswer,
	}, nil
}
