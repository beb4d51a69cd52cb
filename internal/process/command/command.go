// Package command is what the two commands share: their exit statuses, and how they report errors.
//
//	root.AddCommand(&cobra.Command{Use: "check", RunE: command.Action(check)})
//	os.Exit(command.Run(ctx, root))
package command

import (
	"context"
	"errors"
	"regexp"

	"github.com/spf13/cobra"

	"github.com/xacmlc/xacmlc/internal/process/version"
)

const (
	exitFailure = 1
	exitUsage   = 2
)

// ErrReported fails a command that has already said why.
var ErrReported = errors.New("failed")

// Run runs the command line, reports any error, and returns the exit status.
func Run(ctx context.Context, root *cobra.Command) int {
	root.Version, root.SilenceErrors, root.SilenceUsage = version.String(), true, true
	root.RunE = func(*cobra.Command, []string) error {
		root.PrintErr(root.UsageString(), "\n")
		return errors.New("no command given")
	}
	cmd, err := root.ExecuteContextC(ctx)
	if err == nil {
		return 0
	}
	if !errors.Is(err, ErrReported) {
		root.PrintErrf("%s: %s\n", root.Name(), redact(err.Error()))
	}
	if _, failed := errors.AsType[failure](err); failed {
		return exitFailure
	}
	root.PrintErrf("Run '%s --help' for usage.\n", cmd.CommandPath())
	return exitUsage
}

// failure is an error that a running command returned. Any other comes from cobra, and means wrong usage.
type failure struct{ error }

func (f failure) Unwrap() error { return f.error }

type usageError struct{ error }

// UsageError marks a wrong flag or argument that only the running command can detect.
func UsageError(err error) error { return usageError{err} }

// Action makes a cobra RunE whose errors are failures, unless they come from [UsageError].
func Action(work func(cmd *cobra.Command, args []string) error) func(*cobra.Command, []string) error {
	return func(cmd *cobra.Command, args []string) error {
		err := work(cmd, args)
		if _, usage := errors.AsType[usageError](err); usage || err == nil {
			return err
		}
		return failure{err}
	}
}

// A URL that was taken for a path may have lost one of its slashes.
var passwords = regexp.MustCompile(`((?:://|postgres(?:ql)?:[/\\])[^:\s]*:)\S*(@)|(password=)\S+`)

// redact hides the password of a URL that was given in the wrong place, and so is quoted in an error.
func redact(message string) string { return passwords.ReplaceAllString(message, "${1}${3}xxxxx${2}") }
