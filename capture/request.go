package capture

import (
	"slices"
	"strings"
	"time"
)

// Request is one received request.
type Request struct {
	ReceivedAt time.Time
	Method     string
	// URL is the address that the sender used, never cleaned or re-escaped.
	URL string
	// Mount is the leading part of URL's path that a tunnel removed before
	// passing the request on. It is usually empty.
	Mount   string
	Headers Headers
	// Body has its chunk framing removed and is otherwise untouched.
	Body []byte
}

// Origin returns the scheme and host of the URL, as in "https://pub.example".
func (r *Request) Origin() string {
	return OriginOf(r.URL)
}

// OriginOf returns the scheme and host that a URL starts with, or "" if it has none.
func OriginOf(url string) string {
	scheme := strings.Index(url, "://")
	if scheme < 0 || strings.ContainsAny(url[:scheme], "/?") {
		return ""
	}
	host := scheme + len("://")
	if end := strings.IndexAny(url[host:], "/?"); end >= 0 {
		return url[:host+end]
	}
	return url
}

// Host returns the host of the URL, with its port if it has one.
func (r *Request) Host() string {
	_, host, _ := strings.Cut(r.Origin(), "://")
	return host
}

// Target returns the path and raw query as they stood in the request line.
func (r *Request) Target() string {
	target := strings.TrimPrefix(r.URL[len(r.Origin()):], r.Mount)
	if !strings.HasPrefix(target, "/") {
		return "/" + target
	}
	return target
}

// Path returns the target without its query.
func (r *Request) Path() string {
	path, _, _ := strings.Cut(r.Target(), "?")
	return path
}

// RawQuery returns what follows the target's question mark, undecoded.
func (r *Request) RawQuery() string {
	_, query, _ := strings.Cut(r.URL, "?")
	return query
}

// Clone returns a copy with headers of its own. The body is shared: replace
// it rather than write into it.
func (r *Request) Clone() *Request {
	clone := *r
	clone.Headers = slices.Clone(r.Headers)
	return &clone
}

// Response is an answer to a request.
type Response struct {
	Status  int
	Headers Headers
	Body    []byte
}
