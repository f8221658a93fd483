package listen

import (
	"crypto/rand"
	"errors"
	"hash/maphash"
	"slices"
	"strings"
	"time"

	"github.com/hookeye/hookeye/capture"
	"github.com/hookeye/hookeye/internal/deliver"
	"github.com/hookeye/hookeye/internal/record"
)

// A forward that comes back can look exactly like a sender's retry. So a
// suspicious repeat is stored and forwarded like any request, but with a random
// token in loopHeader, and only a request that brings the token back is refused.
const loopHeader = "Hookeye-Loop-Check"

const (
	// A repeat is suspicious after this many came by another route than the first, or this many were alike.
	suspectRerouted = 3
	suspectAlike    = 16
	// maxReturns ends a loop through a proxy that drops loopHeader.
	maxReturns = 32

	repeatWindow  = 10 * time.Second
	maxRepeats    = 4096
	loopCheckWait = 250 * time.Millisecond
)

var errProbableLoop error = &deliver.Error{
	Failure: record.Loop,
	Err:     errors.New("not sent: it keeps arriving addressed to the forward's own target, so the forward probably loops"),
}

// repeats remembers what was forwarded lately, by content. It is two
// generations, so that it stays small without being swept.
type repeats struct {
	newer, older map[uint64]*repeat
}

type repeat struct {
	firstRoute, lastTarget uint64
	lastSeen               time.Time
	rerouted, alike        int
	// returns counts the arrivals in a row that had every sign of being the forward before them.
	returns int
	// token was last sent to the target checked.
	token   string
	checked deliver.Target
}

var contentSeed = maphash.MakeSeed()

// contentOf leaves out the path and query, which a loop may change on every lap.
func contentOf(r *capture.Request) uint64 {
	return maphash.Bytes(contentSeed, r.Body) ^ maphash.String(contentSeed, r.Method+" ")
}

// routeOf sums up the way that a request came.
func routeOf(r *capture.Request) uint64 {
	type route struct {
		host, forwardedHost string
		hops                int
	}
	way := route{host: r.Headers.Get("Host"), forwardedHost: r.Headers.Get("X-Forwarded-Host")}
	for _, h := range r.Headers {
		if h.Is("X-Forwarded-For") || h.Is("Via") {
			way.hops += strings.Count(h.Value, ",") + 1
		}
	}
	return maphash.Comparable(contentSeed, way)
}

func (rs *repeats) find(content uint64) *repeat {
	if seen := rs.newer[content]; seen != nil {
		return seen
	}
	return rs.older[content]
}

func (rs *repeats) keep(content uint64, seen *repeat) {
	if rs.newer == nil || len(rs.newer) >= maxRepeats {
		rs.newer, rs.older = map[uint64]*repeat{}, rs.newer
	}
	rs.newer[content] = seen
}

// note takes a request that is about to be forwarded, while this many with its
// content are waiting for the app. It returns the token to send, if any.
func (rs *repeats) note(content uint64, r *capture.Request, to deliver.Target, waiting int) (token string, refusal error) {
	route, target, now := routeOf(r), maphash.String(contentSeed, r.Target()), time.Now()
	seen := rs.find(content)
	if seen == nil || waiting == 0 && now.Sub(seen.lastSeen) > repeatWindow {
		rs.keep(content, &repeat{firstRoute: route, lastTarget: target, lastSeen: now})
		return "", nil
	}
	rs.keep(content, seen)
	rerouted := route != seen.firstRoute
	returned := rerouted && slices.Contains([]string{r.Headers.Get("Host"), r.Headers.Get("X-Forwarded-Host")}, to.Host())
	if rerouted {
		seen.rerouted++
	}
	// Our forward has X-Forwarded-Host, unless the request was addressed to the target to begin with.
	proxied := r.Headers.Has("X-Forwarded-Host") || r.Headers.Get("Host") == to.Host()
	seen.alike = countRun(seen.alike, proxied && target == seen.lastTarget)
	seen.returns = countRun(seen.returns, returned && waiting > 0 && target == seen.lastTarget)
	seen.lastTarget, seen.lastSeen = target, now
	if seen.returns > maxReturns {
		return "", errProbableLoop
	}
	if !returned && seen.rerouted < suspectRerouted && seen.alike < suspectAlike && (waiting == 0 || waiting%suspectAlike != 0) {
		return "", nil
	}
	if seen.token == "" {
		seen.token = rand.Text()
	}
	seen.rerouted, seen.alike, seen.checked = 0, 0, to
	return seen.token, nil
}

func countRun(length int, continues bool) int {
	if continues {
		return length + 1
	}
	return 0
}

// isOwnForward reports whether a request is proven to be our own forward, and marks the pending forwards that led to it.
func (f *forwards) isOwnForward(r *capture.Request) bool {
	if !r.Headers.Has(loopHeader) {
		return false
	}
	content, tokens := contentOf(r), strings.Join(r.Headers.Values(loopHeader), ",")
	f.mu.Lock()
	defer f.mu.Unlock()
	seen := f.repeats.find(content)
	if seen == nil || seen.token == "" || !strings.Contains(tokens, seen.token) {
		return false
	}
	// An old token comes from someone who sends a copy of that forward.
	return f.markLooped(content, seen.checked) || time.Since(seen.lastSeen) <= repeatWindow
}

// markLooped reports whether a pending forward had this content and target. The caller holds the lock.
func (f *forwards) markLooped(content uint64, to deliver.Target) (found bool) {
	for other := range f.active {
		if other.content == content && other.to == to {
			other.looped.Store(true)
			found = true
		}
	}
	return found
}

// marked returns the request to send. Another hookeye's token stays beside ours.
func (f *pendingForward) marked(r *capture.Request) *capture.Request {
	if f.loopToken == "" {
		return r
	}
	marked := r.Clone()
	marked.Headers = append(marked.Headers, capture.Header{Name: loopHeader, Value: f.loopToken})
	return marked
}

// annotate adds to the attempt what the check for a loop did and found.
func (f *pendingForward) annotate(a *record.Attempt) {
	if f.looped.Load() {
		a.Response, a.Accepted, a.Problem = capture.Response{}, false, ""
		a.Failure, a.Error = record.Loop, "the forward loops back to hookeye"
	}
	if f.loopToken != "" {
		a.AddNote("sent with a " + loopHeader + " header, since it repeats a recent forward")
	}
}
