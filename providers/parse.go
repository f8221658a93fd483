package providers

import (
	"cmp"
	"errors"
	"fmt"
	"reflect"
	"regexp"
	"slices"
	"strings"

	"github.com/pelletier/go-toml/v2"
)

// file is a TOML document, of which only the [[provider]] tables are ours.
type file struct {
	Providers []definition `toml:"provider"`
}

func decodeFile(name, text string) ([]definition, error) {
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
			if table.Field(i).IsExported() { // these come first, so the indexes hold
				valid = append(valid, table.Field(i).Tag.Get("toml"))
			}
		}
		i := slices.Index(valid, step)
		if i < 0 {
			return oneOf("key", step, valid)
		}
		table = table.Field(i).Type
	}
	return fmt.Errorf("unknown key %q", strings.Join(path, "."))
}

// tableLine returns the line of the nth [[table]] after line start, or start.
func tableLine(text, table string, start, nth int) int {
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

// over returns base with every key that d gives replaced.
func (d definition) over(base definition) definition {
	given, merged := reflect.ValueOf(d), reflect.ValueOf(&base).Elem()
	for i := range given.NumField() {
		if !given.Field(i).IsZero() {
			merged.Field(i).Set(given.Field(i))
		}
	}
	return base
}

var validID = regexp.MustCompile(`^[a-z0-9][a-z0-9_-]*$`)

// complete fills in defaults and checks what spans several keys. With an error
// it names the kind and index of the table at fault; "" is the provider itself.
func (d *definition) complete() (table string, index int, err error) {
	d.Name = cmp.Or(d.Name, d.ID)
	if !validID.MatchString(d.ID) || d.ID == unknownID {
		return "", 0, fmt.Errorf(`id %q must be letters, digits, - and _, as in id = "acme"`, d.ID)
	}
	if len(d.Detect)+len(d.Schemes) == 0 && d.Like == "" && (len(d.Paths) == 0 || len(d.Event)+len(d.Answers) == 0) {
		return "", 0, fmt.Errorf("%s is not a built-in provider, so it needs a scheme, like or detect (hint: hookeye providers lists the ids)", d.ID)
	}
	d.Schemes = slices.Clone(d.Schemes)
	for i, shared := range d.Schemes {
		own := *shared
		if err := own.complete(); err != nil {
			return "scheme", i, err
		}
		d.Schemes[i] = &own
	}
	if len(d.Detect) == 0 && len(d.Paths) == 0 && d.Like == "" {
		for _, s := range d.Schemes {
			d.Detect = append(d.Detect, condition{tests: []test{{source: s.Signature}}})
		}
	}
	if i, err := d.completeAnswers(); err != nil {
		return "answer", i, err
	}
	for _, s := range d.Schemes {
		s.challenges = nil
		for i := range d.Answers {
			s.challenges = append(s.challenges, d.Answers[i].challenges()...)
		}
	}
	if err := d.checkRules(); err != nil {
		return "", 0, err
	}
	for i, c := range d.Credentials {
		if !validID.MatchString(c.Name) {
			return "credential", i, errors.New(`a credential needs a name such as "auth"`)
		}
	}
	if slices.ContainsFunc(d.WrongKinds, func(w wrongKind) bool { return w.Pattern.Regexp == nil }) {
		return "", 0, errors.New("each of wrong_kinds needs a pattern")
	}
	return "", 0, nil
}

func (s *scheme) complete() error {
	if s.Key.derive == nil {
		s.Key = derivations[0]
	}
	if s.Algorithm.family == familyToken {
		s.Encoding = encodingText
	}
	s.TimestampFormat = cmp.Or(s.TimestampFormat, unixSeconds)
	switch {
	case s.Signature.kind == "":
		return errors.New(`the scheme needs a signature, as in signature = "header:X-Signature"`)
	case s.Algorithm.name == "":
		return fmt.Errorf("the scheme needs an algorithm: %w", s.Algorithm.UnmarshalText(nil))
	case s.Encoding.name == "":
		return fmt.Errorf("the scheme needs an encoding: %w", s.Encoding.UnmarshalText(nil))
	case s.Algorithm.family == familyToken && (s.Signed.text != "" || s.Function.name != ""):
		return errors.New("a token signs nothing; remove signed and function, or choose another algorithm")
	case s.Function.name != "" && s.Signed.text != "":
		return errors.New("a function builds the signed string itself; give function or signed, not both")
	case s.Certificate.URL.kind != "" && !s.Algorithm.asymmetric():
		return errors.New("a certificate is public, so it cannot be the key of " + s.Algorithm.name + "; choose an rsa-, ecdsa- or ed25519 algorithm")
	case s.Algorithm.family == familyHash && s.Function.name != "" && !s.Function.signsSecret:
		return fmt.Errorf("a plain hash proves nothing, since function %s puts no secret in it; use hmac-%s", s.Function.name, s.Algorithm.name)
	case len(s.Timestamp) == 0 && (s.Signed.uses("timestamp") || s.Tolerance.Duration > 0):
		return errors.New(`say where the timestamp is, as in timestamp = ["header:X-Timestamp"]`)
	case s.Algorithm.family == familyToken || s.Function.name != "":
		return nil
	case slices.ContainsFunc(s.Signed.pieces, func(p piece) bool { return p.source.kind == "secret" && len(p.filters) > 0 }):
		return errors.New("${secret} takes no filter; give the secret in the form in which it is signed, or set key")
	case s.Signed.signs() || s.Signed.uses("credential", "event"):
		return errors.New("signed cannot hold the sign filter, ${credential:NAME} or ${event}; name parts of the request, ${timestamp} and ${secret}")
	case !s.Signed.uses(slices.Concat(namedKinds, plainKinds, contextKinds)...):
		return errors.New(`signed must name a part of the request, as in signed = "${timestamp}.${body}"`)
	case s.Algorithm.family == familyHash && !s.Signed.uses("secret"):
		return errors.New("a plain hash proves nothing unless signed holds ${secret}")
	}
	return nil
}

func (d *definition) completeAnswers() (int, error) {
	d.Answers = slices.Clone(d.Answers)
	if last := len(d.Answers) - 1; last < 0 || len(d.Answers[last].When.tests) > 0 {
		d.Answers = append(d.Answers, answer{})
	}
	usual := d.Answers[len(d.Answers)-1]
	for i := range d.Answers {
		a := &d.Answers[i]
		a.Status = cmp.Or(a.Status, 200)
		a.Deadline = cmp.Or(a.Deadline, usual.Deadline)
		a.Otherwise = cmp.Or(a.Otherwise, usual.Otherwise, "counts this as a failed delivery")
		a.Refuse = cmp.Or(a.Refuse, usual.Refuse)
		switch {
		case a.Status < 200 || a.Status > 599 || a.Refuse != 0 && (a.Refuse < 400 || a.Refuse > 599):
			return i, errors.New("status must lie from 200 to 599, and refuse from 400 to 599")
		case a.Body.signs() && (len(d.Schemes) == 0 || d.Schemes[0].Algorithm.family != familyHMAC):
			return i, errors.New("the sign filter needs an HMAC as the first scheme")
		case a.Body.uses("secret"):
			return i, errors.New("an answer must not hold ${secret}: anyone can call the listener")
		case a.Body.uses("timestamp"):
			return i, errors.New("an answer cannot hold ${timestamp}; name the part that has it, as in ${header:X-Timestamp}")
		case slices.ContainsFunc(a.Headers, func(h headerLine) bool { return strings.Contains(h.value.text, "${") }):
			return i, errors.New("an answer's headers are sent as written, so they cannot hold a placeholder")
		}
	}
	return 0, nil
}

// checkRules refuses placeholders that have no value in a name, an id or a fact.
func (d *definition) checkRules() error {
	rules := slices.Concat(d.Event, d.DeliveryID)
	for _, f := range d.Facts {
		rules = append(rules, f.Value)
	}
	for _, r := range rules {
		if r.value.signs() || r.value.uses(contextKinds...) {
			return fmt.Errorf("%q can only name parts of the request, without the sign filter", r.value.text)
		}
	}
	return nil
}
