package capture_test

import (
	"bufio"
	"bytes"
	"compress/gzip"
	"context"
	"errors"
	"fmt"
	"log"
	"net"
	"strings"

	"github.com/hookeye/hookeye/capture"
)

func ExampleServer() {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		log.Fatal(err)
	}
	server := &capture.Server{Handle: func(r *capture.Request) capture.Response {
		fmt.Println(r.Method, r.URL)
		fmt.Println(r.Headers[1].Name, string(r.Body))
		return capture.Response{Status: 202}
	}}
	go func() { _ = server.Serve(listener) }()

	conn, err := net.Dial("tcp", listener.Addr().String())
	if err != nil {
		log.Fatal(err)
	}
	fmt.Fprint(conn, "POST /hooks?z=1&a=%2F HTTP/1.1\r\n"+
		"Host: shop.example\r\n"+
		"x-shop-SIGNATURE: 1f2e\r\n"+
		"Content-Length: 11\r\n\r\n"+
		`{ "id": 7 }`)
	statusLine, _, err := capture.ReadHead(bufio.NewReader(conn))
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(statusLine)

	_ = conn.Close()
	_ = server.Shutdown(context.Background())
	// Output:
	// POST http://shop.example/hooks?z=1&a=%2F
	// x-shop-SIGNATURE { "id": 7 }
	// HTTP/1.1 202 Accepted
}

func ExampleRequest() {
	// A tunnel served this at /shop, and removed that part before passing it on.
	r := &capture.Request{URL: "https://pub.example/shop/hooks?z=1&a=%2F", Mount: "/shop"}
	fmt.Println(r.Origin())
	fmt.Println(r.Path())
	fmt.Println(r.RawQuery())
	// Output:
	// https://pub.example
	// /hooks
	// z=1&a=%2F
}

func ExampleHeaders() {
	headers := capture.Headers{
		{Name: "x-tag", Value: "a"},
		{Name: "Authorization", Value: "Bearer t0ken"},
		{Name: "X-TAG", Value: "b"},
	}
	fmt.Println(headers.Values("X-Tag"))
	fmt.Println(headers.Without("authorization").Has("Authorization"), headers.Has("Authorization"))
	// Output:
	// [a b]
	// false true
}

func ExampleReadHead() {
	in := bufio.NewReader(strings.NewReader("POST /hooks HTTP/1.1\nx-event: paid\n\nthe body\n"))
	firstLine, headers, err := capture.ReadHead(in)
	if err != nil {
		log.Fatal(err)
	}
	rest, _ := in.ReadString('\n')
	fmt.Println(firstLine)
	fmt.Println(headers.Get("X-Event"))
	fmt.Print(rest)
	// Output:
	// POST /hooks HTTP/1.1
	// paid
	// the body
}

func ExamplePublicOrigin() {
	fmt.Println(capture.PublicOrigin(capture.Headers{
		{Name: "Host", Value: "localhost:8787"},
		{Name: "X-Forwarded-Host", Value: "shop.example"},
		{Name: "X-Forwarded-Proto", Value: "https"},
	}, "127.0.0.1:8787"))
	// Output: https://shop.example
}

func ExampleDecompress() {
	var body bytes.Buffer
	w := gzip.NewWriter(&body)
	fmt.Fprint(w, `{"id":7}`)
	_ = w.Close()
	headers := capture.Headers{{Name: "Content-Encoding", Value: "gzip"}}

	plain, codings, err := capture.Decompress(headers, body.Bytes(), 1<<20)
	fmt.Println(string(plain), codings, err)

	_, _, err = capture.Decompress(headers, body.Bytes(), 4)
	fmt.Println(errors.Is(err, capture.ErrTooLarge))
	// Output:
	// {"id":7} [gzip] <nil>
	// true
}
