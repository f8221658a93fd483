package spec

import (
	"errors"
	"fmt"
	"strconv"
	"strings"

	"github.com/hookeye/hookeye/capture"
	"github.com/hookeye/hookeye/providers/internal/expr"
	"github.com/hookeye/hookeye/providers/internal/textutil"
)

type Sample struct {
	Event    string       `toml:"event"`
	Method   string       `toml:"method"`
	Query    SampleText   `toml:"query"`
	Headers  []headerLine `toml:"headers"`
	Body     SampleText   `toml:"body"`
	Payload  SampleText   `toml:"payload"`
	Schemes  []string     `toml:"schemes"`
	Unsigned bool         `toml:"unsigned"`
}

// SampleText is a template whose placeholders make up fresh values, such as
// ${uuid} or ${hex:24}. The same placeholder gives the same value throughout
// one sample; a suffix, as in ${uuid#2}, asks for another.
type SampleText struct{ expr.Template }

var (
	Alphabets = map[string]string{
		"hex":    "0123456789abcdef",
		"digits": "123456789",
		"upper":  "ABCDEFGHJKLMNPQRSTUVWXYZ0123456789",
		"alnum":  "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789",
	}
	generators = []string{"uuid", "hex", "digits", "upper", "alnum", "unix", "unix_ms", "iso", "iso_ms", "iso_local", "event", "credential"}
)

func (t *SampleText) UnmarshalText(text []byte) error {
	if strings.Contains(string(text), "|sign}") {
		return errors.New("the sign filter works only in an answer; a sample is signed by its scheme")
	}
	return t.Parse(string(text), func(s *expr.Part, name string) error {
		name, s.Label, _ = strings.Cut(name, "#")
		s.Kind, s.Name, _ = strings.Cut(name, ":")
		if length, _ := strconv.Atoi(s.Name); Alphabets[s.Kind] != "" && (length < 1 || length > 1000) {
			return fmt.Errorf("${%s} needs a length up to 1000, as in ${%s:12}", name, s.Kind)
		}
		return textutil.OneOf("placeholder", s.Kind, generators)
	})
}

// headerLine is "Name: value". An empty value takes a shared sample header away.
type headerLine struct {
	Name  string
	Value SampleText
}

func (h *headerLine) UnmarshalText(text []byte) error {
	header, err := capture.ParseHeader(string(text))
	if err != nil {
		return err
	}
	h.Name = header.Name
	return h.Value.UnmarshalText([]byte(header.Value))
}
