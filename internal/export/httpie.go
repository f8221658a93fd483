package export

import (
	"regexp"
	"slices"
	"strings"

	"github.com/hookeye/hookeye/capture"
	"github.com/hookeye/hookeye/internal/hint"
	"github.com/hookeye/hookeye/internal/record"
)

var (
	// HTTPie takes a method that is not all letters for an option or the URL, and sends any in capitals.
	httpieMethod = regexp.MustCompile(`^[A-Z]+$`)
	// It drops a backslash before one of its separators, and nothing escapes that.
	httpieEscape = regexp.MustCompile(`\\[:;=@]`)
)

func httpieCanSend(r *capture.Request, headers capture.Headers) bool {
	return httpieMethod.MatchString(r.Method) && typeable(r.URL) && !strings.Contains(r.URL, "#") &&
		!slices.ContainsFunc(headers, func(h capture.Header) bool {
			return !typeable(h.Value) || httpieEscape.MatchString(h.Value) || strings.TrimSpace(h.Value) != h.Value
		})
}

func writeHTTPie(r *record.Record, options Options) ([]byte, error) {
	headers := commandHeaders(&r.Request)
	if !httpieCanSend(&r.Request, headers) {
		command, err := writeCurl(r, options)
		return append([]byte("# HTTPie cannot send this request as it came, so this is curl.\n"), command...), err
	}
	first, body := "http", string(r.Body)
	switch {
	case body == "":
		first += " --ignore-stdin"
	case typeable(body) && !strings.ContainsFunc(body, func(c rune) bool { return c > '~' }) &&
		body != "--": // its parser drops a --
		first += " --ignore-stdin --raw=" + word(body)
	default:
		first = printf(body) + " | http"
	}
	if options.Insecure {
		first += " --verify=no"
	}
	if dotSegment.MatchString(r.Path()) {
		first += " --path-as-is"
	}
	if slices.ContainsFunc(headers, func(h capture.Header) bool { return strings.HasPrefix(h.Name, "-") }) {
		first += " --"
	}
	lines := []string{first, word(r.Method) + " " + word(r.URL)}
	for _, h := range headers {
		switch {
		case h.Value == "":
			lines = append(lines, word(h.Name+";"))
		case strings.ContainsAny(h.Value[:1], `=@\`):
			// Straight after the colon, = would make a JSON field and @ would read a file.
			lines = append(lines, word(h.Name+": "+h.Value))
		default:
			lines = append(lines, word(h.Name+":"+h.Value))
		}
	}
	var unwanted []string
	for _, own := range []string{"Accept", "Accept-Encoding", "User-Agent", "Content-Type"} {
		if !headers.Has(own) {
			unwanted = append(unwanted, own+":")
		}
	}
	if len(unwanted) > 0 {
		lines = append(lines, strings.Join(unwanted, " "))
	}
	return joinCommand(lines), nil
}

// readHTTPie reads the commands that writeHTTPie makes: a raw body and headers.
func readHTTPie(args []string, stdin []byte) (*capture.Request, error) {
	r := &capture.Request{Body: stdin}
	var words []string
	for i, arg := range args {
		if arg == "--" {
			words = append(words, args[i+1:]...)
			break
		}
		if body, ok := strings.CutPrefix(arg, "--raw="); ok {
			r.Body = []byte(body)
		} else if len(words) > 0 || !strings.HasPrefix(arg, "-") {
			words = append(words, arg)
		}
	}
	unsupported := hint.New("only an HTTPie command with a method, a URL, headers and a raw body can be read",
		"have HTTPie print the request with --offline, and import that")
	if len(words) < 2 {
		return nil, unsupported
	}
	r.Method, r.URL = words[0], withScheme(words[1])
	c := &curlCommand{}
	for _, item := range words[2:] {
		if _, value, _ := strings.Cut(item, ":"); strings.IndexAny(value, "=@") == 0 || c.header(item) != nil {
			return nil, unsupported
		}
	}
	r.Headers = c.Headers
	return r, nil
}
