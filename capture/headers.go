package capture

import (
	"fmt"
	"slices"
	"strings"

	"golang.org/x/net/http/httpguts"
)

// Header is one header line, with the name in the sender's own letter case.
type Header struct {
	Name, Value string
}

// ParseHeader reads a "Name: value" line.
func ParseHeader(line string) (Header, error) {
	name, value, found := strings.Cut(line, ":")
	if !found {
		return Header{}, fmt.Errorf("header line %.60q has no colon", line)
	}
	header := Header{Name: name, Value: strings.Trim(value, " \t")}
	return header, header.Validate()
}

// Validate reports whether the header can be written as a single line.
func (h Header) Validate() error {
	if !httpguts.ValidHeaderFieldName(h.Name) {
		return fmt.Errorf("%.60q is not a header name", h.Name)
	}
	if strings.ContainsAny(h.Value, "\r\n\x00") {
		return fmt.Errorf("header %.60s holds a line break or NUL byte", h.Name)
	}
	return nil
}

// Is reports whether the header has this name, in any letter case.
func (h Header) Is(name string) bool {
	return len(h.Name) == len(name) && strings.EqualFold(h.Name, name)
}

// Headers are header lines in the order sent. Names match in any letter case.
type Headers []Header

// Has reports whether a header of this name is present, even if empty.
func (h Headers) Has(name string) bool {
	return h.index(name) >= 0
}

// Get returns the first value of this name, or "".
func (h Headers) Get(name string) string {
	if i := h.index(name); i >= 0 {
		return h[i].Value
	}
	return ""
}

// Values returns every value of this name.
func (h Headers) Values(name string) []string {
	var values []string
	for _, header := range h {
		if header.Is(name) {
			values = append(values, header.Value)
		}
	}
	return values
}

// With returns a copy in which name has this one value. A header that was
// already there keeps its place and letter case.
func (h Headers) With(name, value string) Headers {
	i := h.index(name)
	if i < 0 {
		return append(slices.Clip(h), Header{Name: name, Value: value})
	}
	return slices.Concat(h[:i], Headers{{Name: h[i].Name, Value: value}}, h[i+1:].Without(name))
}

// Without returns a copy that lacks the named headers.
func (h Headers) Without(names ...string) Headers {
	named := func(header Header) bool { return slices.ContainsFunc(names, header.Is) }
	// A sender can list thousands of names in Connection.
	if len(names) > 16 {
		set := map[string]bool{}
		for _, name := range names {
			set[strings.ToLower(name)] = true
		}
		named = func(header Header) bool { return set[strings.ToLower(header.Name)] }
	}
	return slices.DeleteFunc(slices.Clone(h), named)
}

// EndToEnd returns a copy without the headers that describe one connection
// and that a relay must therefore not pass on.
func (h Headers) EndToEnd() Headers {
	hopByHop := []string{
		"Connection", "Keep-Alive", "Proxy-Connection", "Proxy-Authenticate", "Proxy-Authorization",
		"TE", "Trailer", "Transfer-Encoding", "Upgrade", "Expect",
	}
	for _, value := range h.Values("Connection") {
		for name := range strings.SplitSeq(value, ",") {
			hopByHop = append(hopByHop, strings.TrimSpace(name))
		}
	}
	return h.Without(hopByHop...)
}

// AppendTo appends the headers to buf as they are sent, each ending in CRLF.
func (h Headers) AppendTo(buf []byte) []byte {
	for _, header := range h {
		buf = append(buf, header.Name...)
		buf = append(buf, ": "...)
		buf = append(buf, header.Value...)
		buf = append(buf, "\r\n"...)
	}
	return buf
}

// String returns the headers for people: a line each, ending in LF.
func (h Headers) String() string {
	return strings.ReplaceAll(string(h.AppendTo(nil)), "\r\n", "\n")
}

func (h Headers) index(name string) int {
	for i := range h {
		if h[i].Is(name) {
			return i
		}
	}
	return -1
}
