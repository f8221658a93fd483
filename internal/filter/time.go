package filter

import (
	"errors"
	"slices"
	"strings"
	"time"
)

// Since matches what arrived at or after its Start.
type Since struct{ instant }

// Start returns the earliest time that matches. For an age or "today" it moves with now.
func (s Since) Start(now time.Time) time.Time { return s.resolve(now) }

// Until matches what arrived before its End.
type Until struct{ instant }

// End returns the first time that does not match. A day is included whole.
func (u Until) End(now time.Time) time.Time {
	if u.wholeDay {
		return u.resolve(now).AddDate(0, 0, 1)
	}
	return u.resolve(now).Add(time.Millisecond)
}

// instant is a fixed time, else an age, else the start of a day counted back from today.
type instant struct {
	at       time.Time
	ago      time.Duration
	daysBack int
	wholeDay bool
}

func (i instant) resolve(now time.Time) time.Time {
	switch {
	case !i.at.IsZero():
		return i.at
	case i.ago > 0:
		return now.Add(-i.ago)
	}
	year, month, day := now.Local().Date()
	return time.Date(year, month, day-i.daysBack, 0, 0, 0, 0, time.Local)
}

func sinceField(value string) ([]Condition, error) {
	i, err := parseInstant(value)
	return []Condition{Since{i}}, err
}

func untilField(value string) ([]Condition, error) {
	i, err := parseInstant(value)
	return []Condition{Until{i}}, err
}

func parseInstant(value string) (instant, error) {
	if back := slices.Index([]string{"today", "yesterday"}, strings.ToLower(value)); back >= 0 {
		return instant{daysBack: back, wholeDay: true}, nil
	}
	if ago := parseAge(value); ago > 0 {
		return instant{ago: ago}, nil
	}
	for _, layout := range []string{time.RFC3339, "2006-01-02T15:04:05", "2006-01-02T15:04", time.DateOnly} {
		if at, err := time.ParseInLocation(layout, value, time.Local); err == nil {
			return instant{at: at, wholeDay: layout == time.DateOnly}, nil
		}
	}
	return instant{}, errors.New("give an age such as 10m, 2h or 3d, today, yesterday, or a date such as 2026-03-01 or 2026-03-01T10:30")
}

// parseAge returns 0 for what is not an age.
func parseAge(value string) time.Duration {
	for unit, hours := range map[string]time.Duration{"d": 24, "w": 7 * 24} {
		if count, ok := strings.CutSuffix(value, unit); ok {
			ago, _ := time.ParseDuration(count + "h")
			return ago * hours
		}
	}
	ago, _ := time.ParseDuration(value)
	return ago
}
