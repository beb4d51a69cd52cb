// Command xacmlc checks XACML policies, evaluates requests against them, and compiles them to Go.
// Run xacmlc --help for its commands.
package main

import (
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/spf13/cobra"
	"golang.org/x/term"

	"github.com/xacmlc/xacmlc/internal/version"
)

const (
	exitFailure = 1
	exitUsage   = 2
)

func main() { os.Exit(run()) }

func run() int {
	command, err := newRootCommand().ExecuteC()
	if err == nil {
		return 0
	}
	if !errors.Is(err, errReported) {
		fmt.Fprintf(os.Stderr, "xacmlc: %v\n", err)
	}
	if _, failed := errors.AsType[failure](err); failed {
		return exitFailure
	}
	fmt.Fprintf(os.Stderr, "Run '%s --help' for usage.\n", command.CommandPath())
	return exitUsage
}

func newRootCommand() *cobra.Command {
	root := &cobra.Command{
		Use:   "xacmlc",
		Short: "Compile XACML policies to Go",
		Long: `xacmlc checks XACML 1.0 to 3.0 policies, evaluates requests against them, and
compiles them to a Go package.

POLICY... is files, or folders that are searched for *.xml and *.xacml.
The exit status is 1 for an invalid policy or a failed check, and 2 for wrong usage.`,
		Example: `  xacmlc check policies
  xacmlc eval --request request.json policies
  xacmlc gen --pkg authz --out authz policies`,
		Version:       version.String(),
		SilenceErrors: true,
		SilenceUsage:  true,
		RunE: func(cmd *cobra.Command, _ []string) error {
			cmd.PrintErr(cmd.UsageString(), "\n")
			return errors.New("no command given")
		},
	}
	root.AddCommand(newInitCommand(), newGenCommand(), newCheckCommand(), newEvalCommand(), newExplainCommand(),
		newTestCommand(), newDocCommand(), newIRCommand())
	return root
}

// errReported fails a command that has already said why.
var errReported = errors.New("failed")

// failure is an error of a command that was used rightly. Any other error is one of usage.
type failure struct{ error }

func (f failure) Unwrap() error { return f.error }

// usageError is a wrong flag or argument that only the running command can detect.
type usageError struct{ error }

// action adapts the body of a command, whose errors are failures unless they are usageErrors.
func action(body func(cmd *cobra.Command, args []string) error) func(*cobra.Command, []string) error {
	return func(cmd *cobra.Command, args []string) error {
		err := body(cmd, args)
		if _, usage := errors.AsType[usageError](err); usage || err == nil {
			return err
		}
		return failure{err}
	}
}

// must stops at a mistake in the declaration of a command.
func must(err error) {
	if err != nil {
		panic(err)
	}
}

// colourful reports whether w is a terminal that wants colour.
func colourful(w io.Writer) bool {
	file, ok := w.(*os.File)
	return ok && os.Getenv("NO_COLOR") == "" && os.Getenv("TERM") != "dumb" && term.IsTerminal(int(file.Fd()))
}
