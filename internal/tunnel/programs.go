package tunnel

import (
	"regexp"
	"slices"
	"strings"
)

// program is how one kind of tunnel is started and read.
type program struct {
	name, executable, install string
	// args gets the listener's host:port and the user's own arguments.
	args func(addr string, extra []string) []string
	// url captures the public host from a line of output.
	url *regexp.Regexp
	// connected, if set, must also be seen before the URL works.
	connected string
}

const sshInstall = "install the OpenSSH client"

var programs = []program{
	{
		name: "cloudflared", executable: "cloudflared",
		install: "install it with brew install cloudflared, or from github.com/cloudflare/cloudflared/releases",
		args: func(addr string, extra []string) []string {
			return slices.Concat([]string{"tunnel", "--url", "http://" + addr}, extra)
		},
		// Quick names have hyphens, which api.trycloudflare.com in an error has not.
		url:       regexp.MustCompile(`https://((?:[a-z0-9-]{4,}|[b-z0-9][a-z0-9-]*)\.trycloudflare\.com)`),
		connected: "Registered tunnel connection",
	},
	{
		name: "ngrok", executable: "ngrok", install: "install it from ngrok.com/download and add your authtoken",
		args: func(addr string, extra []string) []string {
			return slices.Concat([]string{"http", addr, "--log", "stdout", "--log-format", "json"}, extra)
		},
		url: regexp.MustCompile(`started tunnel.*\burl"?[=:] ?"?https://([\w.:-]+)|\burl": ?"https://([\w.:-]+).*started tunnel`),
	},
	{
		name: "tailscale", executable: "tailscale",
		install: "install it from tailscale.com/download and enable Funnel for this machine",
		args: func(addr string, extra []string) []string {
			return slices.Concat([]string{"funnel"}, extra, []string{strings.TrimPrefix(addr, "127.0.0.1:")})
		},
		url: regexp.MustCompile(`https://([\w.-]+\.ts\.net(?::\d+)?(?:/[\w./-]*)?)`),
	},
	{
		name: "localhost.run", executable: "ssh", install: sshInstall,
		args: func(addr string, extra []string) []string {
			return append(sshArgs([]string{"-R", "80:" + addr}, "nokey@localhost.run", extra), "--", "--output", "json")
		},
		url: regexp.MustCompile(`tcpip-forward.*"address": ?"([\w.-]+)"|"address": ?"([\w.-]+)".*tcpip-forward|tunneled with tls termination, https://([\w.-]+)`),
	},
	{
		name: "pinggy", executable: "ssh", install: sshInstall,
		args: func(addr string, extra []string) []string {
			return sshArgs([]string{"-R0:" + addr}, "free.pinggy.io", append([]string{"-p", "443"}, extra...))
		},
		// A reserved name can be anything, but stands alone on its line.
		url: regexp.MustCompile(`https://([\w.-]+\.pinggy(?:-free)?\.(?:link|online|net))\b|^\s*https://([\w.-]+)\s*$`),
	},
}

// sshArgs lets the user's arguments replace the forwarding (-R) and the destination (one with an @).
func sshArgs(forwarding []string, destination string, extra []string) []string {
	// Nobody can answer a prompt, so a new host is accepted and a changed one still refused.
	args := []string{"-o", "StrictHostKeyChecking=accept-new", "-o", "ServerAliveInterval=60", "-o", "ExitOnForwardFailure=yes"}
	for _, arg := range extra {
		switch {
		case strings.Contains(arg, "@") && !strings.HasPrefix(arg, "-"):
			destination = arg
			continue
		case strings.HasPrefix(arg, "-R"):
			forwarding = nil
		}
		args = append(args, arg)
	}
	return append(append(args, forwarding...), destination)
}

// Names lists the tunnels that Find knows.
func Names() []string {
	names := make([]string, len(programs))
	for i, p := range programs {
		names[i] = p.name
	}
	return names
}

var escapeSequence = regexp.MustCompile(`\x1b\[[0-9;?]*[A-Za-z]`)

func (p program) urlIn(line string) string {
	match := p.url.FindStringSubmatch(line)
	if match == nil {
		return ""
	}
	host := strings.TrimSuffix(strings.Join(match[1:], ""), "/")
	if host == "pinggy.io" || strings.HasSuffix(host, ".pinggy.io") {
		return "" // its dashboard
	}
	return "https://" + host
}
