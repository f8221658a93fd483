package textutil

import (
	"fmt"
	"iter"
	"slices"
	"strconv"
	"strings"
	"time"
)

// Pick finds a choice by name, in any letter case.
func Pick[T any](what string, text []byte, choices []T, nameOf func(T) string) (T, error) {
	names := make([]string, len(choices))
	for i, choice := range choices {
		if names[i] = nameOf(choice); strings.EqualFold(names[i], string(text)) {
			return choice, nil
		}
	}
	var none T
	return none, OneOf(what, string(text), names)
}

func Capitalise(text string) string {
	for _, word := range []string{"the ", "body ", "query "} {
		if strings.HasPrefix(text, word) {
			return strings.ToUpper(text[:1]) + text[1:]
		}
	}
	return text
}

func JoinWords(words []string, conjunction string) string {
	if last := len(words) - 1; last > 0 {
		return strings.Join(words[:last], ", ") + " " + conjunction + " " + words[last]
	}
	return strings.Join(words, "")
}

// Permutations yields each order of items, in a slice that it reuses.
func Permutations[T any](items []T) iter.Seq[[]T] {
	return func(yield func([]T) bool) {
		order := slices.Clone(items)
		var place func(int) bool
		place = func(i int) bool {
			if i >= len(order)-1 {
				return yield(order)
			}
			for j := i; j < len(order); j++ {
				order[i], order[j] = order[j], order[i]
				if !place(i + 1) {
					return false
				}
				order[i], order[j] = order[j], order[i]
			}
			return true
		}
		place(0)
	}
}

func IsDigits(text string) bool {
	return text != "" && strings.Trim(text, "0123456789") == ""
}

func ContainsAny(text string, words ...string) bool {
	for _, word := range words {
		if strings.Contains(text, word) {
			return true
		}
	}
	return false
}

// A name or id comes from the sender, who may make it as long as the body.
const MaxLabel = 200

func Clip(text string, most int) string {
	if len(text) <= most {
		return text
	}
	return strings.ToValidUTF8(text[:most], "") + "…"
}

func OneOf(what, name string, choices []string) error {
	if slices.Contains(choices, name) {
		return nil
	}
	return fmt.Errorf("unknown %s %q; choose from %s", what, name, strings.Join(choices, ", "))
}

// Duration writes a duration for a sentence: "6m40s", "2h5m", "3 days".
func Duration(d time.Duration) string {
	switch d = d.Abs(); {
	case d >= 48*time.Hour:
		return fmt.Sprintf("%d days", d/(24*time.Hour))
	case d >= time.Hour:
		return fmt.Sprintf("%dh%02dm", d/time.Hour, d%time.Hour/time.Minute)
	case d >= time.Minute && d.Round(time.Second)%time.Minute == 0:
		return fmt.Sprintf("%d min", d.Round(time.Second)/time.Minute)
	case d >= time.Minute:
		return d.Round(time.Second).String()
	}
	return strconv.FormatFloat(d.Round(100*time.Millisecond).Seconds(), 'f', -1, 64) + " s"
}

// And joins the phrases that are not empty.
func And(phrases ...string) string {
	return JoinWords(slices.DeleteFunc(phrases, func(phrase string) bool { return phrase == "" }), "and")
}

func Unique(texts []string) []string {
	seen := map[string]bool{}
	return slices.DeleteFunc(slices.Clone(texts), func(text string) bool {
		repeated := seen[text]
		seen[text] = true
		return repeated
	})
}
