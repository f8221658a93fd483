package safe

import "unicode/utf8"

// Shorten keeps about limit bytes of a longer text: its start, and its end,
// where a message has its hint. An ellipsis stands for the rest.
func Shorten(text string, limit int) string {
	if len(text) <= limit {
		return text
	}
	head, tail := limit-limit/4, len(text)-limit/4
	for range utf8.UTFMax - 1 {
		if head > 0 && !utf8.RuneStart(text[head]) {
			head--
		}
		if tail < len(text) && !utf8.RuneStart(text[tail]) {
			tail++
		}
	}
	return text[:head] + "…" + text[tail:]
}
