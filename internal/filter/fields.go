package filter

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"
)

// Condition is one test of a request: a Text, AppState, AppStatus, Since or IDRange.
type Condition interface{ isCondition() }

// Text matches the whole of a field. In Pattern, * stands for anything, and the case of ASCII letters is ignored.
type Text struct {
	Field   TextField
	Pattern string
}

// TextField is a part of a record that Text can match.
type TextField int

// The text fields.
const (
	Provider TextField = iota
	Verdict
	Cause
	Event
	Method
	Path
	DeliveryID
)

// AppState matches by what became of the request at the app.
type AppState string

// The states. All but AppMissed are about the last attempt.
const (
	AppAccepted AppState = "accepted"
	AppRefused  AppState = "refused"
	AppDown     AppState = "down"   // it got no answer
	AppNone     AppState = "none"   // there was no attempt
	AppMissed   AppState = "missed" // due at the app, and no attempt has had an answer
)

// AppStatus matches the status of the app's last answer, from Low to High inclusive.
type AppStatus struct{ Low, High int }

// IDRange matches the ids from Low to High inclusive.
type IDRange struct{ Low, High int64 }

// Since matches what arrived at or after its Start.
type Since struct {
	at  time.Time
	ago time.Duration
}

// Start returns the earliest time that matches. For an age it moves with now.
func (s Since) Start(now time.Time) time.Time {
	if s.ago > 0 {
		return now.Add(-s.ago)
	}
	return s.at
}

func (Text) isCondition()      {}
func (AppState) isCondition()  {}
func (AppStatus) isCondition() {}
func (IDRange) isCondition()   {}
func (Since) isCondition()     {}

// field is a name before a colon. parse returns the conditions of which a value needs any one.
type field struct {
	name  string
	parse func(value string) ([]Condition, error)
}

var fields = []field{
	{"provider", textField(Provider)},
	{"verdict", verdictField},
	{"cause", textField(Cause)},
	{"event", eventField},
	{"method", textField(Method)},
	{"path", pathField},
	{"app", appField},
	{"since", sinceField},
	{"id", idField},
	{"delivery", textField(DeliveryID)},
}

func textField(f TextField) func(string) ([]Condition, error) {
	return func(value string) ([]Condition, error) { return []Condition{Text{f, value}}, nil }
}

// eventField lets "issues" find "issues.opened".
func eventField(value string) ([]Condition, error) {
	return []Condition{Text{Event, value}, Text{Event, value + ".*"}}, nil
}

func pathField(value string) ([]Condition, error) {
	if !strings.HasPrefix(value, "/") {
		value = "*" + value
	}
	return []Condition{Text{Path, value + "*"}}, nil
}

func verdictField(value string) ([]Condition, error) {
	statuses := []string{"pass", "stale", "fail", "unchecked", "unsigned"}
	if !slices.Contains(statuses, strings.ToLower(value)) && !strings.Contains(value, "*") {
		return nil, fmt.Errorf("a verdict is one of %s", strings.Join(statuses, ", "))
	}
	return []Condition{Text{Verdict, value}}, nil
}

func appField(value string) ([]Condition, error) {
	value = strings.ToLower(value)
	switch state := AppState(value); state {
	case AppAccepted, AppRefused, AppDown, AppNone, AppMissed:
		return []Condition{state}, nil
	}
	low, lowErr := strconv.Atoi(strings.ReplaceAll(value, "x", "0"))
	high, _ := strconv.Atoi(strings.ReplaceAll(value, "x", "9"))
	if lowErr != nil || low < 100 || high > 599 {
		return nil, fmt.Errorf("give a status such as 200 or 4xx, or accepted, refused, down, missed or none")
	}
	return []Condition{AppStatus{low, high}}, nil
}

func sinceField(value string) ([]Condition, error) {
	ago, err := time.ParseDuration(value)
	if days, ok := strings.CutSuffix(value, "d"); ok {
		ago, err = time.ParseDuration(days + "h")
		ago *= 24
	}
	if err == nil && ago > 0 {
		return []Condition{Since{ago: ago}}, nil
	}
	for _, layout := range []string{time.RFC3339, time.DateOnly} {
		if at, err := time.ParseInLocation(layout, value, time.Local); err == nil {
			return []Condition{Since{at: at}}, nil
		}
	}
	return nil, fmt.Errorf("give an age such as 10m, 2h or 3d, or a date such as 2026-03-01")
}

func idField(value string) ([]Condition, error) {
	first, last, isRange := strings.Cut(value, "-")
	if !isRange {
		last = first
	}
	low, lowErr := strconv.ParseInt(first, 10, 64)
	high, highErr := strconv.ParseInt(last, 10, 64)
	if lowErr != nil || highErr != nil {
		return nil, fmt.Errorf("give an id such as 7, or a range such as 7-12")
	}
	return []Condition{IDRange{low, high}}, nil
}
