package hint

// Nearest returns the choice that a word is most likely a misspelling of, or "" if none is close.
// It allows one slip in a short word, and two in a longer one.
func Nearest(word string, choices []string) string {
	nearest, allowed := "", 1
	if len(word) > 5 {
		allowed = 2
	}
	for _, choice := range choices {
		if max(len(word)-len(choice), len(choice)-len(word)) > allowed {
			continue
		}
		if slips := distance(word, choice); slips <= allowed {
			nearest, allowed = choice, slips-1
		}
	}
	return nearest
}

// distance counts the bytes to add, drop, change or swap with their neighbour.
func distance(a, b string) int {
	d := make([][]int, len(a)+1)
	for i := range d {
		d[i] = make([]int, len(b)+1)
		for j := range d[i] {
			switch {
			case i == 0 || j == 0:
				d[i][j] = i + j
			case a[i-1] == b[j-1]:
				d[i][j] = d[i-1][j-1]
			case i > 1 && j > 1 && a[i-1] == b[j-2] && a[i-2] == b[j-1]:
				d[i][j] = 1 + min(d[i-1][j], d[i][j-1], d[i-2][j-2])
			default:
				d[i][j] = 1 + min(d[i-1][j], d[i][j-1], d[i-1][j-1])
			}
		}
	}
	return d[len(a)][len(b)]
}
