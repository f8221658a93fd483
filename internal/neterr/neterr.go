// Package neterr recognises socket errors by their codes, which differ on Windows.
package neterr

import "errors"

// IsRefused reports whether nothing listens at the address that was dialled.
func IsRefused(err error) bool { return errors.Is(err, refused) }

// IsReset reports whether the peer dropped the connection.
func IsReset(err error) bool { return errors.Is(err, reset) }

// IsAddrInUse reports whether another socket listens at the address.
func IsAddrInUse(err error) bool { return errors.Is(err, addrInUse) }
