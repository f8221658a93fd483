package providers

import (
	"bytes"
	"crypto"
	"crypto/ecdsa"
	"crypto/ed25519"
	"crypto/hmac"
	_ "crypto/md5" // for crypto.Hash.New
	"crypto/rand"
	"crypto/rsa"
	_ "crypto/sha1"   // for crypto.Hash.New
	_ "crypto/sha256" // for crypto.Hash.New
	_ "crypto/sha512" // for crypto.Hash.New
	"crypto/subtle"
	"hash"
	"slices"
	"strings"
)

type family string

const (
	familyHMAC    family = "hmac"
	familyHash    family = "hash" // a plain hash of a string that holds the secret
	familyRSA     family = "rsa"
	familyECDSA   family = "ecdsa"
	familyEd25519 family = "ed25519"
	familyToken   family = "token" // the secret itself, sent in clear
)

type algorithm struct {
	name   string
	family family
	hash   crypto.Hash
}

var algorithms = listAlgorithms()

func listAlgorithms() []algorithm {
	var list []algorithm
	for _, f := range []family{familyHMAC, familyHash, familyRSA, familyECDSA} {
		for _, h := range []crypto.Hash{crypto.SHA256, crypto.SHA1, crypto.SHA512, crypto.SHA384, crypto.SHA224, crypto.MD5} {
			name := strings.ToLower(strings.ReplaceAll(h.String(), "-", ""))
			if f != familyHash {
				name = string(f) + "-" + name
			}
			if f == familyHMAC || f == familyHash || h != crypto.MD5 && h != crypto.SHA224 {
				list = append(list, algorithm{name, f, h})
			}
		}
	}
	return append(list, algorithm{name: "ed25519", family: familyEd25519}, algorithm{name: "token", family: familyToken})
}

func (a *algorithm) UnmarshalText(text []byte) (err error) {
	*a, err = pick("algorithm", text, algorithms, func(a algorithm) string { return a.name })
	return err
}

// pick finds a choice by name, in any letter case.
func pick[T any](what string, text []byte, choices []T, nameOf func(T) string) (T, error) {
	names := make([]string, len(choices))
	for i, choice := range choices {
		if names[i] = nameOf(choice); strings.EqualFold(names[i], string(text)) {
			return choice, nil
		}
	}
	var none T
	return none, oneOf(what, string(text), names)
}

func (a algorithm) String() string {
	switch a.family {
	case familyEd25519:
		return "Ed25519"
	case familyToken:
		return "a token in clear"
	case familyHash:
		return "plain " + a.hash.String()
	}
	return strings.ToUpper(a.name)
}

func (a algorithm) asymmetric() bool {
	return a.family == familyRSA || a.family == familyECDSA || a.family == familyEd25519
}

// fits reports whether a signature of this many bytes could be of this algorithm.
func (a algorithm) fits(size int) bool {
	switch a.family {
	case familyHMAC, familyHash:
		return size == a.hash.Size()
	case familyEd25519:
		return size == ed25519.SignatureSize
	case familyRSA:
		return size >= 64
	}
	return size > 0
}

// message is the signed string in parts, which spares copying a large body.
// A nil part stands for the secret.
type message [][]byte

func messageOf(text string) message {
	return message{append([]byte{}, text...)}
}

func (m message) size() (total int) {
	for _, part := range m {
		total += len(part)
	}
	return total
}

func (m message) join(secret string) []byte {
	parts := slices.Clone(m)
	for i, part := range parts {
		if part == nil {
			parts[i] = []byte(secret)
		}
	}
	return bytes.Join(parts, nil)
}

// digest reduces the message to what a signature is compared with or made from.
func (a algorithm) digest(k key, m message) []byte {
	var h hash.Hash
	switch a.family {
	case familyToken:
		return k.bytes
	case familyEd25519:
		return m.join(string(k.bytes))
	case familyHMAC:
		h = hmac.New(a.hash.New, k.bytes)
	default:
		h = a.hash.New()
	}
	for _, part := range m {
		if part == nil {
			part = k.bytes
		}
		h.Write(part)
	}
	return h.Sum(nil)
}

func (a algorithm) matches(k key, digest, signature []byte) bool {
	switch public := k.public.(type) {
	case *rsa.PublicKey:
		return rsa.VerifyPKCS1v15(public, a.hash, digest, signature) == nil
	case *ecdsa.PublicKey:
		return ecdsa.VerifyASN1(public, digest, signature)
	case ed25519.PublicKey:
		return ed25519.Verify(public, digest, signature)
	}
	return !a.asymmetric() && subtle.ConstantTimeCompare(digest, signature) == 1
}

func (a algorithm) sign(k key, m message) ([]byte, error) {
	if !a.asymmetric() {
		return a.digest(k, m), nil
	}
	return k.private.Sign(rand.Reader, a.digest(k, m), a.hash)
}

// nonNil keeps an empty part from standing for the secret.
func nonNil(part []byte) []byte {
	if part == nil {
		return []byte{}
	}
	return part
}
