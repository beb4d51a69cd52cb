package cli

import (
	"context"
	"errors"
	"slices"

	"github.com/spf13/cobra"

	"github.com/xacmlc/xacmlc/compiler/internal/driver"
	"github.com/xacmlc/xacmlc/compiler/internal/front"
	"github.com/xacmlc/xacmlc/compiler/internal/hostfunc"
	"github.com/xacmlc/xacmlc/internal/config/language"
	"github.com/xacmlc/xacmlc/internal/config/pdpconfig"
	"github.com/xacmlc/xacmlc/internal/config/pdpflags"
	"github.com/xacmlc/xacmlc/internal/process/command"
	"github.com/xacmlc/xacmlc/internal/text/diag"
)

// policyFlags is POLICY... and the flags that say how to read it, which most commands share.
type policyFlags struct {
	host *host

	root, combine string
	strict        bool
	funcs         []string
	// out is the folder that gen writes, which the packages of --funcs must not import.
	out string

	config  pdpflags.Flags
	classes []string
	// setup and plan are what the last load read.
	setup *pdpconfig.Setup
	plan  *pdpconfig.Plan
}

func (f *policyFlags) register(cmd *cobra.Command, h *host) {
	f.host = h
	flags := cmd.Flags()
	flags.StringVar(&f.root, "root", "", "`ID` of the root policy or policy set (default: those that nothing refers to)")
	flags.StringVar(&f.combine, "combine", "", "`ALGORITHM` that combines the roots (default only-one-applicable)")
	flags.BoolVar(&f.strict, "strict", false, "treat warnings about the policies as errors")
	flags.StringArrayVar(&f.funcs, "funcs", nil, "Go `PACKAGE` with functions marked //xacml:function; may be repeated")
	must(cmd.RegisterFlagCompletionFunc("root", cobra.NoFileCompletions))
	must(cmd.RegisterFlagCompletionFunc("combine", cobra.FixedCompletions(language.AlgorithmNames(), cobra.ShellCompDirectiveNoFileComp)))
	must(cmd.MarkFlagDirname("funcs"))
	cmd.ValidArgsFunction = cobra.FixedCompletions([]string{"xml", "xacml"}, cobra.ShellCompDirectiveFilterFileExt)
	f.config.Register(cmd)
	flags.StringArrayVar(&f.classes, "class", nil, "accept a class `NAME` in the configuration that your program registers; may be repeated")
}

// load compiles the policies and prints the diagnostics.
func (f *policyFlags) load(cmd *cobra.Command, paths []string) (*driver.Program, error) {
	program, diagnostics, err := f.compile(cmd.Context(), paths)
	if err != nil {
		return nil, err
	}
	diag.Print(cmd.ErrOrStderr(), diagnostics, colourful(cmd.ErrOrStderr()))
	if program == nil {
		return nil, command.ErrReported
	}
	return program, nil
}

// compile returns no program if a diagnostic is an error, and an error if it could not start.
func (f *policyFlags) compile(ctx context.Context, paths []string) (*driver.Program, []diag.Diagnostic, error) {
	options := driver.Options{Options: front.Options{Root: f.root, Combine: f.combine, Strict: f.strict}}
	// Test compiles again for a file that names another root.
	if len(f.funcs) > 0 && !f.host.loaded {
		marked, diagnostics := hostfunc.Load(ctx, f.funcs, f.out)
		if len(diagnostics) > 0 {
			return nil, diagnostics, nil
		}
		f.host.marked, f.host.loaded = marked, true
	}
	options.Symbols = f.host.marked.Symbols
	program, diagnostics, err := f.assemble(ctx, paths, options)
	if i := slices.IndexFunc(diagnostics, func(d diag.Diagnostic) bool { return d.Code == front.CodeUnknownCombine }); i >= 0 {
		return nil, nil, command.UsageError(errors.New(diagnostics[i].Message))
	}
	return program, diagnostics, err
}
