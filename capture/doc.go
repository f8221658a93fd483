// Package capture receives HTTP/1 requests and keeps them as they arrived:
// the body, the raw query, and the case, order and repeats of the headers.
// A webhook's signature may cover any of these, and net/http does not keep them all.
//
// # Receiving
//
// A [Server] hands every [Request] to one function, whatever its method and
// path, and sends back the [Response] that it returns. What is malformed, too
// large or stalled never reaches that function: the server answers it, and
// reports a [Refusal]. The server speaks no TLS, and is meant to stand behind a
// tunnel or proxy. A request's URL is the one that its sender used, as
// [PublicOrigin] rebuilds it from the forwarding headers.
//
// # Streams
//
// A server's Stream function returns the start of an answer and, unless that is
// all of it, a reader of the rest. The server sends each piece as it is read,
// with no time limit, and then closes the reader. It keeps the Content-Length
// among the headers, and without one uses chunks, followed by what the reader's
// method Trailers() Headers returns, if it has one. If reading fails, the sender
// sees an incomplete answer. With status 101, a reader that is also an
// [io.Writer] is joined to the connection both ways.
//
// Stream may call watch before it returns, to get a context that ends when the
// sender hangs up. The reader should then end with that context. [Server.Shutdown]
// does not wait for such an answer, and its connection counts as idle.
//
// # Headers and bodies
//
// [Headers] is a list rather than a map. Its look-ups ignore the case of a name,
// and [Headers.With] and [Headers.Without] return a changed copy. [ReadHead]
// reads the same form from a file or another stream.
//
// A body loses its chunk framing and nothing else, so a compressed one stays
// compressed. [Decompress] unpacks it, up to a limit.
package capture
