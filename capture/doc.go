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
// # Headers and bodies
//
// [Headers] is a list rather than a map. Its look-ups ignore the case of a name,
// and [Headers.With] and [Headers.Without] return a changed copy. [ReadHead]
// reads the same form from a file or another stream.
//
// A body loses its chunk framing and nothing else, so a compressed one stays
// compressed. [Decompress] unpacks it, up to a limit.
package capture
