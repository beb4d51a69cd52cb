// Package cli is the xacmlc command.
package cli

import (
	"context"
	"io"
	"os"
	"runtime/debug"

	"github.com/spf13/cobra"
	"golang.org/x/term"

	"github.com/xacmlc/xacmlc/internal/process/command"
)

// Main runs the command line, and exits.
func Main() {
	// Go does not know of ulimit, and would fail while half of its heap is garbage.
	if left, limited := memoryLeft(); limited && left > 0 && os.Getenv("GOMEMLIMIT") == "" {
		debug.SetMemoryLimit(left / 4 * 3)
	}
	os.Exit(command.Run(context.Background(), newRootCommand()))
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
	}
	root.AddCommand(newInitCommand(), newGenCommand(), newCheckCommand(), newEvalCommand(), newExplainCommand(),
		newTestCommand(), newDocCommand(), newIRCommand())
	return root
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
