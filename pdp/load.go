package pdp

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/xacmlc/xacmlc/compiler"
	"github.com/xacmlc/xacmlc/internal/config/language"
	"github.com/xacmlc/xacmlc/internal/config/pdpconfig"
	"github.com/xacmlc/xacmlc/internal/config/policyfile"
	"github.com/xacmlc/xacmlc/internal/text/diag"
	"github.com/xacmlc/xacmlc/ir"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

const (
	// A load whose files change under it starts again after a pause, so many times in all.
	maxAttempts = 5
	rereadPause = 100 * time.Millisecond
)

var errUnsettled = errors.New("the files kept changing while they were read")

// generation is the immutable result of one load. A reload builds a new one beside it, and swaps them.
type generation struct {
	setup    *pdpconfig.Setup
	names    []string
	engines  map[string]*engine
	warnings []string
	loaded   time.Time
	// bound holds the engine of each of the set's bindings.
	bound []*engine
}

// engine is one PDP of a generation.
type engine struct {
	pdp         xacml.PDP
	plan        *pdpconfig.Plan
	fingerprint string
	compiled    bool
	// files and policies are sorted.
	files, policies []string
}

// load builds a generation, and starts again if a file changed while it was read. It returns the
// state of the files even after an error, so that Watch can wait for the next change.
func (s *Set) load(ctx context.Context) (*generation, *pdpconfig.Inputs, error) {
	for attempts := 1; ; attempts++ {
		g := new(generation)
		err := s.build(ctx, g)
		inputs := &g.setup.Inputs
		switch settled := inputs.Now().Equal(inputs); {
		case settled && err == nil:
			return g, inputs, nil
		case settled:
			return nil, inputs, err
		case attempts == maxAttempts:
			return nil, inputs, errUnsettled
		}
		select {
		case <-time.After(rereadPause):
		case <-ctx.Done():
			return nil, inputs, ctx.Err()
		}
	}
}

// build fills in g. It sets g.setup even if it fails.
func (s *Set) build(ctx context.Context, g *generation) (err error) {
	var list diag.List
	if g.setup, err = pdpconfig.Open(s.options.forConfig(), &list); err != nil || list.Failed() {
		return failure(&list, err)
	}
	g.setup.Extensions = g.setup.Extensions.With(language.FromOptions(s.options.Extensions))
	if g.names, err = s.selectedNames(g.setup); err != nil {
		return err
	}
	g.engines = map[string]*engine{}
	for _, name := range g.names {
		plan, err := g.setup.Plan(ctx, name, &list)
		if err != nil || list.Failed() {
			return failure(&list, err)
		}
		if s.options.ResourceFinder != nil {
			plan.ResourceFinders = append(plan.ResourceFinders, s.options.ResourceFinder)
		}
		program, err := s.compile(g.setup, plan, &list)
		if err != nil {
			return err
		}
		for _, warning := range program.Warnings() {
			g.warnings = append(g.warnings, warning.String())
		}
		options := slices.Concat(g.setup.Extensions.Options(), plan.Bind(program.IR(), &list), s.options.forEngine())
		if list.Failed() {
			return failure(&list, nil)
		}
		if g.engines[name], err = s.newEngine(plan, program, options); err != nil {
			if g.setup.Path != "" {
				err = fmt.Errorf("PDP %q of %s: %w", name, g.setup.Path, err)
			}
			return err
		}
	}
	g.setup.Release()
	for _, warning := range list.Sorted() {
		g.warnings = append(g.warnings, warning.String())
	}
	g.warnings, g.loaded = sortedSet(g.warnings), time.Now()
	return nil
}

func (s *Set) compile(setup *pdpconfig.Setup, plan *pdpconfig.Plan, list *diag.List) (*compiler.Program, error) {
	options := compiler.Options{
		Root: s.options.Root, Combine: plan.Combine(s.options.Combine, list), Strict: s.options.Strict,
		Functions: setup.Extensions.Functions, DataTypes: setup.Extensions.DataTypes, Algorithms: setup.Extensions.Algorithms,
	}
	if list.Failed() {
		return nil, failure(list, nil)
	}
	plan.Sources = policyfile.Readable(plan.Sources, list)
	sources := make([]compiler.Source, len(plan.Sources))
	for i, source := range plan.Sources {
		sources[i] = compiler.Source{Path: source.Path, Content: source.Content, Role: compiler.Role(source.Role), Optional: source.Found}
	}
	return compiler.LoadSources(options, sources...)
}

// failure returns err, or else the list's errors as the commands print them.
func failure(list *diag.List, err error) error {
	if err != nil {
		return err
	}
	return errors.New(diag.Text(diag.Errors(list.Sorted())))
}

// selectedNames returns the names of the PDPs to load.
func (s *Set) selectedNames(setup *pdpconfig.Setup) (names []string, err error) {
	if len(s.options.Only) == 0 {
		return setup.Names(), nil
	}
	for _, name := range s.options.Only {
		if name, err = setup.Resolve(name); err != nil {
			return nil, err
		}
		if !slices.Contains(names, name) {
			names = append(names, name)
		}
	}
	return names, nil
}

func (s *Set) newEngine(plan *pdpconfig.Plan, program *compiler.Program, options []xacml.Option) (_ *engine, err error) {
	tree := program.IR()
	e := &engine{plan: plan, fingerprint: tree.Fingerprint}
	for _, source := range plan.Sources {
		e.files = append(e.files, source.Path)
	}
	ir.Walk(tree.Root, ir.Visitor{Node: func(node ir.Node) {
		if policy, ok := node.(*ir.Policy); ok && !policy.Synthetic {
			e.policies = append(e.policies, policy.ID)
		}
	}})
	e.files, e.policies, plan.Sources = sortedSet(e.files), sortedSet(e.policies), nil

	if i := slices.IndexFunc(s.options.Compiled, func(p Package) bool { return p.fingerprint == e.fingerprint }); i >= 0 {
		e.compiled = true
		e.pdp, err = s.options.Compiled[i].newEngine(options...)
	} else {
		e.pdp, err = program.Interpreter(options...)
	}
	if err != nil {
		return nil, withAdvice(err, tree, language.Apply(options))
	}
	return e, nil
}

// withAdvice adds, to the failure to make an engine, what the user can do about a missing OQL function or store.
func withAdvice(err error, tree *ir.Program, given xacml.Config) error {
	var callsOQL, readsStore bool
	note := func(f *ir.Function) {
		callsOQL, readsStore = callsOQL || f.ID == pdpconfig.OQLFunction, readsStore || f.Purity == ir.ReadsStore
	}
	ir.Walk(tree.Root, ir.Visitor{Match: func(match *ir.Match) { note(match.Func) }, Expr: func(e ir.Expr) {
		if call, ok := e.(*ir.Apply); ok {
			note(call.Called())
		}
	}})
	if callsOQL && !slices.ContainsFunc(given.Functions, func(f xacml.Function) bool { return f.ID == pdpconfig.OQLFunction && f.Call != nil }) {
		err = fmt.Errorf("%w\nOQL queries the application's own objects, so only a Go program can supply it, as class %s in pdp.Options.Classes, "+
			"or your own xacmld in the Extensions of pdp/cli.Main", err, pdpconfig.OQLClass)
	}
	if readsStore && given.Store == nil {
		return pdpconfig.NoStoreError{Err: err}
	}
	return err
}

func sortedSet(texts []string) []string {
	slices.Sort(texts)
	return slices.Compact(texts)
}

// resolve returns the engine that a binding means in this generation.
func (g *generation) resolve(b binding) (*engine, error) {
	if b.service == "" {
		return g.named(b.name)
	}
	key := "ambra.services.xacml." + b.service + ".pdpName"
	switch names := g.setup.Settings.Values(key); {
	case len(names) == 0 && len(g.setup.Names()) == 1:
		return g.named(Default)
	case len(names) != 1 || names[0] == "":
		// Falling back would put a service with a misspelt key under whichever policy is the default.
		return nil, fmt.Errorf("the setting %s must name one PDP: %s or %s", key, strings.Join(g.names, ", "), Default)
	default:
		found, err := g.named(names[0])
		if err != nil {
			err = fmt.Errorf("the setting %s: %w", key, err)
		}
		return found, err
	}
}

func (g *generation) named(name string) (*engine, error) {
	name, err := g.setup.Resolve(name)
	if err == nil && g.engines[name] == nil {
		err = fmt.Errorf("PDP %q is not loaded, since Options.Only leaves it out", name)
	}
	return g.engines[name], err
}
