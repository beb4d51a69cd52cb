package cli

import (
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/xacmlc/xacmlc/compiler/internal/gen"
	"github.com/xacmlc/xacmlc/internal/process/command"
)

func newGenCommand(h *host) *cobra.Command {
	var (
		policies          policyFlags
		pkg               string
		check, extensions bool
	)
	cmd := &cobra.Command{
		Use:   "gen --pkg NAME --out DIR [flags] POLICY...",
		Short: "Compile policies to a Go package",
		Long: `Gen compiles the policies to a Go package in DIR. It writes nothing after an error,
leaves unchanged files alone, and replaces or removes only files that it generated.`,
		Example: `  //go:generate go tool xacmlc gen --pkg authz --out authz policies
  xacmlc gen --pkg authz --out authz --funcs ./authzfuncs policies
  xacmlc gen --pkg authz --out authz --check policies`,
		RunE: command.Action(func(cmd *cobra.Command, paths []string) error {
			if err := gen.CheckPackageName(pkg); err != nil {
				return command.UsageError(fmt.Errorf("--pkg: %w", err))
			}
			if policies.out == "" {
				return command.UsageError(errors.New("--out is empty; use . for this folder"))
			}
			if extensions && len(policies.funcs) == 0 {
				return command.UsageError(errors.New("--extensions needs --funcs"))
			}
			program, err := policies.load(cmd, paths)
			if err != nil {
				return err
			}
			files, err := program.Generate(pkg)
			if err != nil {
				return err
			}
			if extensions {
				file, err := h.marked.GoFile(pkg)
				if err != nil {
					return err
				}
				files = append(files, file)
			}
			changes, err := planOutput(policies.out, files)
			if err != nil {
				return err
			}
			if !check {
				return applyChanges(policies.out, changes)
			}
			for _, change := range changes {
				cmd.PrintErrln(change)
			}
			if len(changes) > 0 {
				return errors.New("the generated package is out of date; run gen without --check")
			}
			return nil
		}),
	}
	policies.register(cmd, h)
	cmd.Flags().StringVar(&pkg, "pkg", "", "`NAME` of the Go package")
	cmd.Flags().StringVar(&policies.out, "out", "", "`DIR` to write the package to")
	cmd.Flags().BoolVar(&check, "check", false, "write nothing, and fail if the package is out of date")
	cmd.Flags().BoolVar(&extensions, "extensions", false, "also write func Extensions, which returns what --funcs marks as options for an interpreter")
	must(cmd.MarkFlagRequired("pkg"))
	must(cmd.MarkFlagRequired("out"))
	must(cmd.MarkFlagDirname("out"))
	must(cmd.RegisterFlagCompletionFunc("pkg", cobra.NoFileCompletions))
	return cmd
}
