package cli

import (
	"fmt"
	"io"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/xacmlc/xacmlc/compiler/internal/tools/starter"
	"github.com/xacmlc/xacmlc/internal/process/command"
)

func newInitCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "init [DIR]",
		Short: "Add a starter policy and its tests to a Go module",
		Long: `Init writes two folders in DIR, by default the current folder of a Go module: policies,
with a starter policy and its tests, and authz, with the generated package, its go:generate
line and a Go test. If either folder has something in it already, it writes nothing.`,
		Example: `  go tool xacmlc init
  go tool xacmlc init internal/access`,
		Args:              cobra.MaximumNArgs(1),
		ValidArgsFunction: cobra.FixedCompletions(nil, cobra.ShellCompDirectiveFilterDirs),
		RunE: command.Action(func(cmd *cobra.Command, args []string) error {
			dir := "."
			if len(args) > 0 {
				dir = args[0]
			}
			manifest, err := starter.ReadManifest(dir)
			if err != nil {
				return err
			}
			if err := starter.Write(dir); err != nil {
				return err
			}
			policies, pkg := filepath.Join(dir, starter.Policies), filepath.Join(dir, starter.Package)
			gen := newGenCommand(new(host))
			gen.SilenceErrors, gen.SilenceUsage = true, true
			gen.SetArgs([]string{"--pkg", starter.Package, "--out", pkg, "--", policies})
			if err := gen.ExecuteContext(cmd.Context()); err != nil {
				return err
			}
			printNextSteps(cmd.OutOrStdout(), manifest, policies, pkg)
			return nil
		}),
	}
}

func printNextSteps(out io.Writer, manifest starter.Manifest, policies, pkg string) {
	fmt.Fprintf(out, "Wrote a policy and its tests in %s, and their Go package in %s.\n\n", policies, pkg)
	if !manifest.HasTool {
		fmt.Fprint(out, "This module does not have xacmlc as a tool yet. To add it from a clone:\n\n")
		if !manifest.Replaces {
			fmt.Fprintf(out, "  go mod edit -replace %s=PATH/TO/THE/CLONE\n", starter.Module)
		}
		fmt.Fprintf(out, "  go get -tool %s\n\n", starter.Tool)
	}
	fmt.Fprintf(out, `After each change to the policy:

  go tool xacmlc test --strict-attributes --cover --cases %s %s
  go generate ./...
  go test ./...

In your program, make the engine with authz.New(xacml.WithStrictAttributes()), so that a
misspelt attribute in a request is refused.
`, filepath.Join(policies, "tests"), policies)
}
