package store

import "slices"

// Unanswered matches the requests that were forwarded and have no attempt yet:
// the app still has them, or their listener was killed.
func Unanswered() Filter {
	is := func(state string) term { return term{alternatives: []predicate{{sql: appStates[state]}}} }
	return Filter{terms: []term{is("missed"), is("none")}}
}

// OnlyMissed reports whether the filter requires app:missed.
func (f Filter) OnlyMissed() bool {
	return slices.ContainsFunc(f.terms, func(t term) bool {
		return !t.negated && len(t.alternatives) == 1 && t.alternatives[0].sql == appStates["missed"]
	})
}
