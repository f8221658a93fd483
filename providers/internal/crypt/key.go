package crypt

import (
	"bytes"
	"crypto"
	"crypto/ecdsa"
	"crypto/ed25519"
	"crypto/rsa"
	"crypto/sha1"
	"crypto/x509"
	"encoding/base64"
	"encoding/hex"
	"fmt"
	"regexp"
	"strings"

	"github.com/hookeye/hookeye/providers/internal/textutil"
	"github.com/hookeye/hookeye/providers/internal/verdict"
)

// Key is a secret made ready for one scheme.
type Key struct {
	Secret  verdict.Secret
	Bytes   []byte // the HMAC key, the token, or what stands for ${secret}
	Public  crypto.PublicKey
	Private crypto.Signer
}

// Derivation turns a secret's text into key bytes.
type Derivation struct {
	Name   string
	Derive func(string) ([]byte, error)
}

var htmlUnescaper = strings.NewReplacer("&amp;", "&", "&lt;", "<", "&gt;", ">", "&quot;", `"`, "&#039;", "'", "&#39;", "'")

// Derivations are all that a description can name, the default first.
var Derivations = []Derivation{
	{"text", func(text string) ([]byte, error) { return []byte(text), nil }},
	{"hex", hex.DecodeString},
	{"base64", decodeBase64Key},
	{"sha1", func(text string) ([]byte, error) { sum := sha1.Sum([]byte(text)); return sum[:], nil }},
	{"html-unescaped", func(text string) ([]byte, error) { return []byte(htmlUnescaper.Replace(text)), nil }},
}

// decodeBase64Key ignores spare bits in the last character, as the providers' libraries do.
func decodeBase64Key(text string) ([]byte, error) {
	return base64.RawStdEncoding.DecodeString(strings.NewReplacer("-", "+", "_", "/").Replace(strings.TrimRight(text, "=")))
}

// IsText reports whether the secret is the key as it stands.
func (d Derivation) IsText() bool { return d.Name == Derivations[0].Name }

// UnmarshalText parses the value in a description.
func (d *Derivation) UnmarshalText(text []byte) (err error) {
	*d, err = textutil.Pick("key derivation", text, Derivations, func(d Derivation) string { return d.Name })
	return err
}

// FamilyOf returns the family that can use a public key, or "".
func FamilyOf(public crypto.PublicKey) Family {
	switch public.(type) {
	case *rsa.PublicKey:
		return RSA
	case *ecdsa.PublicKey:
		return ECDSA
	case ed25519.PublicKey:
		return Ed25519
	}
	return ""
}

// IsPEM reports whether text holds a PEM block.
func IsPEM(text string) bool {
	return strings.Contains(text, "-----BEGIN ")
}

var (
	pemBlock = regexp.MustCompile(`(?s)-----BEGIN [A-Z0-9 ]+-----(.*?)-----END `)
	// What indenting, JSON and .env files leave in a PEM body.
	pemNoise = strings.NewReplacer(`\\n`, "", `\n`, "", `\r`, "", `\/`, "/",
		"\n", "", "\r", "", " ", "", "\t", "", "\u00a0", "", `"`, "")
)

// ParseKeyPair reads a certificate, public key or private key: as PEM, however
// it was pasted, or as bare base64 or hex. 32 bare bytes are an Ed25519 public
// key unless isSeed says otherwise.
func ParseKeyPair(text string, isSeed bool) (crypto.PublicKey, crypto.Signer) {
	bodies := []string{text}
	for _, block := range pemBlock.FindAllStringSubmatch(text, -1) {
		bodies = append(bodies, block[1])
	}
	var first crypto.PublicKey
	for _, body := range bodies {
		body = pemNoise.Replace(body)
		der, err := hex.DecodeString(body)
		if err != nil {
			der, _ = DecodeAnyBase64(body)
		}
		public, private := parseDER(der, isSeed)
		if private != nil {
			return private.Public(), private
		}
		if first == nil {
			first = public // a chain starts with its leaf
		}
	}
	return first, nil
}

func parseDER(der []byte, isSeed bool) (crypto.PublicKey, crypto.Signer) {
	switch {
	case len(der) == ed25519.SeedSize && isSeed:
		return nil, ed25519.NewKeyFromSeed(der)
	case len(der) == ed25519.PublicKeySize:
		return ed25519.PublicKey(der), nil
	case len(der) == ed25519.PrivateKeySize:
		if private := ed25519.NewKeyFromSeed(der[:ed25519.SeedSize]); bytes.Equal(private, der) {
			return nil, private
		}
	}
	if certificate, err := x509.ParseCertificate(der); err == nil {
		return certificate.PublicKey, nil
	}
	if public, err := x509.ParsePKIXPublicKey(der); err == nil {
		return public, nil
	}
	if private, err := x509.ParsePKCS1PrivateKey(der); err == nil {
		return nil, private
	}
	if public, err := x509.ParsePKCS1PublicKey(der); err == nil {
		return public, nil
	}
	if private, err := x509.ParseECPrivateKey(der); err == nil {
		return nil, private
	}
	private, _ := x509.ParsePKCS8PrivateKey(der)
	signer, _ := private.(crypto.Signer)
	return nil, signer
}

// Weakness warns of a key so short that anyone could have made the signature.
func (k Key) Weakness() string {
	if public, ok := k.Public.(*rsa.PublicKey); ok && public.N.BitLen() < 1024 {
		return fmt.Sprintf(" The key is weak (%d-bit RSA), so a match proves little.", public.N.BitLen())
	}
	return ""
}
