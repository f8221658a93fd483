package cli

import (
	"cmp"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/hookeye/hookeye/internal/config"
	"github.com/hookeye/hookeye/internal/report"
	"github.com/hookeye/hookeye/internal/safe"
	"github.com/hookeye/hookeye/providers"
)

func (a *app) providersCommand() *cobra.Command {
	var asJSON bool
	cmd := &cobra.Command{
		Use:               "providers [NAME]",
		Short:             "List the providers, or describe one",
		Args:              arity(0, 1),
		ValidArgsFunction: a.completeProvider,
		RunE: func(_ *cobra.Command, args []string) error {
			if err := a.load(); err != nil {
				return err
			}
			a.warnOfConfig()
			return a.describeProviders(strings.Join(args, ""), asJSON)
		},
	}
	cmd.Flags().BoolVar(&asJSON, "json", false, "print an object for each provider")
	return cmd
}

func (a *app) describeProviders(name string, asJSON bool) error {
	c := a.project.Config()
	chosen := c.Catalog.All()
	if name != "" {
		chosen = []*providers.Provider{c.Catalog.Get(name)}
		if !chosen[0].Known() {
			return c.UnknownProvider(name)
		}
	}
	for _, p := range chosen {
		switch info, sources := p.Info(), secretSources(c, p.ID()); {
		case asJSON:
			if err := a.printJSON(safe.JSON(info)); err != nil {
				return err
			}
		case name != "":
			a.printf("%s (%s)", info.Name, info.ID)
			a.printLines(report.Provider(info, config.EnvName))
			a.printf("Set now: %s", cmp.Or(strings.Join(sources, ", "), "nothing"))
		default:
			var state string
			if len(sources) > 0 {
				state = "secret set"
			}
			a.printf("%s", strings.TrimSpace(padded(info.ID, 19)+padded(info.Name, 19)+padded(report.Algorithms(info), 24)+state))
		}
	}
	return nil
}

func secretSources(c *config.Config, provider string) []string {
	var sources []string
	for _, secret := range c.SecretsOf(provider) {
		sources = append(sources, secret.Name+" from "+secret.Source)
	}
	return slices.Compact(sources)
}

func padded(text string, width int) string {
	return text + strings.Repeat(" ", max(1, width-len([]rune(text))))
}
