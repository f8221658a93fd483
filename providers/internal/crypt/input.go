package crypt

import (
	"bytes"
	"slices"
)

// Input is the signed string in parts, which spares copying a large body.
// A nil part stands for the secret.
type Input [][]byte

func InputOf(text string) Input {
	return Input{append([]byte{}, text...)}
}

func (m Input) Size() (total int) {
	for _, part := range m {
		total += len(part)
	}
	return total
}

func (m Input) Join(secret string) []byte {
	parts := slices.Clone(m)
	for i, part := range parts {
		if part == nil {
			parts[i] = []byte(secret)
		}
	}
	return bytes.Join(parts, nil)
}

// NonNil keeps an empty part from standing for the secret.
func NonNil(part []byte) []byte {
	if part == nil {
		return []byte{}
	}
	return part
}
