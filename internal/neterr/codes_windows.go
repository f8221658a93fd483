package neterr

import "golang.org/x/sys/windows"

const (
	refused   = windows.WSAECONNREFUSED
	reset     = windows.WSAECONNRESET
	addrInUse = windows.WSAEADDRINUSE
)
