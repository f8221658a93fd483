package report

import (
	"fmt"
	"strings"
	"testing"

	"github.com/hookeye/hookeye/internal/config"
	"github.com/hookeye/hookeye/internal/testutil/doctest"
	"github.com/hookeye/hookeye/providers"
)

const providersIntroduction = `# Providers

<!-- Made from providers/catalog. To refresh it: UPDATE_DOCS=1 go test ./internal/report -->

` + "`hookeye providers NAME`" + ` prints the same facts. They come from each provider's documents and
SDKs; none was observed against a live provider. Every scheme is tested against a signature made
with openssl. A fact listed as unconfirmed was not found at first hand: hookeye uses it to recognise
and to answer, but never calls a request stale or an answer wrong because of it.

`

func TestProvidersPageIsCurrent(t *testing.T) {
	var index, sections strings.Builder
	escape := strings.NewReplacer("|", `\|`, "_", `\_`, "<", `\<`, "[", `\[`)
	for _, p := range providers.Builtin().All() {
		info := p.Info()
		fmt.Fprintf(&index, "[%s](#%[1]s)\n", info.ID)
		fmt.Fprintf(&sections, "\n## %s\n\n| | %s |\n|---|---|\n", info.ID, info.Name)
		for _, line := range Provider(info, config.EnvName) {
			fmt.Fprintf(&sections, "| %s | %s |\n", line.Label, escape.Replace(line.Text))
		}
	}
	doctest.Compare(t, "../../docs/providers.md",
		providersIntroduction+strings.ReplaceAll(strings.TrimSpace(index.String()), "\n", " ·\n")+"\n"+sections.String())
}
