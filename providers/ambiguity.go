package providers

import (
	"fmt"
	"slices"
	"strings"

	msg "github.com/hookeye/hookeye/internal/message"
)

// signsBody reports whether the signature covers every byte of the body, or every field in it.
func (s *scheme) signsBody() bool {
	return s.Function.signsBody || s.Signed.uses("body")
}

// signedParts lists the parts of this request that the check rests on.
func (s *scheme) signedParts(v *view) []source {
	parts := slices.Clone(s.Function.parts)
	for _, p := range s.Signed.pieces {
		parts = append(parts, p.source)
	}
	for _, from := range s.Timestamp {
		if _, ok := from.get(v); ok {
			parts = append(parts, from)
			break
		}
	}
	// Several signatures of one whole body are how senders rotate a secret.
	if s.signsBody() {
		return parts
	}
	for _, t := range s.When.tests {
		parts = append(parts, t.source)
	}
	return append(parts, s.Signature)
}

// ambiguousPart returns a signed part for which an app could read another value
// than the one that is verified and shown.
func (s *scheme) ambiguousPart(v *view) (source, msg.Ambiguity) {
	if s.Algorithm.family == familyToken {
		return source{}, msg.Unambiguous
	}
	for _, part := range s.signedParts(v) {
		if found := s.checkPart(part, v); found != msg.Unambiguous {
			return part, found
		}
	}
	return source{}, msg.Unambiguous
}

func (s *scheme) checkPart(part source, v *view) msg.Ambiguity {
	switch carrier := v.Content; {
	case part.kind == "header":
		// A proxy may send a header twice. Where the body is signed too, only two values are a risk.
		values := part.all(v)
		if len(values) > 1 && (!s.signsBody() || len(slices.Compact(values)) > 1) {
			return msg.Repeated
		}
	case part.kind == "query" && !s.Signed.uses("url", "target"):
		return v.CheckQuery(part.name)
	case s.signsBody():
	case part.kind == "form" && s.LastFieldCounts:
	case part.kind == "form" && (carrier().Carrier == msg.Form || carrier().Carrier == msg.Multipart):
		return v.CheckField(part.name)
	case part.kind == "json" && carrier().Carrier == msg.JSON:
		return v.CheckJSON(part.name)
	case part.kind == "json" && v.json() != nil:
		return s.checkEmbeddedJSON(part.name, v)
	case part.kind == "xml" && v.xml() != nil:
		return v.CheckXML(v.xml(), part.name)
	}
	return msg.Unambiguous
}

// checkEmbeddedJSON is for JSON inside a form or a JWS. No built-in provider that
// signs single values sends them so, but a user's own may.
func (s *scheme) checkEmbeddedJSON(path string, v *view) msg.Ambiguity {
	top, _, _ := strings.Cut(path, ".")
	_, alsoAField := v.Content().Fields.Get(top)
	if !s.custom || alsoAField {
		return msg.TwoCarriers
	}
	if found := s.checkPart(v.payloadSource(), v); found != msg.Unambiguous {
		return found
	}
	return v.json().Check(path)
}

// markAmbiguous makes a claim malformed, unless found is Unambiguous.
func (c *claim) markAmbiguous(what string, found msg.Ambiguity) {
	if found == msg.Unambiguous {
		return
	}
	c.malformed = fmt.Sprintf("%s %s.", capitalise(what), found)
	// Undoing an encoding may yet prove a cause. Nothing undoes a second value.
	c.ambiguous = found != msg.Encoded && found != msg.Malformed
}

func ambiguousVerdict(claims []claim) (Verdict, bool) {
	i := slices.IndexFunc(claims, func(c claim) bool { return c.ambiguous })
	if i < 0 {
		return Verdict{}, false
	}
	return Verdict{
		Status: Fail, Cause: SignatureMalformed, Detail: claims[i].malformed,
		Fix: "Do not trust it: an app could verify one value and act on another. If the provider sent it, find what rewrites it on the way.",
	}, true
}
