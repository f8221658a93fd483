package config

import (
	"errors"
	"fmt"
	"io/fs"
	"regexp"
	"slices"
	"strings"

	"github.com/pelletier/go-toml/v2"
	"github.com/pelletier/go-toml/v2/unstable"

	"github.com/hookeye/hookeye/internal/hint"
	"github.com/hookeye/hookeye/internal/textfile"
)

// file is one hookeye.toml.
type file struct {
	Settings
	// A secret is text or a list, and a dotted name makes a table of them.
	Secrets map[string]any `toml:"secrets"`
	Answers []answerTable  `toml:"answer"`
	// The providers package reads these.
	Providers []map[string]any `toml:"provider"`

	name, text string
	// found is set for a file that was merely lying in the project.
	found bool
	// untrusted is set for such a file until the user trusts it.
	untrusted bool
	content   []byte
}

var validKeys = map[string]string{
	"":       "addr, forward, respond, delay, strict, public_url, tunnel, tunnel_args, headers, insecure, max_body, max_history, [secrets], [[answer]], [[provider]]",
	"answer": "path, provider, event, status, headers, body, delay",
}

// textList is a list of strings that may also be written as one string or number.
type textList []string

func (l *textList) UnmarshalText(text []byte) error {
	*l = textList{string(text)}
	return nil
}

func (c *Config) readFiles(explicit string) ([]*file, error) {
	paths := []string{c.Places.UserConfig, c.Places.ProjectConfig}
	if explicit != "" {
		paths = []string{explicit}
	}
	if explicit == "" && c.Places.UserConfig != "" {
		c.watched = append(c.watched, fileName) // it takes over from the project's if it appears
	}
	var files []*file
	for _, path := range paths {
		if path == "" {
			continue
		}
		c.watched = append(c.watched, path)
		f, err := readFile(path)
		switch {
		case errors.Is(err, fs.ErrNotExist) && explicit == "":
			continue
		case err != nil:
			return nil, err
		}
		f.found = explicit == "" && path == c.Places.ProjectConfig
		f.untrusted = f.found && !c.noteFound(foundFile{path, f.content})
		files = append(files, f)
	}
	return files, nil
}

func readFile(path string) (*file, error) {
	data, err := readSmallFile(path)
	if err != nil {
		return nil, hint.Add(fmt.Errorf("cannot read the config: %w", err), "check the path and its permissions")
	}
	f := &file{name: path, content: data}
	if f.text, err = textfile.DecodeText(data); err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	f.text = textfile.UnixLines(f.text)
	if err := toml.NewDecoder(strings.NewReader(f.text)).DisallowUnknownFields().Decode(f); err != nil {
		return nil, f.locate(err)
	}
	return f, nil
}

var wrongType = regexp.MustCompile(`cannot (?:decode|store) (?:TOML |an? )?([a-z ]+?) (?:into|in) .*?(\S+)$`)

// locate names the line of a TOML error, and never quotes it: it may hold a secret.
func (f *file) locate(err error) error {
	if unknown, ok := errors.AsType[*toml.StrictMissingError](err); ok {
		line, _ := unknown.Errors[0].Position()
		key, table := unknown.Errors[0].Key(), ""
		if len(key) > 1 && key[0] == "answer" {
			table, key = "answer", key[1:]
		}
		return fmt.Errorf("%s:%d: unknown key %q; choose from %s", f.name, line, key[0], validKeys[table])
	}
	problem := strings.TrimPrefix(err.Error(), "toml: ")
	line := 1
	if located, ok := errors.AsType[*toml.DecodeError](err); ok {
		line, _ = located.Position()
	} else if parsing, ok := errors.AsType[*unstable.ParserError](err); ok && len(parsing.Key) > 0 {
		line = f.lineOf(parsing.Key[len(parsing.Key)-1], 0)
	}
	advice := `text goes in straight double quotes, and a name with a dot too, as in "scalexpert.auth" = "..."`
	if lines := strings.Split(f.text, "\n"); line <= len(lines) && strings.ContainsAny(lines[line-1], "\u00a0\u200b“”‘’") {
		problem = "the line has a curly quote or an invisible space, as pasting from a page leaves them"
	}
	if match := wrongType.FindStringSubmatch(problem); match != nil {
		problem, advice = "a TOML "+match[1]+" does not belong here", "the keys are "+validKeys[""]
	}
	return hint.New(fmt.Sprintf("%s:%d: %s", f.name, line, problem), advice)
}

// lineOf returns the line on which a key is set, or a table opens, for the nth time.
func (f *file) lineOf(key string, nth int) int {
	starts := regexp.MustCompile(`(?m)^[ \t]*(\[+[ \t]*)?["']?`+regexp.QuoteMeta(key)+`["']?[ \t]*[=\].]`).FindAllStringIndex(f.text, -1)
	if nth >= len(starts) {
		return 1
	}
	return strings.Count(f.text[:starts[nth][0]], "\n") + 1
}

func (c *Config) applyFile(f *file) error {
	if f.found && (f.Tunnel != "" || len(f.TunnelArgs) > 0) {
		// It may have come with a clone, and must not be able to run anything.
		c.warn("%s: tunnel and tunnel_args are ignored, since a project's file may start no program (hint: use --tunnel, or your own %s)", f.name, c.Places.UserConfig)
		f.Tunnel, f.TunnelArgs = "", nil
	}
	if key, err := c.apply(f.Settings); err != nil {
		return fmt.Errorf("%s:%d: %s: %w", f.name, f.lineOf(key, 0), key, err)
	}
	if f.untrusted {
		c.noteSettings(f)
	}
	answers := make([]Answer, len(f.Answers))
	for i, table := range f.Answers {
		var err error
		if answers[i], err = c.readAnswer(table); err != nil {
			return fmt.Errorf("%s:%d: %w", f.name, f.lineOf("answer", i), err)
		}
	}
	c.Answers = slices.Concat(answers, c.Answers) // a later file wins
	return nil
}

func (c *Config) warn(format string, args ...any) {
	c.Warnings = append(c.Warnings, fmt.Sprintf(format, args...))
}
