package export

import (
	"bytes"
	"cmp"
	"encoding/base64"
	"errors"
	"fmt"
	"mime/multipart"
	"net/http"
	"net/url"
	"slices"
	"strings"

	"github.com/hookeye/hookeye/capture"
	"github.com/hookeye/hookeye/internal/hint"
)

var (
	curlShortOptions = map[byte]string{
		'X': "request", 'H': "header", 'd': "data", 'F': "form", 'u': "user", 'A': "user-agent", 'e': "referer", 'b': "cookie",
		'G': "get", 'I': "head", 'T': "upload-file", 'K': "config", 'o': "output", 'm': "max-time", 'w': "write-out",
		'x': "proxy", 'c': "cookie-jar", 'D': "dump-header", 'E': "cert", 'r': "range", 'U': "proxy-user",
	}
	// Options that take a value. Any other is a switch.
	curlValueOptions = strings.Fields(`request header data data-ascii data-binary data-raw data-urlencode json form form-string
		user user-agent referer cookie url url-query request-target oauth2-bearer upload-file config output max-time write-out
		proxy proxy-user cookie-jar dump-header cert key cacert capath range connect-timeout retry retry-delay retry-max-time
		max-redirs resolve connect-to limit-rate interface noproxy unix-socket trace trace-ascii stderr ciphers tls-max`)
)

// curlCommand is what the options read so far amount to.
type curlCommand struct {
	capture.Request
	stdin          []byte
	addresses      []string
	target         string
	data, query    []string
	form           [][2]string
	defaults       capture.Headers // what curl adds unless told not to
	removed        []string
	dataGoesInURL  bool
	joinsDataAsOne bool
}

func readCurl(args []string, stdin []byte) (*capture.Request, error) {
	c := &curlCommand{stdin: stdin}
	for len(args) > 0 {
		arg := args[0]
		args = args[1:]
		var name, value string
		var hasValue bool
		switch {
		case strings.HasPrefix(arg, "--"):
			name, value, hasValue = strings.Cut(arg[2:], "=")
		case len(arg) > 1 && arg[0] == '-':
			name, value = curlShortOptions[arg[1]], arg[2:]
			hasValue = value != ""
			if hasValue && !slices.Contains(curlValueOptions, name) {
				args = append([]string{"-" + value}, args...) // as in -sSL
			}
		default:
			name, value, hasValue = "url", arg, true
		}
		if slices.Contains(curlValueOptions, name) && !hasValue {
			if len(args) == 0 {
				return nil, fmt.Errorf("curl's %s needs a value", arg)
			}
			value, args = args[0], args[1:]
		}
		if err := c.option(name, value); err != nil {
			return nil, err
		}
	}
	return c.request()
}

func (c *curlCommand) option(name, value string) error {
	switch name {
	case "url":
		c.addresses = append(c.addresses, value)
	case "request-target":
		c.target = value
	case "request":
		c.Method = value
	case "proxy":
		// Some documentation, Klix's for one, writes -x POST for -X POST.
		if slices.Contains([]string{http.MethodPost, http.MethodPut, http.MethodGet}, value) {
			c.Method = value
		}
	case "head":
		c.Method = cmp.Or(c.Method, http.MethodHead)
	case "get":
		c.dataGoesInURL = true
	case "header":
		return c.header(value)
	case "user-agent", "referer":
		c.defaults = c.defaults.With(http.CanonicalHeaderKey(name), value)
	case "cookie":
		if !strings.Contains(value, "=") {
			return errReadsFile
		}
		c.defaults = c.defaults.With("Cookie", value)
	case "user":
		c.setLogin(value)
	case "oauth2-bearer":
		c.defaults = c.defaults.With("Authorization", "Bearer "+value)
	case "upload-file", "config":
		return errReadsFile
	case "form", "form-string":
		field, text, _ := strings.Cut(value, "=")
		if name == "form" && strings.IndexAny(text, "@<") == 0 {
			return errReadsFile
		}
		if name == "form" && len(text) > 1 && text[0] == '"' && text[len(text)-1] == '"' {
			text = quotedEscape.ReplaceAllString(text[1:len(text)-1], "$1")
		}
		c.form = append(c.form, [2]string{field, text})
	case "data-urlencode", "url-query":
		return c.encodedData(name, value)
	case "data", "data-ascii", "data-binary", "data-raw", "json":
		return c.plainData(name, value)
	}
	return nil
}

func (c *curlCommand) setLogin(login string) {
	c.defaults = c.defaults.With("Authorization", "Basic "+base64.StdEncoding.EncodeToString([]byte(login)))
}

func (c *curlCommand) header(line string) error {
	if strings.HasPrefix(line, "@") {
		return errReadsFile
	}
	if name, ok := strings.CutSuffix(line, ";"); ok && !strings.Contains(line, ":") {
		c.Headers = append(c.Headers, capture.Header{Name: name})
		return nil
	}
	header, err := capture.ParseHeader(line)
	if header.Value == "" {
		c.removed = append(c.removed, header.Name)
	} else {
		c.Headers = append(c.Headers, header)
	}
	return err
}

func (c *curlCommand) plainData(name, value string) error {
	if name != "data-raw" && strings.HasPrefix(value, "@") {
		if value != "@-" || c.stdin == nil {
			return errReadsFile
		}
		value = string(c.stdin)
		if name == "data" || name == "data-ascii" {
			value = strings.NewReplacer("\r", "", "\n", "").Replace(value)
		}
	}
	if name == "json" {
		c.defaults = c.defaults.With("Content-Type", "application/json").With("Accept", "application/json")
		c.joinsDataAsOne = true
	}
	c.data = append(c.data, value)
	return nil
}

func (c *curlCommand) encodedData(name, value string) error {
	field, text, named := strings.Cut(value, "=")
	if strings.Contains(field, "@") && !named {
		return errReadsFile
	}
	if !named {
		field, text = "", value
	}
	pair := strings.TrimPrefix(field+"="+url.QueryEscape(text), "=")
	if name == "url-query" {
		c.query = append(c.query, pair)
	} else {
		c.data = append(c.data, pair)
	}
	return nil
}

func (c *curlCommand) request() (*capture.Request, error) {
	if len(c.addresses) != 1 {
		return nil, hint.New(fmt.Sprintf("the curl command has %d URLs, not one", len(c.addresses)),
			"check its quotes, and the backslash at the end of each line")
	}
	if c.dataGoesInURL {
		c.query, c.data = append(c.query, c.data...), nil
	}
	c.setURL()
	switch {
	case len(c.form) > 0 && len(c.data) > 0:
		return nil, errors.New("curl takes --form or --data, not both")
	case len(c.form) > 0:
		c.setMultipart()
	case c.joinsDataAsOne:
		c.Body = []byte(strings.Join(c.data, ""))
	case len(c.data) > 0:
		c.Body = []byte(strings.Join(c.data, "&"))
		c.defaults = c.defaults.With("Content-Type", "application/x-www-form-urlencoded")
	}
	for _, h := range c.defaults.Without(c.removed...) {
		if !c.Headers.Has(h.Name) {
			c.Headers = append(c.Headers, h)
		}
	}
	if len(c.data)+len(c.form) > 0 {
		c.Method = cmp.Or(c.Method, http.MethodPost)
	}
	c.Method = cmp.Or(c.Method, http.MethodGet)
	return &c.Request, nil
}

func (c *curlCommand) setURL() {
	c.URL, _, _ = strings.Cut(withScheme(c.addresses[0]), "#")
	scheme, authority, _ := strings.Cut(c.Origin(), "://")
	if login, host, ok := strings.Cut(authority, "@"); ok {
		c.setLogin(unescapeOrKeep(login))
		c.URL = scheme + "://" + host + c.Target()
	}
	c.URL = c.Origin() + cmp.Or(c.target, c.Target())
	for _, pair := range c.query {
		if strings.Contains(c.URL, "?") {
			c.URL += "&" + pair
		} else {
			c.URL += "?" + pair
		}
	}
}

func withScheme(address string) string {
	if capture.OriginOf(address) != "" {
		return address
	}
	if strings.HasPrefix(address, ":") {
		address = "localhost" + address
	}
	return "http://" + address
}

func (c *curlCommand) setMultipart() {
	var body bytes.Buffer
	parts := multipart.NewWriter(&body)
	for _, field := range c.form {
		_ = parts.WriteField(field[0], field[1]) // a Buffer cannot fail
	}
	_ = parts.Close()
	c.Body, c.Headers = body.Bytes(), c.Headers.With("Content-Type", parts.FormDataContentType())
}

func unescapeOrKeep(text string) string {
	if plain, err := url.QueryUnescape(text); err == nil {
		return plain
	}
	return text
}
