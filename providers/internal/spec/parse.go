package spec

import (
	"errors"
	"fmt"
	"reflect"
	"regexp"
	"slices"
	"strings"

	"github.com/pelletier/go-toml/v2"

	"github.com/hookeye/hookeye/providers/internal/textutil"
)

// file is a TOML document, of which only the [[provider]] tables are ours.
type file struct {
	Providers []Definition `toml:"provider"`
}

func DecodeFile(name, text string) ([]Definition, error) {
	var f file
	err := toml.NewDecoder(strings.NewReader(text)).DisallowUnknownFields().Decode(&f)
	if unknown, ok := errors.AsType[*toml.StrictMissingError](err); ok {
		for _, e := range unknown.Errors {
			if key := e.Key(); len(key) > 1 && key[0] == "provider" {
				line, _ := e.Position()
				return nil, fmt.Errorf("%s:%d: %w", name, line, unknownKey(key))
			}
		}
		return f.Providers, nil
	}
	if err == nil {
		return f.Providers, nil
	}
	problem := strings.TrimPrefix(err.Error(), "toml: ")
	if match := wrongType.FindStringSubmatch(problem); match != nil {
		problem = "this key takes " + describeType(match[1])
	}
	if located, ok := errors.AsType[*toml.DecodeError](err); ok {
		line, _ := located.Position()
		return nil, fmt.Errorf("%s:%d: %s", name, line, problem)
	}
	return nil, fmt.Errorf("%s:%d: %s", name, firstLineThatGives(err, text), problem)
}

var wrongType = regexp.MustCompile(`^cannot (?:decode|store) .* (\S+)$`)

func describeType(goType string) string {
	switch {
	case strings.HasPrefix(goType, "[]"):
		return `a list in brackets, as in ["..."]`
	case goType == "bool":
		return "true or false"
	case goType == "int":
		return "a number"
	}
	return "text in quotes"
}

// firstLineThatGives places an error that the decoder reports without a position.
func firstLineThatGives(err error, text string) int {
	number, end := 0, 0
	for line := range strings.Lines(text) {
		number, end = number+1, end+len(line)
		if partial := toml.Unmarshal([]byte(text[:end]), &file{}); partial != nil && partial.Error() == err.Error() {
			break
		}
	}
	return number
}

// unknownKey follows a dotted key through the table types to the step that is wrong.
func unknownKey(path []string) error {
	table := reflect.TypeFor[file]()
	for _, step := range path {
		for table.Kind() == reflect.Slice || table.Kind() == reflect.Pointer {
			table = table.Elem()
		}
		var valid []string
		for i := 0; table.Kind() == reflect.Struct && i < table.NumField(); i++ {
			if key := table.Field(i).Tag.Get("toml"); key != "" && key != "-" { // these come first, so the indexes hold
				valid = append(valid, key)
			}
		}
		i := slices.Index(valid, step)
		if i < 0 {
			return textutil.OneOf("key", step, valid)
		}
		table = table.Field(i).Type
	}
	return fmt.Errorf("unknown key %q", strings.Join(path, "."))
}

// TableLine returns the line of the nth [[table]] after line start, or start.
func TableLine(text, table string, start, nth int) int {
	number := 0
	for line := range strings.Lines(text) {
		if number++; number > start && strings.HasPrefix(strings.Join(strings.Fields(line), ""), "[["+table+"]]") {
			if nth--; nth < 0 {
				return number
			}
		}
	}
	return max(start, 1)
}
