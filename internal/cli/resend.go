package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"strconv"
	"time"

	"github.com/spf13/cobra"

	"github.com/hookeye/hookeye/internal/export"
	"github.com/hookeye/hookeye/internal/hint"
	"github.com/hookeye/hookeye/internal/project"
	"github.com/hookeye/hookeye/internal/record"
)

// sendFlags are shared by resend and send.
type sendFlags struct {
	json     bool
	bodyFile string
	anyBody  bool
	timeout  time.Duration
}

func (a *app) addSendFlags(cmd *cobra.Command, flags *sendFlags) {
	a.addTargetFlags(cmd)
	cmd.Flags().BoolVar(&flags.json, "json", false, "print the record, with the new attempt last")
	cmd.Flags().StringVar(&flags.bodyFile, "body", "", "send the bytes of `FILE` as the body, signed")
	cmd.Flags().BoolVar(&flags.anyBody, "any-body", false, "take --body as it is, even if it looks like an exported request")
	cmd.Flags().DurationVar(&flags.timeout, "timeout", time.Minute, "how long to wait for the app's answer; 0 is without end")
}

// body returns nil if no file is given.
func (a *app) body(ctx context.Context, flags sendFlags) ([]byte, error) {
	if flags.bodyFile == "" {
		return nil, nil
	}
	data, err := a.readInput(ctx, flags.bodyFile)
	if err == nil && !flags.anyBody && export.HoldsRequests(data) {
		return nil, hint.New("--body is given a whole request, with its headers, and not just a body",
			"hookeye import it and then resend it, or take its body from hookeye show ID --body; --any-body sends it as it is")
	}
	return append([]byte{}, data...), err
}

func (a *app) resendCommand() *cobra.Command {
	var flags sendFlags
	chosen := selection{settled: true}
	var how project.Resend
	cmd := &cobra.Command{
		Use:   "resend ID...",
		Short: "Send stored requests to your app again",
		Long: "Send stored requests to your app again, in order.\n\n" +
			"A timestamped signature that was right is renewed. For all that the app missed, " +
			"use --filter app:missed. A filter leaves out what the app is still handling.",
		ValidArgsFunction: completeID,
		RunE: a.withProject(func(ctx context.Context, args []string) error {
			ids, err := a.choose(ctx, chosen, args)
			if err != nil {
				return err
			}
			body, err := a.body(ctx, flags)
			if err != nil {
				return err
			}
			if body != nil {
				how.Edit = project.WithBody(body)
			}
			how.Timeout = flags.timeout
			return a.resend(ctx, ids, how, flags.json)
		}),
	}
	a.addSendFlags(cmd, &flags)
	chosen.addFilterFlag(cmd)
	cmd.Flags().BoolVar(&how.Exact, "exact", false, "never renew or make a signature")
	cmd.Flags().VarPF(keptEdit{&how.KeptEdit}, "edited", "",
		"send the latest edit again, or with --edited=`N` that of the N-th attempt").NoOptDefVal = "last"
	return cmd
}

// keptEdit is the value of --edited.
type keptEdit struct{ attempt *int }

func (keptEdit) String() string { return "" }
func (keptEdit) Type() string   { return "string" }

func (k keptEdit) Set(text string) error {
	number, _ := strconv.Atoi(text)
	switch {
	case text == "last":
		number = project.LatestEdit
	case number < 1:
		return errors.New("give the number of an attempt, from 1, or last")
	}
	*k.attempt = number
	return nil
}

func (a *app) resend(ctx context.Context, ids []int64, how project.Resend, asJSON bool) error {
	if len(ids) == 0 {
		a.status("nothing matches")
	}
	var outcome error
	var unanswered []int64
	done := 0
	err := a.project.ResendAll(ctx, ids, how, func(r *record.Record) error {
		what := fmt.Sprintf("resent #%d", r.ID)
		done++
		if len(ids) > 1 {
			what = fmt.Sprintf("%d/%d %s", done, len(ids), what)
		}
		err := a.printAttempt(what, r, asJSON)
		switch attempt := r.LastAttempt(); {
		case attempt.Failed() && len(ids) == 1:
			outcome = &project.NoAnswerError{ID: r.ID, Attempt: attempt}
		case attempt.Failed() && !attempt.Failure.NeverReachedApp():
			a.status("%s: %s", what, attempt.Error)
			unanswered = append(unanswered, r.ID)
		case !attempt.Accepted:
			outcome = errNo
		}
		return err
	})
	if len(unanswered) > 0 {
		outcome = fmt.Errorf("the app took %s and gave no answer", nameIDs(unanswered))
	}
	return cmp.Or(err, outcome)
}

// printAttempt prints a record's last attempt. One that got no answer is left for the command's error.
func (a *app) printAttempt(what string, r *record.Record, asJSON bool) error {
	attempt := r.LastAttempt()
	if attempt.Change == record.EditedNotSigned {
		a.status("warning: %s", attempt.Note)
	} else if attempt.Note != "" {
		what += " (" + attempt.Note + ")"
	}
	defer a.out.Flush() // a failure is reported at the end, and must not stop a batch half way
	if asJSON {
		return a.reportJSON(a.project.JSON(r))
	}
	a.printOutcome(what, r)
	return nil
}
