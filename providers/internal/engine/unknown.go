package engine

import (
	"regexp"
	"strings"

	"github.com/hookeye/hookeye/capture"
	"github.com/hookeye/hookeye/providers/internal/textutil"
	"github.com/hookeye/hookeye/providers/internal/verdict"
)

var digestLike = regexp.MustCompile(`[0-9a-fA-F]{32}|[A-Za-z0-9+/_-]{22,}=`)

// LooksSigned reports whether an unknown sender's header seems to hold a signature.
func LooksSigned(h capture.Header) bool {
	name := strings.ToLower(h.Name)
	switch {
	case h.Value == "" || strings.Contains(name, "time"):
		return false
	case textutil.ContainsAny(name, "signature", "hmac", "checksum") || strings.HasSuffix(name, "-sig"):
		return true
	}
	return textutil.ContainsAny(name, "sig", "hash", "digest", "mac", "sha", "verif", "proof") && digestLike.MatchString(h.Value)
}

func judgeUnknown(r *capture.Request) verdict.Verdict {
	for _, h := range r.Headers {
		if LooksSigned(h) {
			return verdict.Verdict{
				Status: verdict.Unchecked, Cause: verdict.UnknownScheme,
				Detail: textutil.Clip(h.Name, textutil.MaxLabel) + " looks like a signature, but no known provider matches this request.",
				Fix:    "With the secret, hookeye learn ID --secret NAME=VALUE can work out the scheme.",
			}
		}
	}
	return verdict.Verdict{Status: verdict.Unsigned, Detail: "The sender is unknown, and no header looks like a signature."}
}

// DigestAtEnd finds the hex or base64 value in which a header ends.
var DigestAtEnd = regexp.MustCompile(`[A-Za-z0-9+/_-]{22,}={0,2}$`)
