// Package cli is the xacmlc command. Call [Main] to build an xacmlc that checks, evaluates, explains
// and tests policies with your functions, finders and databases:
//
//	func main() {
//		cli.Main(cli.Options{
//			Extensions: []xacml.Option{xacml.WithFunction(isMember), xacml.WithSQL("accounts", db)},
//		})
//	}
package cli

import (
	"context"
	"io"
	"math"
	"os"
	"runtime/debug"

	"github.com/spf13/cobra"
	"golang.org/x/term"

	"github.com/xacmlc/xacmlc/compiler"
	"github.com/xacmlc/xacmlc/compiler/internal/hostfunc"
	"github.com/xacmlc/xacmlc/internal/process/command"
	"github.com/xacmlc/xacmlc/runtime/codec"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

// Options is what a program adds to xacmlc. The zero value adds nothing.
type Options struct {
	// Extensions holds the options of every engine. Policies may use the functions, data types and
	// algorithms among them. A flag that is given outranks them, and the store is always that of --data.
	Extensions []xacml.Option
	// ResourceFinder expands the resource scopes Children and Descendants. It is asked after the
	// resource finders of a configuration.
	ResourceFinder codec.ResourceFinder
	// Classes holds what the class attributes of a PDPConfig.xml may name.
	Classes Classes
}

// Classes is [github.com/xacmlc/xacmlc/pdp.Classes], and converts from it: cli.Classes(classes).
type Classes struct {
	AttributeFinders map[string]func(args []string) (xacml.AttributeFinder, error)
	ResourceFinders  map[string]func(args []string) (codec.ResourceFinder, error)
	PolicyFinders    map[string]func(ctx context.Context, args []string) ([]compiler.Source, error)
	DataTypes        map[string]xacml.DataType
	Algorithms       map[string]xacml.Algorithm
	Functions        map[string][]xacml.Function
}

// Main runs the command that [os.Args] names, and exits the process, so the caller's deferred calls
// do not run.
func Main(options Options) {
	// Go does not know of ulimit, and would fail while half of its heap is garbage. A limit that
	// the user or the program has set stays.
	if left, limited := memoryLeft(); limited && left > 0 && os.Getenv("GOMEMLIMIT") == "" && debug.SetMemoryLimit(-1) == math.MaxInt64 {
		debug.SetMemoryLimit(left / 4 * 3)
	}
	h := &host{Options: options}
	status := command.Run(context.Background(), newRootCommand(h))
	h.marked.Close()
	os.Exit(status)
}

// host is the user's Go code: what is linked into this program, and what --funcs names.
type host struct {
	Options
	// marked is empty until a command has loaded the packages of --funcs.
	marked hostfunc.Packages
	loaded bool
}

func newRootCommand(h *host) *cobra.Command {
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
	root.AddCommand(newInitCommand(), newGenCommand(h), newCheckCommand(h), newEvalCommand(h), newExplainCommand(h),
		newTestCommand(h), newDocCommand(h), newIRCommand(h))
	return root
}

// must panics at a mistake in the declaration of a command.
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
