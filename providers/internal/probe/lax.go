package probe

import (
	"fmt"
	"time"

	"github.com/hookeye/hookeye/capture"
	"github.com/hookeye/hookeye/providers/internal/expr"
	"github.com/hookeye/hookeye/providers/internal/scheme"
	"github.com/hookeye/hookeye/providers/internal/verdict"
)

func (c *session) checkLax(valid *capture.Request, accepted *mistake) {
	p := c.provider
	if c.judged.Status == verdict.Unsigned {
		c.skip("bad-signature, tampered-body, unsigned and stale", c.cannotSign)
		return
	}
	lax := func(name, sent string, r *capture.Request, err error, detail, fix string) {
		if err != nil {
			c.skip(name, err)
		} else if _, taken := c.probe(name, sent, r, false); taken {
			c.find("accepts-"+name, detail, fix)
		}
	}
	r, err := ReplaceSignatures(p, valid, Corrupt)
	lax("bad-signature", "a signature with one character changed", r, err,
		"The app accepts a request whose signature is wrong.", "Compare the signature before anything else, and answer 401 when it differs.")
	r, err = Tamper(p, valid, c.keyring)
	lax("tampered-body", "a signed value changed after signing", r, err,
		"The app accepts a body that was changed after signing.", "Compute the signature over the bytes received and refuse a mismatch.")
	r, err = ReplaceSignatures(p, valid, func(string) string { return "" })
	if err == nil && expr.AnyHolds(p.Def.UnsignedIf, p.NamedView(expr.NewView(r))) {
		err = fmt.Errorf("%s may leave this call unsigned", p.Def.Name)
	}
	lax("unsigned", "the delivery without its signature", r, err,
		"The app accepts a request that has no signature, so anyone can call it.", "Treat a missing signature as a wrong one.")
	r, err = c.stale(accepted)
	lax("stale", "a correct signature dated a day ago", r, err,
		"The app accepts a correct signature that is a day old, so a recorded request can be replayed.", "Refuse a timestamp outside the provider's tolerance.")
}

func (c *session) stale(accepted *mistake) (*capture.Request, error) {
	dayAgo := time.Now().Add(-24 * time.Hour)
	switch s := c.scheme(); {
	case s == nil || c.provider.Tolerance(s) == 0:
		return nil, fmt.Errorf("this scheme sets no limit on a signature's age")
	case c.cannotSign != nil:
		return nil, c.cannotSign
	case accepted != nil:
		return accepted.sign(c.original, dayAgo)
	}
	return scheme.SignAll(c.original, c.signers, dayAgo)
}
