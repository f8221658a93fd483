package project

import (
	"cmp"
	"errors"

	"github.com/hookeye/hookeye/internal/deliver"
	"github.com/hookeye/hookeye/internal/hint"
)

const lastTargetSetting = "last_target"

// ErrNoTarget is wrapped by the error of an action that has nowhere to send to.
var ErrNoTarget = errors.New("there is no target")

// UseTarget makes this the target of all that is sent, and of the default
// forward if there is one. The zero target undoes that.
func (in *Project) UseTarget(to deliver.Target) {
	in.mu.Lock()
	defer in.mu.Unlock()
	in.chosen = to
}

// RememberTarget makes this the target of later runs that are given none.
// A failure is ignored: those runs will then ask for a target.
func (in *Project) RememberTarget(to deliver.Target) {
	if in.Config().IsUntrustedRemote(to) {
		return // it would outlive the file that named it
	}
	if last, _ := in.History.Setting(lastTargetSetting); last != to.String() {
		_ = in.History.SetSetting(lastTargetSetting, to.String())
	}
}

// ChosenTarget returns the target given to UseTarget. It may be zero.
func (in *Project) ChosenTarget() deliver.Target {
	in.mu.Lock()
	defer in.mu.Unlock()
	return in.chosen
}

// Target returns where a provider's requests are resent: to the target that
// the user set, else the configured forward, else the last one used. It may be zero.
func (in *Project) Target(provider string) deliver.Target {
	if to := cmp.Or(in.ChosenTarget(), in.Config().Forward(provider)); !to.IsZero() {
		return to
	}
	last, _ := in.History.Setting(lastTargetSetting) // unreadable is the same as none
	to, _ := deliver.ParseTarget(last)
	return to
}

func (in *Project) requireTarget(provider string) (deliver.Target, error) {
	to := in.Target(provider)
	if to.IsZero() {
		return to, hint.Add(ErrNoTarget, "give your app's address with --to, as in --to 3000")
	}
	if to == in.ChosenTarget() {
		in.RememberTarget(to)
	}
	return to, nil
}
