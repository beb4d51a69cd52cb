package cli

import (
	"context"
	"fmt"
	"io"
	"path"
	"slices"

	"github.com/xacmlc/xacmlc/compiler/internal/driver"
	"github.com/xacmlc/xacmlc/compiler/internal/function"
	"github.com/xacmlc/xacmlc/internal/config/language"
	"github.com/xacmlc/xacmlc/internal/config/pdpconfig"
	"github.com/xacmlc/xacmlc/internal/text/diag"
	"github.com/xacmlc/xacmlc/internal/text/wire"
	"github.com/xacmlc/xacmlc/permstore"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

// assemble compiles the policies that the paths or the configuration name.
func (f *policyFlags) assemble(ctx context.Context, paths []string, options driver.Options) (*driver.Program, []diag.Diagnostic, error) {
	var list diag.List
	classes, linked := f.host.Classes, language.FromOptions(f.host.Extensions)
	setup, err := pdpconfig.Open(pdpconfig.Options{
		Config: f.config.Config, Settings: f.config.Settings, Properties: f.config.Properties, Policies: paths,
		Classes: pdpconfig.Classes{
			AttributeFinders: classes.AttributeFinders, ResourceFinders: classes.ResourceFinders,
			DataTypes: classes.DataTypes, Algorithms: classes.Algorithms, Functions: classes.Functions,
			PolicyFinders: pdpconfig.PolicyFinders(classes.PolicyFinders),
			Elsewhere:     append(declaredClasses(options), f.classes...),
		}.With(linked),
		NoCallers: true, Advice: "if your program registers it, say so with --class, or give it to your own xacmlc in the Classes of compiler/cli.Main",
	}, &list)
	if err != nil || list.Failed() {
		return nil, list.Sorted(), err
	}
	name, err := setup.Resolve(f.config.PDP)
	if err != nil {
		return nil, nil, err
	}
	f.setup = setup
	if f.plan, err = setup.Plan(ctx, name, &list); err != nil || list.Failed() {
		return nil, list.Sorted(), err
	}
	if f.host.ResourceFinder != nil {
		f.plan.ResourceFinders = append(f.plan.ResourceFinders, f.host.ResourceFinder)
	}
	setup.Extensions = setup.Extensions.With(linked).With(f.host.marked.Extensions)
	options.Add(setup.Extensions)
	options.Combine = f.plan.Combine(options.Combine, &list)
	program, diagnostics := driver.Load(f.plan.Sources, options)
	for _, d := range diagnostics {
		list.Add(d)
	}
	if program != nil {
		program.Supply(f.plan.Bind(program.Plain(), &list)...)
	}
	if list.Failed() {
		program = nil
	}
	return program, list.Sorted(), nil
}

// declaredClasses returns the class names that a configuration may use for what --funcs marks: each
// identifier, and each Go name, such as geo.Within.
func declaredClasses(options driver.Options) (names []string) {
	add := func(id string, symbol function.Symbol) {
		names = append(names, id, symbol.Package+"."+symbol.Name, path.Base(symbol.Package)+"."+symbol.Name)
	}
	for id, f := range options.Symbols.Functions {
		add(id, f.Func)
	}
	for _, symbols := range []map[string]function.Symbol{options.Symbols.DataTypes, options.Symbols.Algorithms} {
		for id, symbol := range symbols {
			add(id, symbol)
		}
	}
	slices.Sort(names)
	return names
}

// prepare warns of the finders that are not run, and adds the implied permissions to the store, if there is one.
func (f *policyFlags) prepare(ctx context.Context, stderr io.Writer, store *permstore.Store) error {
	for _, class := range f.plan.Absent {
		fmt.Fprintf(stderr, "xacmlc: warning: the attribute finder %q is not run; put its attributes in the request\n", class)
	}
	if store == nil {
		return nil
	}
	_, err := f.setup.LoadImplied(ctx, store)
	return err
}

// children returns nil if there is no resource finder.
func (f *policyFlags) children() wire.ChildFinder {
	if len(f.plan.ResourceFinders) == 0 {
		return nil
	}
	return f.plan.Children
}

// settingsFilter is an engine that, like a configured PDP, drops a request's own values for the settings.
type settingsFilter struct {
	engine xacml.PDP
	plan   *pdpconfig.Plan
}

func (s settingsFilter) Evaluate(ctx context.Context, request *xacml.Request) xacml.Result {
	return s.engine.Evaluate(ctx, s.plan.Screen(request))
}
