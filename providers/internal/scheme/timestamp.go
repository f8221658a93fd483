package scheme

import (
	"fmt"
	"strconv"
	"time"

	"github.com/hookeye/hookeye/providers/internal/textutil"
)

// Duration is a length of time in a description, such as "5m".
type Duration struct{ time.Duration }

func (d *Duration) UnmarshalText(text []byte) (err error) {
	if d.Duration, err = time.ParseDuration(string(text)); err != nil || d.Duration < 0 {
		return fmt.Errorf(`%q is not a length of time; write it like "10s" or "5m"`, text)
	}
	return nil
}

// TimeFormat is how a signed timestamp is written.
type TimeFormat struct{ Name string }

var (
	UnixSeconds = TimeFormat{"unix"}
	UnixMillis  = TimeFormat{"unix-ms"}
	unixEither  = TimeFormat{"unix-auto"} // seconds or milliseconds, by length
	RFC3339     = TimeFormat{"rfc3339"}
)

const (
	millisDigits = 13
	IsoMillis    = "2006-01-02T15:04:05.000Z"
)

func (f *TimeFormat) UnmarshalText(text []byte) (err error) {
	*f, err = textutil.Pick("timestamp format", text, []TimeFormat{UnixSeconds, UnixMillis, unixEither, RFC3339},
		func(f TimeFormat) string { return f.Name })
	return err
}

func (f TimeFormat) Parse(text string) (time.Time, bool) {
	if f == RFC3339 {
		at, err := time.Parse(time.RFC3339, text)
		return at, err == nil
	}
	count, err := strconv.ParseInt(text, 10, 64)
	if f.inMillis(text) {
		return time.UnixMilli(count), err == nil
	}
	return time.Unix(min(count, 1<<40), 0), err == nil
}

// Format writes at in the style of the value that it replaces.
func (f TimeFormat) Format(at time.Time, previous string) string {
	switch {
	case f == RFC3339 && len(previous) == len("2006-01-02T15:04:05Z"):
		return at.UTC().Format(time.RFC3339)
	case f == RFC3339:
		return at.UTC().Format(IsoMillis)
	case f.inMillis(previous):
		return strconv.FormatInt(at.UnixMilli(), 10)
	}
	return strconv.FormatInt(at.Unix(), 10)
}

func (f TimeFormat) inMillis(text string) bool {
	return f == UnixMillis || f == unixEither && len(text) >= millisDigits
}
