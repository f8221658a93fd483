package draw

import (
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/charmbracelet/x/ansi"
)

// The longest emoji has 35 bytes.
const maxCellBytes = 64

// firstCluster measures the character that text starts with, as ansi.StringWidth does.
func firstCluster(text string) (size, cells int) {
	if text[0] < utf8.RuneSelf && (len(text) == 1 || text[1] < utf8.RuneSelf) {
		return 1, 1
	}
	cluster, cells := ansi.FirstGraphemeCluster(text, ansi.GraphemeWidth)
	return len(cluster), cells
}

// fitting returns how many bytes of text fit in width, and the cells that they take. It reads no further.
func fitting(text string, width int) (size, cells int) {
	for size < len(text) {
		nextSize, nextCells := firstCluster(text[size:])
		if cells+nextCells > width {
			break
		}
		size, cells = size+nextSize, cells+nextCells
	}
	return size, cells
}

// boundCells spells out combining and zero-width characters that pile up in
// one cell, so that a row's width also limits its bytes.
func boundCells(text string) string {
	var out strings.Builder
	copied, inCell := 0, 0
	for i := 0; i < len(text); {
		size, cells := firstCluster(text[i:])
		if cells > 0 {
			inCell = 0
		}
		inCell += size
		if inCell > maxCellBytes {
			out.WriteString(text[copied:i])
			spellOut(&out, text[i:i+size])
			copied = i + size
		}
		i += size
	}
	if copied == 0 {
		return text
	}
	return out.String() + text[copied:]
}

func spellOut(out *strings.Builder, text string) {
	var buffer [12]byte
	for _, r := range text {
		if r < utf8.RuneSelf {
			out.WriteRune(r)
			continue
		}
		quoted := strconv.AppendQuoteRuneToASCII(buffer[:0], r)
		out.Write(quoted[1 : len(quoted)-1])
	}
}
