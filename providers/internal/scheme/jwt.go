package scheme

import (
	"bytes"
	"encoding/base64"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/go-jose/go-jose/v4"
	"github.com/tidwall/gjson"
	"github.com/tidwall/sjson"

	"github.com/hookeye/hookeye/capture"
	"github.com/hookeye/hookeye/internal/message"
	"github.com/hookeye/hookeye/providers/internal/crypt"
	"github.com/hookeye/hookeye/providers/internal/expr"
	"github.com/hookeye/hookeye/providers/internal/textutil"
)

// JWT is a signature that is a compact JWS. The description chooses the algorithm, never the token.
type JWT struct {
	// Algorithms are allowed besides the scheme's own, and take the same kind of key.
	Algorithms []crypt.Algorithm `toml:"algorithms"`
	// Claims are what the payload must say. One such as "${body|sha256|hex}" binds the request to the token.
	Claims map[string]expr.Template `toml:"claims"`
}

type jwtLayout struct{}

// joseName returns an algorithm as a JWS header names it, or "" if none can.
func joseName(a crypt.Algorithm) jose.SignatureAlgorithm {
	if a.Family == crypt.Ed25519 {
		return jose.EdDSA
	}
	prefix := map[crypt.Family]string{crypt.HMAC: "HS", crypt.RSA: "RS", crypt.ECDSA: "ES"}[a.Family]
	if prefix == "" || a.Hash.Size() < 32 {
		return ""
	}
	return jose.SignatureAlgorithm(fmt.Sprint(prefix, a.Hash.Size()*8))
}

func (j *JWT) algorithms(s *Scheme) []crypt.Algorithm {
	return append([]crypt.Algorithm{s.Algorithm}, j.Algorithms...)
}

func (j *JWT) allowed(s *Scheme) (names []jose.SignatureAlgorithm) {
	for _, a := range j.algorithms(s) {
		names = append(names, joseName(a))
	}
	return names
}

func (j *JWT) check(s *Scheme) error {
	other := s.Content
	other.JWT = nil
	switch {
	case !other.isZero():
		return errors.New("a JWT says itself what is signed; bind the request to it with claims, and remove signed and fields")
	case s.Algorithm.Family == crypt.PlainHash:
		return errors.New("a plain hash with no secret in it proves nothing; use an hmac- algorithm")
	case slices.Contains(j.allowed(s), ""):
		return errors.New("a JWT takes an hmac-, rsa- or ecdsa- algorithm with sha256, sha384 or sha512, or ed25519")
	case slices.ContainsFunc(j.Algorithms, func(a crypt.Algorithm) bool { return a.Family != s.Algorithm.Family }):
		return errors.New("a JWT's algorithms must all take the same kind of key")
	}
	for name, claim := range j.Claims {
		if claim.Uses(expr.Secret, expr.Fields) {
			return fmt.Errorf("the claim %s cannot hold ${secret} or ${fields}", name)
		}
	}
	return nil
}

// joseKey pads an HMAC key with the zeros that HMAC itself would add, since go-jose refuses short ones.
func joseKey(k crypt.Key) []byte {
	const longestHash = 64
	return append(slices.Clip(k.Bytes), make([]byte, max(0, longestHash-len(k.Bytes)))...)
}

func (jwtLayout) token(s *Scheme, v *expr.View) (message.Token, bool) {
	if s.Signature.Kind == expr.Body {
		return v.Content().Token, v.Content().Carrier == message.JWS
	}
	field, _ := s.Signature.Get(v)
	return message.ParseJWS([]byte(strings.TrimPrefix(field, s.Prefix)))
}

func (l jwtLayout) present(s *Scheme, v *expr.View) bool {
	if s.Signature.Kind != expr.Body {
		field, _ := s.Signature.Get(v)
		return field != ""
	}
	t, ok := l.token(s, v)
	return ok && t.Signature != ""
}

func (l jwtLayout) claims(s *Scheme, v *expr.View) []Claim {
	t, ok := l.token(s, v)
	allowed := s.JWT.allowed(s)
	c := Claim{Inputs: []crypt.Input{crypt.InputOf(t.Signed)}, Signatures: []string{t.Signature}}
	named, _ := expr.JSONValue(t.Header, "alg")
	index := slices.Index(allowed, jose.SignatureAlgorithm(named))
	c.verify = func(k crypt.Key, signature []byte) bool {
		return index >= 0 && verifyToken(t, s.JWT.algorithms(s)[index], k, signature)
	}
	switch {
	case !ok:
		c.Malformed = textutil.Capitalise(s.Signature.Phrase()) + " is not a JWS of three segments."
	case s.Signature.Kind == expr.Body && v.Content().Changed():
		c.Malformed = "The JWS is compressed, or not in plain ASCII."
	case index < 0:
		c.Malformed = fmt.Sprintf("The JWS names the algorithm %q, not %s.", textutil.Clip(named, 20), allowed[0])
	case s.Algorithm.Family == crypt.ECDSA && parseStandard(t, s.JWT.algorithms(s)[index], nil) == nil:
		c.Malformed = "The JWS is padded, or its header has crit or a field of the wrong type."
	}
	c.BodyMismatch = s.JWT.unmetClaim(scope{View: v, scheme: s}, message.NewDocument(t.Payload))
	return []Claim{c}
}

// unmetClaim says which claim the payload lacks or has wrong, or returns "".
func (j *JWT) unmetClaim(sc scope, payload *message.Document) string {
	for _, name := range slices.Sorted(maps.Keys(j.Claims)) {
		claim := j.Claims[name]
		sent, present := payload.Get(gjson.Escape(name))
		want, _ := claim.Render(sc.get, nil)
		switch {
		case !present:
			return fmt.Sprintf("The token has no claim %s.", name)
		case sent != want && claim.Uses(expr.Body):
			return fmt.Sprintf("The token's claim %s does not match this body.", name)
		case sent != want:
			return fmt.Sprintf("The token's claim %s is not %s.", name, describeTemplate(claim, sc.scheme))
		}
	}
	return ""
}

// parseStandard returns nil for a token that go-jose refuses whatever its signature.
func parseStandard(t message.Token, a crypt.Algorithm, signature []byte) *jose.JSONWebSignature {
	compact := t.Signed + "." + base64.RawURLEncoding.EncodeToString(signature)
	parsed, err := jose.ParseSignedCompact(compact, []jose.SignatureAlgorithm{joseName(a)})
	if err != nil || gjson.GetBytes(t.Header, "crit").Exists() {
		return nil
	}
	return parsed
}

func verifyToken(t message.Token, a crypt.Algorithm, k crypt.Key, signature []byte) bool {
	parsed := parseStandard(t, a, signature)
	if parsed == nil {
		// Senders do pad segments, number their kid or use crit. Their signature is checked over the
		// text as sent, except ECDSA's, which only go-jose reads in the form that a JWS has.
		return a.Family != crypt.ECDSA && a.Matches(k, a.Digest(k, crypt.InputOf(t.Signed)), signature)
	}
	key := k.Public
	if key == nil {
		key = joseKey(k)
	}
	_, err := parsed.Verify(key)
	return err == nil
}

func (l jwtLayout) sign(s *Scheme, r *capture.Request, k crypt.Key) error {
	v := expr.NewView(r)
	t, ok := l.token(s, v)
	switch {
	case !ok && len(s.JWT.Claims) == 0:
		return fmt.Errorf("%s must be a JWS", s.Signature.Phrase())
	case !ok:
		t = message.Token{Header: []byte(`{"typ":"JWT"}`), Payload: []byte("{}")}
	}
	var err error
	for _, name := range slices.Sorted(maps.Keys(s.JWT.Claims)) {
		value, _ := s.JWT.Claims[name].Render(scope{View: v, scheme: s}.get, nil)
		t.Payload, err = sjson.SetBytes(t.Payload, gjson.Escape(name), value)
		if err != nil {
			return err
		}
	}
	compact, err := signToken(t, joseName(s.Algorithm), k)
	if err != nil {
		return err
	}
	cut := strings.LastIndexByte(compact, '.')
	signature, _ := message.DecodeBase64(compact[cut+1:])
	return s.Signature.Set(r, s.Prefix+compact[:cut+1]+s.Encoding.Encode(signature), "")
}

// signToken keeps the header's other fields, such as the id of the key.
func signToken(t message.Token, algorithm jose.SignatureAlgorithm, k crypt.Key) (string, error) {
	var options jose.SignerOptions
	decoder := json.NewDecoder(bytes.NewReader(t.Header))
	decoder.UseNumber()
	if err := decoder.Decode(&options.ExtraHeaders); err != nil {
		return "", fmt.Errorf("the JWS header is not a JSON object: %w", err)
	}
	delete(options.ExtraHeaders, "alg")
	key := jose.SigningKey{Algorithm: algorithm, Key: joseKey(k)}
	if k.Private != nil {
		key.Key = k.Private
	}
	signer, err := jose.NewSigner(key, &options)
	if err != nil {
		return "", err
	}
	signed, err := signer.Sign(t.Payload)
	if err != nil {
		return "", err
	}
	return signed.CompactSerialize()
}

func (l jwtLayout) place(s *Scheme, r *capture.Request, _ int, signature string) error {
	t, ok := l.token(s, expr.NewView(r))
	switch {
	case signature == "" && s.Signature.Kind != expr.Body:
		s.Signature.Remove(r)
		return nil
	case !ok:
		return fmt.Errorf("%s must be a JWS", s.Signature.Phrase())
	}
	return s.Signature.Set(r, s.Prefix+t.Signed+"."+signature, "")
}

func (jwtLayout) describe(s *Scheme) string {
	var claims []string
	for _, name := range slices.Sorted(maps.Keys(s.JWT.Claims)) {
		claims = append(claims, name+" is "+describeTemplate(s.JWT.Claims[name], s))
	}
	if len(claims) == 0 {
		return "the header and payload of a JWS"
	}
	return "a JWT in which " + textutil.JoinWords(claims, "and")
}
