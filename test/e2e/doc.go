// Package e2e tests hookeye from outside: as a process, over real sockets, on a real pty.
package e2e
