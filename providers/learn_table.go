package providers

import (
	"encoding/json"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"time"

	msg "github.com/hookeye/hookeye/internal/message"
)

// table writes the lesson as a [[provider]] table that fits later deliveries too.
func (found lesson) table(id string, v *view) string {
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
	list("detect", strings.Join(unique(found.headers()), " and "))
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
		line("timestamp_format", format.name)
		out.WriteString("# tolerance = \"5m\"  # one delivery cannot show how old a signature may be\n")
	}
	line("signed", signed)
	line("algorithm", found.algorithm.name)
	line("encoding", d.encoding)
	line("key", found.key.derivation)
	list("key_prefixes", found.key.prefix)
	return out.String()
}

// template returns the signed string, and the source of its timestamp if it
// has one in a format that can be renewed.
func (found lesson) template(v *view) (signed, timestamp string, format timeFormat) {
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
func formatOf(text string, arrival time.Time) (timeFormat, bool) {
	for _, f := range []timeFormat{unixSeconds, unixMillis, rfc3339} {
		if at, ok := f.parse(text); ok && at.Sub(arrival).Abs() < 5*365*24*time.Hour {
			return f, true
		}
	}
	return timeFormat{}, false
}

// headers lists what the scheme reads. Nothing else is sure to be in the next delivery.
func (found lesson) headers() []string {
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

func guessEvent(v *view) string {
	for _, h := range v.Headers {
		if eventHeader.MatchString(h.Name) {
			return "${header:" + h.Name + "}"
		}
	}
	fields := []string{"type", "event", "event_type", "eventType", "action"}
	if i := slices.IndexFunc(fields, func(field string) bool {
		text, ok := v.json().Get(field)
		return ok && !msg.StartsLikeJSON([]byte(text))
	}); i >= 0 {
		return "${json:" + fields[i] + "}"
	}
	return ""
}

// tomlString relies on every JSON string without \/ being a TOML string too.
func tomlString(text string) string {
	quoted, _ := json.Marshal(text) // a string always encodes
	return string(quoting{name: "ascii", ascii: true, also: "\x7f"}.appendString(nil, quoted))
}
