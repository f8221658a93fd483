package export

import (
	"net/http"
	"strings"

	"github.com/hookeye/hookeye/capture"
	"github.com/hookeye/hookeye/internal/record"
)

func writeCurl(r *record.Record, options Options) ([]byte, error) {
	first := "curl"
	switch {
	case r.Method == http.MethodHead && len(r.Body) == 0:
		first += " --head"
	case strings.HasPrefix(r.Method, "-"):
		first += " " + word("-X"+r.Method) // in one word, so that no reader takes it for an option
	case r.Method != http.MethodGet || len(r.Body) > 0:
		first += " -X " + word(r.Method)
	}
	if options.Insecure {
		first += " --insecure"
	}
	lines := []string{first + curlAddress(&r.Request)}
	headers := commandHeaders(&r.Request)
	for _, h := range headers {
		if h.Value == "" {
			lines = append(lines, "-H "+word(h.Name+";"))
		} else {
			lines = append(lines, "-H "+word(h.Name+": "+h.Value))
		}
	}
	// A name without a value keeps curl from sending that header of its own.
	var unwanted []string
	body := string(r.Body)
	for _, own := range []struct {
		name string
		sent bool
	}{{"Accept", true}, {"User-Agent", true}, {"Content-Type", body != ""}, {"Expect", len(body) > maxArgument}} {
		if own.sent && !headers.Has(own.name) {
			unwanted = append(unwanted, "-H '"+own.name+":'")
		}
	}
	if len(unwanted) > 0 {
		lines = append(lines, strings.Join(unwanted, " "))
	}
	switch {
	case body == "":
	case typeable(body):
		lines = append(lines, "--data-raw "+word(body))
	default:
		lines[0] = printf(body) + " | " + lines[0]
		lines = append(lines, "--data-binary @-")
	}
	return joinCommand(lines), nil
}

// curlAddress returns the URL, with the options that stop curl from tidying it.
func curlAddress(r *capture.Request) string {
	origin := r.Origin()
	target := r.URL[len(origin):]
	if !strings.HasPrefix(target, "/") {
		target = "/" + target
	}
	var options string
	if strings.ContainsAny(r.URL, "[]{}") {
		options += " --globoff"
	}
	if strings.HasSuffix(target, "?") || strings.ContainsFunc(target, func(c rune) bool { return c == '#' || c > '~' }) {
		return options + " " + word(origin) + " --request-target " + word(target)
	}
	if dotSegment.MatchString(r.Path()) {
		options += " --path-as-is"
	}
	return options + " " + singleQuoted(r.URL)
}
