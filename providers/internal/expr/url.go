package expr

import (
	"strings"

	"github.com/hookeye/hookeye/providers/internal/textutil"
)

func WithoutPort(origin string) string {
	if i := strings.LastIndexByte(origin, ':'); i >= 0 && textutil.IsDigits(origin[i+1:]) {
		return origin[:i]
	}
	return origin
}

func WithDefaultPort(origin string) string {
	switch {
	case WithoutPort(origin) != origin:
		return origin
	case strings.HasPrefix(origin, "https:"):
		return origin + ":443"
	}
	return origin + ":80"
}
