package providers

import (
	"github.com/hookeye/hookeye/capture"
	"github.com/hookeye/hookeye/providers/internal/learn"
	"github.com/hookeye/hookeye/providers/internal/verdict"
)

// ErrNotLearnt is wrapped by Learn's error when no scheme matches.
var ErrNotLearnt = learn.ErrNotLearnt

// Learn searches for the scheme by which a request was signed with this secret.
// It returns a [[provider]] table with the secret's name as its id.
func Learn(r *capture.Request, secret Secret) (table string, err error) {
	return learn.Learn(r, verdict.Secret(secret))
}
