package cli

import (
	"context"
	"time"

	"github.com/spf13/cobra"

	"github.com/hookeye/hookeye/internal/project"
	"github.com/hookeye/hookeye/internal/report"
	"github.com/hookeye/hookeye/internal/safe"
)

func (a *app) checkCommand() *cobra.Command {
	var asJSON bool
	var timeout time.Duration
	cmd := &cobra.Command{
		Use:   "check ID",
		Short: "Test your app's own signature verification",
		Long: "Test your app's own signature verification.\n\n" +
			"It sends the app a few variants of one delivery, some valid and some not. The app may act on those that it accepts.\n" +
			"If the valid one reaches no handler, it stops there and says why.",
		Args:              arity(1, 1),
		ValidArgsFunction: completeID,
		RunE: a.withProject(func(ctx context.Context, args []string) error {
			id, err := a.project.ResolveID(ctx, args[0])
			if err != nil {
				return err
			}
			result, err := a.project.Check(ctx, id, timeout)
			switch {
			case err != nil:
				return err
			case asJSON:
				err = a.reportJSON(safe.JSON(result))
			default:
				a.printLines(report.Check(result.Report))
			}
			if err == nil && len(result.Findings) > 0 {
				return errNo
			}
			return err
		}),
	}
	cmd.Flags().BoolVar(&asJSON, "json", false, "print one object with probes, findings and any diagnosis")
	cmd.Flags().DurationVar(&timeout, "timeout", project.ProbeTimeout, "how long to wait for each answer; 0 is without end")
	a.addTargetFlags(cmd)
	return cmd
}
