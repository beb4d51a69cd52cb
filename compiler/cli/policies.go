package cli

import (
	"context"
	"errors"
	"slices"

	"github.com/spf13/cobra"

	"github.com/xacmlc/xacmlc/compiler/internal/driver"
	"github.com/xacmlc/xacmlc/compiler/internal/front"
	"github.com/xacmlc/xacmlc/compiler/internal/hostfunc"
	"github.com/xacmlc/xacmlc/internal/config/pdpconfig"
	"github.com/xacmlc/xacmlc/internal/config/pdpflags"
	"github.com/xacmlc/xacmlc/internal/process/command"
	"github.com/xacmlc/xacmlc/internal/text/diag"
)

// policyFlags is POLICY... and the flags that say how to read it, which most commands share.
type policyFlags struct {
	host *host

	funcs []string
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
	flags.StringArrayVar(&f.funcs, "funcs", nil, "Go `PACKAGE` with functions marked //xacml:function; may be repeated")
	must(cmd.MarkFlagDirname("funcs"))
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
	options := driver.Options{Options: front.Options{Root: f.config.Root, Combine: f.config.Combine, Strict: f.config.Strict}}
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
