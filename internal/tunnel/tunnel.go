// Package tunnel runs the user's own tunnel program and reads its public URL.
package tunnel

import (
	"bufio"
	"cmp"
	"context"
	"fmt"
	"io"
	"os"
	"os/exec"
	"runtime"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/hookeye/hookeye/internal/hint"
)

const (
	firstRetry = time.Second
	lastRetry  = 30 * time.Second
	stopGrace  = 2 * time.Second
)

// Event is a change in a tunnel. With neither Err nor Stalled, it is ready.
type Event struct {
	// URL is empty for a ready tunnel that did not announce one.
	URL string
	// Err says how it died. It is started again after RetryIn.
	Err     error
	RetryIn time.Duration
	// Stalled quotes a program that runs but is not getting ready: it may be waiting for the user.
	Stalled string
}

// Tunnel is a tunnel program that is installed.
type Tunnel struct {
	program
	path  string
	extra []string
	// stallAfter is how long it may take to get ready before the user is told.
	stallAfter time.Duration
}

// Find looks for the program behind a tunnel's name. In extra, which is passed
// on, {addr} stands for the listener's address.
func Find(name string, extra []string) (*Tunnel, error) {
	i := slices.IndexFunc(programs, func(p program) bool { return p.name == name })
	if i < 0 {
		return nil, hint.New(fmt.Sprintf("unknown tunnel %q", name), "choose from "+strings.Join(Names(), ", "))
	}
	path, err := exec.LookPath(programs[i].executable)
	if err != nil {
		return nil, hint.New(programs[i].executable+" is not installed, or not on the PATH", programs[i].install)
	}
	return &Tunnel{programs[i], path, extra, 8 * time.Second}, nil
}

// Run keeps the tunnel to addr up, restarting it when it dies, until ctx ends.
// It returns once the program has stopped.
func (t *Tunnel) Run(ctx context.Context, addr string, report func(Event)) {
	// On Linux the program dies with the thread that started it.
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	for wait := firstRetry; ; wait = min(2*wait, lastRetry) {
		started := time.Now()
		err := t.runOnce(ctx, addr, report)
		if ctx.Err() != nil {
			return
		}
		if time.Since(started) > lastRetry {
			wait = firstRetry
		}
		report(Event{Err: err, RetryIn: wait})
		select {
		case <-ctx.Done():
			return
		case <-time.After(wait):
		}
	}
}

func (t *Tunnel) runOnce(ctx context.Context, addr string, report func(Event)) error {
	extra := slices.Clone(t.extra)
	for i := range extra {
		extra[i] = strings.ReplaceAll(extra[i], "{addr}", addr)
	}
	cmd := exec.CommandContext(ctx, t.path, t.args(addr, extra)...)
	// Pinggy may ask for a password, and takes the empty one that "true" prints.
	cmd.Env = append(os.Environ(), "SSH_ASKPASS=true", "SSH_ASKPASS_REQUIRE=force")
	cmd.SysProcAttr = detached()
	cmd.Cancel = func() error { return stop(cmd.Process, false) }
	cmd.WaitDelay = stopGrace
	output, writer := io.Pipe()
	cmd.Stdout, cmd.Stderr = writer, writer
	// ssh ends its session when its input ends, so the input stays open.
	if _, err := cmd.StdinPipe(); err != nil {
		return err
	}
	if err := cmd.Start(); err != nil {
		return err
	}
	lastWords := make(chan string)
	go func() { lastWords <- t.read(output, report) }()
	_ = cmd.Wait()              // the exit status is reported below
	_ = stop(cmd.Process, true) // any children that it left
	_ = writer.Close()
	return fmt.Errorf("%s stopped (%s)%s", t.executable, cmd.ProcessState, <-lastWords)
}

// read reports each new URL, and returns the last lines for an error to quote.
func (t *Tunnel) read(output io.Reader, report func(Event)) string {
	var url, announced string
	connected, everAnnounced := t.connected == "", false
	var said lastLines
	stalled := time.AfterFunc(t.stallAfter, func() { report(Event{Stalled: t.executable + " is not ready yet" + said.String()}) })
	defer stalled.Stop()
	lines := bufio.NewScanner(output)
	lines.Buffer(nil, 1<<20)
	for lines.Scan() {
		line := strings.TrimSpace(escapeSequence.ReplaceAllString(lines.Text(), ""))
		said.add(line)
		url = cmp.Or(t.urlIn(line), url)
		connected = connected || strings.Contains(line, t.connected)
		if connected && (url != announced || !everAnnounced && t.connected != "") {
			announced, everAnnounced = url, true
			stalled.Stop()
			report(Event{URL: url})
		}
	}
	_, _ = io.Copy(io.Discard, output) // after an overlong line, the program must still not block
	return said.String()
}

// lastLines keeps the end of a program's output.
type lastLines struct {
	mu    sync.Mutex
	lines []string
}

func (l *lastLines) add(line string) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if line != "" {
		l.lines = append(l.lines[max(0, len(l.lines)-2):], fmt.Sprintf("%.160s", line))
	}
}

func (l *lastLines) String() string {
	l.mu.Lock()
	defer l.mu.Unlock()
	if len(l.lines) == 0 {
		return ""
	}
	return ": " + strings.Join(l.lines, " / ")
}
