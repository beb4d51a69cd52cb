package cli

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/xacmlc/xacmlc/compiler/internal/opt"
	"github.com/xacmlc/xacmlc/internal/process/command"
)

// frontStage names the tree before any pass.
const frontStage = "parse"

func newIRCommand(h *host) *cobra.Command {
	var (
		policies policyFlags
		after    string
	)
	stages, help := []string{frontStage}, fmt.Sprintf("\n  %-11s the tree as it was read, linked and typed", frontStage)
	for _, pass := range opt.Passes {
		stages, help = append(stages, pass.Name), help+fmt.Sprintf("\n  %-11s %s", pass.Name, pass.Doc)
	}
	cmd := &cobra.Command{
		Use:   "ir [--after PASS] [flags] POLICY...",
		Short: "Print the compiler's tree",
		Long: `Ir prints the tree that the generator gets, or the tree after one pass. The format is
for people and may change. The passes, in order:
` + help,
		Example: `  xacmlc ir policies
  xacmlc ir --after parse policies`,
		RunE: command.Action(func(cmd *cobra.Command, paths []string) error {
			if after != "" && !slices.Contains(stages, after) {
				return command.UsageError(fmt.Errorf("unknown pass %q; the passes are %s", after, strings.Join(stages, ", ")))
			}
			program, err := policies.load(cmd, paths)
			if err != nil {
				return err
			}
			return opt.Through(program.Plain(), cmp.Or(after, stages[len(stages)-1])).Print(cmd.OutOrStdout())
		}),
	}
	policies.register(cmd, h)
	cmd.Flags().StringVar(&after, "after", "", "stop after `PASS` (default: the last)")
	must(cmd.RegisterFlagCompletionFunc("after", cobra.FixedCompletions(stages, cobra.ShellCompDirectiveNoFileComp)))
	return cmd
}
