package export

import (
	"bytes"
	"errors"
	"fmt"
	"path"
	"regexp"
	"strconv"
	"strings"

	"mvdan.cc/sh/v3/expand"
	"mvdan.cc/sh/v3/syntax"

	"github.com/hookeye/hookeye/capture"
	"github.com/hookeye/hookeye/internal/hint"
	"github.com/hookeye/hookeye/internal/record"
	"github.com/hookeye/hookeye/internal/textfile"
)

var (
	prompt = regexp.MustCompile(`^[$%>] +`)
	// Pasting often leaves spaces after the backslash that continues a line.
	looseContinuation = regexp.MustCompile(`(?m)( \\)[ \t]+(\n[ \t]*['"-])`)
	caretContinuation = regexp.MustCompile(`(?m) [\^` + "`" + `]$`)
)

// readShell reads curl and HTTPie commands. The text is parsed, never run:
// nothing is expanded, and no file is opened.
func readShell(data []byte) ([]*record.Record, error) {
	text, err := textfile.DecodeText(data)
	if err != nil {
		return nil, err
	}
	if strings.Count(text, "\r\n") == strings.Count(text, "\n") {
		text = textfile.UnixLines(text)
	}
	if first, _, _ := strings.Cut(strings.TrimSpace(text), "\n"); caretContinuation.MatchString(first) {
		return nil, hint.New("this command is written for cmd or PowerShell", "copy it as cURL (bash)")
	}
	text = looseContinuation.ReplaceAllString(stripPrompt(text), "$1$2")
	script, err := syntax.NewParser(syntax.Variant(syntax.LangBash)).Parse(strings.NewReader(text), "")
	if failure, ok := errors.AsType[syntax.ParseError](err); ok {
		return nil, lineError{int(failure.Pos.Line()), errors.New("not a shell command: " + failure.Text)}
	} else if err != nil {
		return nil, err
	}
	var records []*record.Record
	for _, statement := range script.Stmts {
		r, err := readStatement(statement, nil)
		if err == nil {
			err = complete(r)
		}
		if err != nil {
			return nil, lineError{int(statement.Pos().Line()), err}
		}
		records = append(records, &record.Record{Request: *r})
	}
	return records, nil
}

// stripPrompt removes the "$ " that documentation puts in front of a command,
// but only of the first, since later lines may be inside a quoted body.
func stripPrompt(text string) string {
	start := len(leadingComments.FindString(text))
	return text[:start] + prompt.ReplaceAllString(text[start:], "")
}

func readStatement(statement *syntax.Stmt, stdin []byte) (*capture.Request, error) {
	if pipe, ok := statement.Cmd.(*syntax.BinaryCmd); ok && pipe.Op == syntax.Pipe {
		if printed, err := evaluatePrint(pipe.X); err == nil {
			return readStatement(pipe.Y, []byte(printed))
		}
		return readStatement(pipe.X, stdin) // as in curl ... | jq
	}
	args, err := arguments(statement)
	if err != nil {
		return nil, err
	}
	for _, redirect := range statement.Redirs {
		stdin, err = redirected(redirect, stdin)
		if err != nil {
			return nil, err
		}
	}
	switch strings.TrimSuffix(path.Base(args[0]), ".exe") {
	case "curl":
		return readCurl(args[1:], stdin)
	case "http", "https":
		return readHTTPie(args[1:], stdin)
	}
	return nil, hint.New(fmt.Sprintf("%.40q is not curl, and nothing is run", args[0]),
		"give only the curl command, with its body written in it")
}

func redirected(redirect *syntax.Redirect, stdin []byte) ([]byte, error) {
	switch {
	case redirect.Op == syntax.RdrIn:
		return nil, errReadsFile
	case redirect.Op == syntax.WordHdoc:
		text, err := evaluate(redirect.Word.Parts, false)
		return []byte(text + "\n"), err
	case redirect.Hdoc != nil:
		var text bytes.Buffer
		for _, part := range redirect.Hdoc.Parts {
			literal, ok := part.(*syntax.Lit)
			if !ok {
				return nil, errExpands
			}
			text.WriteString(literal.Value)
		}
		return text.Bytes(), nil
	}
	return stdin, nil
}

var (
	errReadsFile = hint.New("the command reads a local file, which an import never does",
		"write the content in the command, with --data-raw")
	errExpands = hint.New("the command needs a shell to work out a value, and nothing is run",
		"write the value in its place, in single quotes")
)

func arguments(statement *syntax.Stmt) ([]string, error) {
	call, ok := statement.Cmd.(*syntax.CallExpr)
	if !ok || len(call.Args) == 0 {
		return nil, hint.New("this is not a plain command", "give one curl command to a line, with the URL in quotes")
	}
	if statement.Background {
		return nil, hint.New("an unquoted & cuts the command short", "put the URL in quotes")
	}
	args := make([]string, len(call.Args))
	for i, arg := range call.Args {
		var err error
		args[i], err = evaluate(arg.Parts, false)
		if err != nil {
			return nil, err
		}
	}
	return args, nil
}

var (
	unquotedEscape = regexp.MustCompile(`(?s)\\(.)`)
	quotedEscape   = regexp.MustCompile(`\\([$"\\` + "`" + `])`)
)

// evaluate removes the quoting from a word. A variable stays as it is written,
// since documentation uses them as placeholders, so expand.Literal does not fit.
func evaluate(parts []syntax.WordPart, quoted bool) (string, error) {
	var out strings.Builder
	for _, part := range parts {
		var text string
		var err error
		switch part := part.(type) {
		case *syntax.Lit:
			escape := unquotedEscape
			if quoted {
				escape = quotedEscape
			}
			text = escape.ReplaceAllString(part.Value, "$1")
		case *syntax.SglQuoted:
			text = part.Value
			if part.Dollar {
				text = unescapeC(text)
			}
		case *syntax.DblQuoted:
			text, err = evaluate(part.Parts, true)
		case *syntax.ParamExp:
			err = syntax.NewPrinter().Print(&out, part)
		case *syntax.CmdSubst:
			err = errExpands
			if len(part.Stmts) == 1 {
				text, err = evaluatePrint(part.Stmts[0])
				text = strings.TrimRight(text, "\n")
			}
		default:
			err = errExpands
		}
		if err != nil {
			return "", err
		}
		out.WriteString(text)
	}
	return out.String(), nil
}

// evaluatePrint works out what a printf or echo of constants would print.
func evaluatePrint(statement *syntax.Stmt) (string, error) {
	args, err := arguments(statement)
	switch {
	case err != nil || len(statement.Redirs) > 0:
	case len(args) == 2 && args[0] == "printf" && !strings.Contains(strings.ReplaceAll(args[1], "%%", ""), "%"):
		return unescapeC(strings.ReplaceAll(args[1], "%%", "%")), nil
	case len(args) == 3 && (args[0] == "printf" && args[1] == "%s" || args[0] == "echo" && args[1] == "-n"):
		return args[2], nil
	case len(args) == 2 && args[0] == "echo":
		return args[1] + "\n", nil
	}
	return "", errExpands
}

var escapeC = regexp.MustCompile(`\\([0-7]{1,3}|x[0-9a-fA-F]{1,2}|u[0-9a-fA-F]{1,4}|U[0-9a-fA-F]{1,8}|[abeEfnrtv\\'"?])`)

// unescapeC undoes the escapes of $'...' and printf. Unlike a shell it keeps a
// NUL. expand.Format gets one escape at a time, since it would stop at \c and
// take an 8 or a 9 for part of an octal number.
func unescapeC(text string) string {
	var config expand.Config
	return escapeC.ReplaceAllStringFunc(text, func(escape string) string {
		if code, err := strconv.ParseUint(escape[1:], 8, 16); err == nil {
			return string([]byte{byte(code)}) // past \377 a shell wraps, and expand does not
		}
		plain, _, _ := expand.Format(&config, escape, nil) // only a % can make it fail
		return plain
	})
}
