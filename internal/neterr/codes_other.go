//go:build !windows

package neterr

import "syscall"

const (
	refused   = syscall.ECONNREFUSED
	reset     = syscall.ECONNRESET
	addrInUse = syscall.EADDRINUSE
)
