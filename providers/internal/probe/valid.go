package probe

import (
	"errors"
	"fmt"
	"net/http"
	"time"

	"github.com/hookeye/hookeye/capture"
	"github.com/hookeye/hookeye/internal/message"
	"github.com/hookeye/hookeye/providers/internal/answer"
	"github.com/hookeye/hookeye/providers/internal/expr"
	"github.com/hookeye/hookeye/providers/internal/scheme"
	"github.com/hookeye/hookeye/providers/internal/textutil"
	"github.com/hookeye/hookeye/providers/internal/verdict"
)

// checkValid sends what the app must accept. It returns a request that the app
// does let in, if there is one, and the mistake by which it does.
func (c *session) checkValid(valid *capture.Request) (*capture.Request, *mistake) {
	sent := "the delivery, freshly signed"
	if c.cannotSign != nil {
		sent = "the delivery as it arrived"
		if c.judged.Status == verdict.Fail || c.expired() {
			c.skip("valid", fmt.Errorf("its signature is wrong or too old, and %w", c.cannotSign))
			return valid, nil
		}
	}
	start := time.Now()
	got, accepted := c.probe("valid", sent, valid, true)
	assessed := answer.Assess(c.provider, valid, got, time.Since(start), c.keyring)
	if !accepted {
		if found := c.findMistake(c.original, c.mistakes(c.original)); found != nil {
			mistaken, _ := found.sign(c.original, time.Now()) // it has just been signed so
			return mistaken, found
		}
		if c.ownSecretIsWrong() {
			return c.original, nil
		}
		if !c.passesThenFails(valid, got.Status) {
			c.rejectsValid(sent, got)
			return valid, nil
		}
	}
	c.answersProperly = assessed.Fault == answer.None
	if !c.answersProperly {
		c.find("answer-not-accepted", assessed.Problem()+".", "Answer a valid delivery with "+answer.Describe(c.provider)+".")
	}
	c.checkLatentFaults()
	return valid, nil
}

// ownSecretIsWrong asks whether the app takes the delivery that hookeye's secret fails.
func (c *session) ownSecretIsWrong() bool {
	if c.judged.Status != verdict.Fail {
		return false
	}
	_, accepted := c.probe("original", "the delivery as it arrived", c.original, true)
	if accepted {
		c.cannotSign = errors.New("the secret set here is not the one that the sender and the app share")
		c.Notes = append(c.Notes, "The app takes the delivery as it arrived and refuses hookeye's signature, so the secret set here is the wrong one.")
	}
	return accepted
}

// passesThenFails asks whether a bad signature gets a refusal other than the
// status that the good one got. If so, the good one was verified.
func (c *session) passesThenFails(valid *capture.Request, status int) bool {
	bad, err := ReplaceSignatures(c.provider, valid, Corrupt)
	if err != nil || status == http.StatusUnauthorized || status == http.StatusForbidden {
		return false
	}
	got, _ := c.probe("contrast", "a wrong signature, to compare the answers", bad, false)
	if got.Status == status || got.Status < http.StatusBadRequest || got.Status >= http.StatusInternalServerError {
		return false
	}
	c.passedStatus, c.Probes[0].Got = status, acceptOrReject(true)
	return true
}

func (c *session) expired() bool {
	s := c.judged.Scheme
	if s == nil {
		return false
	}
	now := *c.original
	now.ReceivedAt = time.Now()
	return c.provider.JudgeAge(s, expr.NewView(&now)).Status == verdict.Stale
}

func (c *session) rejectsValid(sent string, got capture.Response) {
	detail := fmt.Sprintf("The app answered %d to %s.", got.Status, sent)
	if len(got.Body) > 0 {
		detail += fmt.Sprintf(" It said: %q.", textutil.Clip(c.keyring.Quote(got), 300))
	}
	if c.judged.Status == verdict.Unchecked {
		detail += " hookeye could not verify that signature itself."
	}
	if c.judged.Status == verdict.Fail {
		detail += " The delivery also fails under the secret set here, which may be the wrong one."
	}
	c.find("rejects-valid", detail,
		"Check that the app has the same secret, and that no body parser, such as express.json(), takes the raw bytes before they are verified.")
}

// checkLatentFaults looks for what this one body happens not to set off.
func (c *session) checkLatentFaults() {
	if c.cannotSign != nil {
		c.skip("respelled and non-ascii", c.cannotSign)
		return
	}
	if !c.signsRawBody() {
		return
	}
	if respelled, ok := respelledUnlikeAnySerialiser(c.original); ok {
		if r, err := scheme.SignAll(respelled, c.signers, time.Now()); err == nil {
			got, accepted := c.probe("respelled", "the same values spaced differently, correctly signed", r, true)
			if !accepted && c.findMistake(respelled, c.reserialisingMistakes(respelled)) == nil {
				c.rejectsValid("a correctly signed body that differs only in spacing", got)
			}
		}
	}
	if accented, ok := withNonASCII(c.original); ok {
		if r, err := scheme.SignAll(accented, c.signers, time.Now()); err == nil {
			_, accepted := c.probe("non-ascii", "the body with a non-ASCII character added, correctly signed", r, true)
			if !accepted && c.findMistake(accented, append(c.charsetMistakes(accented), c.reserialisingMistakes(accented)...)) == nil {
				c.Notes = append(c.Notes, "The app refused the body with an added field. It may only be strict about fields, so this is no finding.")
			}
		}
	}
}

func (c *session) signsRawBody() bool {
	s := c.signers[0].Scheme
	return s.Signature.Kind == expr.Header && (s.Signed.Uses(expr.Body) || s.SignsBody() && message.StartsLikeJSON(c.original.Body))
}

// findMistake signs r in each faulty way until the app accepts one.
func (c *session) findMistake(r *capture.Request, mistakes []mistake) *mistake {
	for i, m := range mistakes {
		signed, err := m.sign(r, time.Now())
		if err != nil {
			continue
		}
		if _, accepted := c.probe(m.code, "a signature made over "+m.over, signed, false); accepted {
			c.find(m.code, "The app refuses a correct signature, and accepts one made over "+m.over+".", mistakeFixes[m.code])
			return &mistakes[i]
		}
	}
	return nil
}
