package project

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"

	"github.com/hookeye/hookeye/internal/config"
	"github.com/hookeye/hookeye/internal/deliver"
	"github.com/hookeye/hookeye/internal/hint"
	"github.com/hookeye/hookeye/internal/record"
)

const (
	lastTargetSetting = "last_target"
	lastRoutesSetting = "last_routes"
)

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
func (in *Project) RememberTarget(to deliver.Target) {
	if !in.Config().IsUntrustedRemote(to) { // it would outlive the file that named it
		in.remember(lastTargetSetting, to.String())
		in.remember(lastRoutesSetting, "")
	}
}

// savedRoute is a route with a condition, as the history keeps it.
type savedRoute struct{ Condition, To string }

// RememberRoutes makes the configured forwards those of later runs that are given none.
func (in *Project) RememberRoutes() {
	c := in.Config()
	var saved []savedRoute
	for _, route := range c.Routes {
		switch {
		case c.IsUntrustedRemote(route.To):
		case route.Condition == "":
			in.RememberTarget(route.To)
		default:
			saved = append(saved, savedRoute{route.Condition, route.To.String()})
		}
	}
	if len(saved) > 0 {
		text, _ := json.Marshal(saved) // strings always can be
		in.remember(lastRoutesSetting, string(text))
	}
}

// remember ignores a failure: later runs will then ask for a target.
func (in *Project) remember(setting, value string) {
	if last, _ := in.History.Setting(setting); last != value {
		_ = in.History.SetSetting(setting, value)
	}
}

// routes returns the configured forwards, else those of the last listener. Unreadable is the same as none.
func (in *Project) routes() config.Routes {
	c := in.Config()
	if len(c.Routes) > 0 {
		return c.Routes
	}
	text, _ := in.History.Setting(lastRoutesSetting)
	var saved []savedRoute
	_ = json.Unmarshal([]byte(text), &saved)
	var routes config.Routes
	for _, s := range saved {
		if route, err := c.NewRoute(s.Condition, s.To); err == nil {
			routes = append(routes, route)
		}
	}
	return routes
}

// ChosenTarget returns the target given to UseTarget. It may be zero.
func (in *Project) ChosenTarget() deliver.Target {
	in.mu.Lock()
	defer in.mu.Unlock()
	return in.chosen
}

// TargetOf returns where a request is resent: to the target that the user set,
// else along the route that it matches, else to the last one used. It may be zero.
func (in *Project) TargetOf(r *record.Record) deliver.Target {
	return in.targetGiven(in.routes().Match(r).To)
}

// Target is TargetOf for when there is no request at hand. It passes over the routes that have a filter.
func (in *Project) Target(provider string) deliver.Target {
	return in.targetGiven(in.routes().Forward(provider))
}

// HasTarget reports whether a stored request has somewhere to be resent to.
func (in *Project) HasTarget(ctx context.Context, id int64) bool {
	if !in.Target("").IsZero() {
		return true
	}
	r, err := in.Peek(ctx, id)
	return err == nil && !in.TargetOf(r).IsZero()
}

func (in *Project) targetGiven(routed deliver.Target) deliver.Target {
	if to := cmp.Or(in.ChosenTarget(), routed); !to.IsZero() {
		return to
	}
	last, _ := in.History.Setting(lastTargetSetting) // unreadable is the same as none
	to, _ := deliver.ParseTarget(last)
	return to
}

func (in *Project) requireTarget(r *record.Record) (deliver.Target, error) {
	to := in.TargetOf(r)
	if to.IsZero() {
		err := ErrNoTarget
		if len(in.routes()) > 0 {
			err = fmt.Errorf("%w, since the request matches no route", err)
		}
		return to, hint.Add(err, "give your app's address with --to, as in --to 3000")
	}
	if to == in.ChosenTarget() {
		in.RememberTarget(to)
	}
	return to, nil
}
