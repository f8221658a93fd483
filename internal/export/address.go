package export

import (
	"strings"

	"github.com/hookeye/hookeye/capture"
	"github.com/hookeye/hookeye/internal/record"
)

// withWebURL returns the record with an http or https URL. A history may hold
// any other that a sender wrote in its request line, such as file:///etc/passwd.
func withWebURL(r *record.Record, forCommand bool) *record.Record {
	origin := r.Origin()
	scheme, host, _ := strings.Cut(origin, "://")
	usable := isWebScheme(scheme)
	if forCommand {
		// A tool would send a login as a header, and may end the host at # or \.
		host = host[strings.LastIndexByte(host, '@')+1:]
		usable = usable && typeable(host) && !strings.ContainsAny(host, `#\`)
	}
	changed := *r
	if usable && host != "" {
		changed.URL = scheme + "://" + host + r.URL[len(origin):]
	} else {
		changed.URL, changed.Mount = capture.PublicOrigin(r.Headers, "localhost")+r.Target(), ""
	}
	return &changed
}

func isWebScheme(scheme string) bool {
	return strings.EqualFold(scheme, "http") || strings.EqualFold(scheme, "https")
}
