package learn

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/hookeye/hookeye/internal/message"
	"github.com/hookeye/hookeye/providers/internal/expr"
	"github.com/hookeye/hookeye/providers/internal/respell"
	"github.com/hookeye/hookeye/providers/internal/scheme"
	"github.com/hookeye/hookeye/providers/internal/textutil"
)

// table writes the scheme as a [[provider]] table that fits later deliveries too.
func (found match) table(id string, v *expr.View) string {
	var out strings.Builder
	line := func(key, value string) {
		if value != "" {
			fmt.Fprintf(&out, "%s = %s\n", key, tomlString(value))
		}
	}
	list := func(key, value string) {
		if value != "" {
			fmt.Fprintf(&out, "%s = [%s]\n", key, tomlString(value))
		}
	}
	signed, timestamp, format := found.template(v)
	d := found.digest

	out.WriteString("[[provider]]\n")
	line("id", id)
	list("detect", strings.Join(textutil.Unique(found.headers()), " and "))
	list("event", guessEvent(v))
	out.WriteString("\n[[provider.scheme]]\n")
	if d.position > 0 {
		d.header += fmt.Sprint("#", d.position)
	}
	line("signature", "header:"+d.header)
	line("separator", d.separator)
	if d.separator != "" && d.separator != " " && d.position == 0 {
		out.WriteString("spaces = true\n")
	}
	line("prefix", d.prefix)
	if timestamp != "" {
		list("timestamp", timestamp)
		line("timestamp_format", format.Name)
		out.WriteString("# tolerance = \"5m\"  # one delivery cannot show how old a signature may be\n")
	}
	line("signed", signed)
	line("algorithm", found.algorithm.Name)
	line("encoding", d.encoding)
	line("key", found.key.derivation)
	list("key_prefixes", found.key.prefix)
	return out.String()
}

// template returns the signed string, and the source of its timestamp if it
// has one in a format that can be renewed.
func (found match) template(v *expr.View) (signed, timestamp string, format scheme.TimeFormat) {
	for _, part := range found.signed {
		from, fromHeader := strings.CutPrefix(part.placeholder, "${header:")
		if f, ok := formatOf(string(part.text), v.ReceivedAt); fromHeader && ok && timestamp == "" {
			timestamp, format = "header:"+strings.TrimSuffix(from, "}"), f
			part.placeholder = "${timestamp}"
		}
		signed += part.placeholder
	}
	return signed, timestamp, format
}

// formatOf tells a timestamp from a numeric id by its nearness to the arrival.
func formatOf(text string, arrival time.Time) (scheme.TimeFormat, bool) {
	for _, f := range []scheme.TimeFormat{scheme.UnixSeconds, scheme.UnixMillis, scheme.RFC3339} {
		if at, ok := f.Parse(text); ok && at.Sub(arrival).Abs() < 5*365*24*time.Hour {
			return f, true
		}
	}
	return scheme.TimeFormat{}, false
}

// headers lists what the scheme reads. Nothing else is sure to be in the next delivery.
func (found match) headers() []string {
	headers := []string{"header:" + found.digest.header}
	for _, part := range found.signed {
		if from, ok := strings.CutPrefix(part.placeholder, "${header:"); ok {
			name, _, _ := strings.Cut(strings.TrimSuffix(from, "}"), "#")
			headers = append(headers, "header:"+name)
		}
	}
	return headers
}

var eventHeader = regexp.MustCompile(`(?i)^[\w-]*(event|topic)(-type|-name|-key)?$`)

func guessEvent(v *expr.View) string {
	for _, h := range v.Headers {
		if eventHeader.MatchString(h.Name) {
			return "${header:" + h.Name + "}"
		}
	}
	fields := []string{"type", "event", "event_type", "eventType", "action"}
	if i := slices.IndexFunc(fields, func(field string) bool {
		text, ok := v.JSON().Get(field)
		return ok && !message.StartsLikeJSON([]byte(text))
	}); i >= 0 {
		return "${json:" + fields[i] + "}"
	}
	return ""
}

// tomlString relies on every JSON string without \/ being a TOML string too.
func tomlString(text string) string {
	return respell.QuoteASCII(text)
}
