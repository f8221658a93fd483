package cli

import (
	"strconv"
	"strings"
	"time"

	"github.com/hookeye/hookeye/internal/record"
	"github.com/hookeye/hookeye/internal/safe"
	"github.com/hookeye/hookeye/internal/store"
)

// printRecord prints a record as JSON, or as its line in a list.
func (a *app) printRecord(r *record.Record, asJSON bool) error {
	if asJSON {
		return a.printJSON(a.project.JSON(r))
	}
	_, err := a.out.Write(a.appendSummary(nil, store.Summarise(r)))
	return err
}

// appendSummary writes a request's line. The listener does this for every
// request, so it avoids fmt, which is slow.
func (a *app) appendSummary(line []byte, s store.Summary) []byte {
	column := func(text string, width int) {
		line = append(line, safe.Line(text)...)
		for n := len([]rune(text)); n < width; n++ {
			line = append(line, ' ')
		}
		line = append(line, ' ')
	}
	column(strconv.FormatInt(s.ID, 10), 4)
	line = append(s.ReceivedAt.Local().AppendFormat(line, time.DateTime), ' ', ' ')
	column(string(s.Status), 9)
	column(s.Provider, 11)
	column(strings.TrimSpace(s.Event+" "+s.Times()), 26)
	column(s.Outcome(), 4)
	column(s.Method, 0)
	column(a.project.MaskURL(s.Provider, s.Path), 0)
	if s.Cause != "" {
		column("("+string(s.Cause)+")", 0)
	}
	line[len(line)-1] = '\n'
	return line
}
