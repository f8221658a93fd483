package providers

import (
	"fmt"

	"github.com/dustin/go-humanize"

	"github.com/hookeye/hookeye/capture"
)

// bodyChange is one kind of thing that happens to a body on its way.
type bodyChange struct {
	cause    Cause
	variants func(*capture.Request) variants[[]byte]
	what     string
	fix      string
}

var bodyChanges = []bodyChange{
	{BodyLineEndings, lineEndingVariants, "The body's line endings changed after signing.",
		"Keep the body as bytes on its way: editors, shells and pasting change line endings."},
	{BodyEncoding, encodingVariants, "The body's encoding changed after signing.",
		"Find what converts or compresses the body between the signer and hookeye, and pass the bytes through."},
	{BodyReformatted, respellings, "The body was reformatted after signing.",
		"Something before hookeye parses the body and writes it again; have it pass the raw bytes through."},
}

func (q *inquiry) withBody(body []byte) []claim {
	changed := *q.view.Request
	changed.Body = body
	return q.reread(newView(&changed))
}

func (c bodyChange) sentence(how string, signed, arrived []byte) string {
	return fmt.Sprintf("%s It verifies with %s (%s bytes, not %s).", c.what, how, humanize.Comma(int64(len(signed))), humanize.Comma(int64(len(arrived))))
}

func (q *inquiry) changedBody(change bodyChange) func() (Verdict, bool) {
	return func() (Verdict, bool) {
		if len(q.keys) == 0 {
			return Verdict{}, false
		}
		for body, how := range change.variants(q.view.Request) {
			if k, ok := q.try(q.scheme, q.withBody(body), q.keys); ok {
				return proven(change.cause, k, change.sentence(how, body, q.view.Body), change.fix)
			}
			if q.exhausted() {
				break
			}
		}
		return Verdict{}, false
	}
}

func (q *inquiry) damagedSecretAndBody() (Verdict, bool) {
	var keys []key
	var damages []string
	for candidates, how := range q.damagedKeys() {
		keys, damages = append(keys, candidates[0]), append(damages, how)
	}
	if len(keys) == 0 {
		return Verdict{}, false
	}
	for _, change := range bodyChanges {
		for body, how := range change.variants(q.view.Request) {
			claims := q.withBody(body)
			for i := range keys {
				if k, ok := q.try(q.scheme, claims, keys[i:i+1]); ok {
					verdict, _ := damagedVerdict(k, damages[i])
					verdict.Detail += " That is not all. " + change.sentence(how, body, q.view.Body)
					verdict.Fix += " " + change.fix
					return verdict, true
				}
				if q.budget <= 0 || q.ctx.Err() != nil {
					return Verdict{}, false
				}
			}
		}
	}
	return Verdict{}, false
}
