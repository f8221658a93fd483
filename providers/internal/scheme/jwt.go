package scheme

import (
	"bytes"
	"cmp"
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

func (j *JWT) allowed(s *Scheme) []jose.SignatureAlgorithm {
	names := []jose.SignatureAlgorithm{joseName(s.Algorithm)}
	for _, a := range j.Algorithms {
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
	c.verify = func(k crypt.Key, signature []byte) bool {
		parsed, err := jose.ParseSignedCompact(t.Signed+"."+base64.RawURLEncoding.EncodeToString(signature), allowed)
		if err == nil && k.Public != nil {
			_, err = parsed.Verify(k.Public)
		} else if err == nil {
			_, err = parsed.Verify(joseKey(k))
		}
		return err == nil
	}
	switch named, _ := expr.JSONValue(t.Header, "alg"); {
	case !ok:
		c.Malformed = textutil.Capitalise(s.Signature.Phrase()) + " is not a JWS of three segments."
	case s.Signature.Kind == expr.Body && v.Content().Changed():
		c.Malformed = "The JWS is compressed, or not in plain ASCII."
	case !slices.Contains(allowed, jose.SignatureAlgorithm(named)):
		c.Malformed = fmt.Sprintf("The JWS names the algorithm %q, not %s.", textutil.Clip(named, 20), allowed[0])
	}
	payload := message.NewDocument(t.Payload)
	for _, name := range slices.Sorted(maps.Keys(s.JWT.Claims)) {
		sent, _ := payload.Get(gjson.Escape(name))
		if want, _ := s.JWT.Claims[name].Render(scope{View: v, scheme: s}.get, nil); sent != want {
			c.BodyMismatch = cmp.Or(c.BodyMismatch, fmt.Sprintf("The token's claim %s is not %s.", name, describeTemplate(s.JWT.Claims[name], s)))
		}
	}
	return []Claim{c}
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
