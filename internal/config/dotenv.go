package config

import (
	"errors"
	"io/fs"
	"maps"
	"os"
	"regexp"
	"slices"
	"strings"

	"github.com/joho/godotenv"

	"github.com/hookeye/hookeye/internal/textfile"
)

var (
	assignment = regexp.MustCompile(`^\s*(?:export\s+)?([\w.]+)\s*[=:]\s*(.*)`)
	bareDollar = regexp.MustCompile(`\\?\$\{?`)
)

// readDotEnv returns the variables of ./.env. The file is the app's, not ours, so
// what cannot be read earns a warning and the rest is still used.
func (c *Config) readDotEnv() environment {
	path := c.Places.DotEnv
	c.watched = append(c.watched, path)
	values := map[string]string{}
	env := environment{suffix: " in .env"}
	data, err := readSmallFile(path)
	if err == nil {
		if !c.noteFound(foundFile{path, data}) {
			env.untrustedFile = path
		}
		data, err = textfile.Decode(data)
	}
	// A folder of that name is usually a Python environment.
	if info, statErr := os.Stat(path); err != nil && !errors.Is(err, fs.ErrNotExist) && (statErr != nil || !info.IsDir()) {
		c.warn("%s was not read: %v", path, err)
	}
	lines := strings.Split(textfile.UnixLines(string(data)), "\n")
	hashed := map[string]bool{}
	for i, line := range lines {
		if match := assignment.FindStringSubmatch(line); match != nil && !strings.HasPrefix(match[2], "'") {
			value, _, _ := strings.Cut(match[2]+" ", " # ") // every reader takes this for a comment
			hashed[match[1]] = !strings.HasPrefix(value, `"`) && strings.Contains(value, "#")
			// Only ${NAME} is a reference. A bare $ is part of the secret.
			lines[i] = bareDollar.ReplaceAllStringFunc(line, func(dollar string) string {
				if dollar == "$" {
					return `\$`
				}
				return dollar
			})
		}
	}
	if parsed, ok := parseDotEnv(lines); ok {
		values = parsed
	} else {
		c.readEachStatement(path, lines, values)
	}
	env.names = slices.Sorted(maps.Keys(values))
	env.lookup = func(name string) string {
		if hashed[name] {
			c.warn("%s in %s has an unquoted #, where some readers cut the value and others do not "+
				"(hint: put it in quotes)", name, path)
		}
		if _, err := textfile.DecodeText([]byte(values[name])); err != nil || strings.ContainsRune(values[name], '\uFFFD') {
			c.warn("%s in %s is not UTF-8 and was not used (hint: save the file as UTF-8)", name, path)
			return ""
		}
		return values[name]
	}
	return env
}

// parseDotEnv drops the library's error, which quotes the file's secrets.
func parseDotEnv(lines []string) (values map[string]string, ok bool) {
	defer func() {
		if recover() != nil {
			ok = false // the library indexes past the end of some odd lines
		}
	}()
	values, err := godotenv.Unmarshal(strings.Join(lines, "\n") + "\n")
	return values, err == nil
}

// readEachStatement reads a statement at a time. One runs on past its line only inside a PEM.
func (c *Config) readEachStatement(path string, lines []string, values map[string]string) {
	firstBad := 0
	for i := 0; i < len(lines); i++ {
		end := i
		if strings.Contains(lines[i], "-----BEGIN") {
			end += max(0, slices.IndexFunc(lines[i:], func(line string) bool { return strings.Contains(line, "-----END") }))
		}
		parsed, ok := parseDotEnv(lines[i : end+1])
		if ok {
			maps.Copy(values, parsed)
		} else if firstBad == 0 {
			firstBad = i + 1
		}
		i = end
	}
	c.warn("%s:%d cannot be parsed as NAME=value; the lines that can are used", path, max(firstBad, 1))
}
