package cases

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/xacmlc/xacmlc/compiler/internal/analysis"
	"github.com/xacmlc/xacmlc/compiler/internal/driver"
	"github.com/xacmlc/xacmlc/compiler/internal/tools/explain"
	"github.com/xacmlc/xacmlc/internal/config/language"
	"github.com/xacmlc/xacmlc/internal/text/diag"
	"github.com/xacmlc/xacmlc/internal/text/spell"
	"github.com/xacmlc/xacmlc/internal/text/wire"
	"github.com/xacmlc/xacmlc/permstore"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

// Setup says what decides the cases.
type Setup struct {
	// Options are those of the engines. A store among them holds the triples that all cases share.
	// Run writes to it, and leaves it as it was.
	Options []xacml.Option
	// HasData is set if the user gave that store's content. If not, a case must have a store of its
	// own, since an empty one may permit everything.
	HasData bool
	// Screen, if set, returns the request to decide in place of the given one.
	Screen func(*xacml.Request) *xacml.Request
	// Children, if set, expands the resource scopes Children and Descendants.
	Children wire.ChildFinder
	// Generated, if set, makes the engine in place of the interpreter. Files that name another
	// root than the suite's are then skipped.
	Generated func(...xacml.Option) (xacml.PDP, error)
	// Coverage, if set, is told what the interpreter evaluates.
	Coverage *Coverage
	// Colour is for the explanations.
	Colour bool
}

// Outcome is the result of one case. It passed if it has no Faults and was not Skipped.
type Outcome struct {
	Name string
	Pos  diag.Pos
	// Skipped says why the case was not run.
	Skipped string
	// Faults has a line for each difference from what was wanted.
	Faults      []string
	Explanation string
	// Warnings point at values that look misspelt, in a case that passed.
	Warnings []diag.Diagnostic
	Elapsed  time.Duration
}

// Details returns the faults and the explanation, safe to print. Each line ends in a newline.
func (o Outcome) Details() string {
	var text strings.Builder
	for _, fault := range o.Faults {
		text.WriteString(diag.Escape(fault) + "\n")
	}
	if o.Explanation != "" {
		text.WriteString("\n" + o.Explanation)
	}
	return text.String()
}

// runner is the state of one run. All engines share its store and its clock.
type runner struct {
	Setup
	store    *permstore.Store
	clock    func() time.Time
	location *time.Location
	now      time.Time
	engines  map[*driver.Program]*engine
	// data holds the names in the triples that all cases share.
	data spell.Dictionary
}

type engine struct {
	pdp        xacml.PDP
	screen     func(*xacml.Request) *xacml.Request
	readsStore bool
	literals   spell.Dictionary
	// explainer is nil if the interpreter lacks something that generated code has.
	explainer *explain.Explainer
}

func (e *engine) Evaluate(ctx context.Context, request *xacml.Request) xacml.Result {
	if e.screen != nil {
		request = e.screen(request)
	}
	return e.pdp.Evaluate(ctx, request)
}

// Run runs the cases in order. It is an error if they cannot be run.
func (s *Suite) Run(ctx context.Context, setup Setup, each func(Outcome)) error {
	config := language.Apply(setup.Options)
	r := &runner{Setup: setup, store: config.Store, clock: config.Now, location: cmp.Or(config.Location, time.UTC), engines: map[*driver.Program]*engine{}}
	if r.store == nil {
		r.store = permstore.New()
	}
	if r.clock == nil {
		r.clock = time.Now
	}
	r.Options = append(slices.Clip(r.Options), xacml.WithStore(r.store), xacml.WithClock(func() time.Time { return r.now }), explain.WithoutCache())
	data, err := r.store.Match(ctx, permstore.Triple{})
	if err != nil {
		return err
	}
	addTriples(&r.data, data)
	ran := false
	for _, f := range s.files {
		if r.Generated != nil && f.program != s.program {
			for _, c := range f.cases {
				each(Outcome{Name: c.name, Pos: c.pos, Skipped: "the file names another root than that of the generated package"})
			}
			continue
		}
		ran = true
		if err := withTriples(ctx, r.store, f.triples, func() error { return r.file(ctx, f, each) }); err != nil {
			return fmt.Errorf("%s: %w", f.path, err)
		}
	}
	if !ran {
		return errors.New("no case was run: every file names another root")
	}
	return nil
}

func (r *runner) file(ctx context.Context, f *file, each func(Outcome)) error {
	e, err := r.engine(f.program)
	if err != nil {
		return err
	}
	speller := newSpeller(f, &e.literals, &r.data)
	for _, c := range f.cases {
		if e.readsStore && !r.HasData && !c.hasStore {
			return fmt.Errorf("the policies read the permission store, and case %s has none; give --data FILE.nq, "+
				`or "store" in YAML, where {} is an empty one`, diag.Quote(c.name))
		}
		var outcome Outcome
		if err := withTriples(ctx, r.store, c.triples, func() error { outcome = r.run(ctx, e, c, speller); return ctx.Err() }); err != nil {
			return fmt.Errorf("case %s: %w", diag.Quote(c.name), err)
		}
		each(outcome)
	}
	return nil
}

func (r *runner) engine(program *driver.Program) (e *engine, err error) {
	if e = r.engines[program]; e != nil {
		return e, nil
	}
	e = &engine{screen: r.Screen, readsStore: analysis.UsageOf(program.Plain()).ReadsStore}
	r.engines[program] = e
	addLiterals(&e.literals, program.Plain())
	if e.explainer, _ = explain.New(program, r.Options...); e.explainer != nil {
		e.explainer.Screen, e.explainer.Children = r.Screen, r.Children
	}
	switch {
	case r.Generated != nil:
		e.pdp, err = r.Generated(r.Options...)
	case r.Coverage != nil:
		e.pdp, err = r.Coverage.engine(program, r.Options)
	default:
		e.pdp, err = program.Interpreter(true, r.Options...)
	}
	return e, err
}

func (r *runner) run(ctx context.Context, e *engine, c *testCase, speller *speller) Outcome {
	start := time.Now()
	if r.now = r.clock(); c.now != nil {
		r.now = *c.now
	}
	r.now = r.now.In(r.location)
	outcome := Outcome{Name: c.name, Pos: c.pos}
	if c.request != nil {
		outcome.Faults = c.want.check(wire.Evaluate(ctx, e, c.request), r.now)
		if outcome.Faults == nil {
			outcome.Warnings = speller.check(c, func(request *xacml.Request) xacml.Decision { return r.decideWithoutCoverage(ctx, e, request) })
		}
	} else {
		response, _, _ := wire.Respond(ctx, nil, e, c.document, wire.Options{Children: r.Children})
		outcome.Faults = checkResponse(response, c.results, r.now)
	}
	if outcome.Faults != nil && e.explainer != nil {
		outcome.Explanation = r.explain(ctx, e.explainer, c)
	}
	outcome.Elapsed = time.Since(start)
	return outcome
}

// decideWithoutCoverage decides a request that is no case, and so must not count towards coverage.
func (r *runner) decideWithoutCoverage(ctx context.Context, e *engine, request *xacml.Request) xacml.Decision {
	if r.Coverage != nil && e.explainer != nil {
		return e.explainer.Trace(ctx, request).Result.Decision
	}
	return wire.Evaluate(ctx, e, request).Decision
}

// maxPartsExplained is how many decisions of a multiple request a failure explains.
const maxPartsExplained = 10

func (r *runner) explain(ctx context.Context, explainer *explain.Explainer, c *testCase) string {
	if c.request != nil {
		view := explain.View{Wanted: c.want.decision}
		if c.want.policy != nil {
			view.Policy = *c.want.policy
		}
		if c.want.rule != nil {
			view.Rule = *c.want.rule
		}
		trace := explainer.Trace(ctx, c.request)
		text := trace.Explain(view).Text(r.Colour)
		if r.Generated != nil && c.want.check(trace.Result, r.now) == nil {
			text = "The policies themselves pass this case; is the generated package out of date?\n" + text
		}
		return text
	}
	var texts []string
	explainer.Document(ctx, c.document, explain.View{Wanted: c.results[0].Decision}, func(part explain.Part) {
		if title := part.Title(); title == "" {
			texts = append(texts, part.Text(r.Colour))
		} else if part.Number <= maxPartsExplained {
			texts = append(texts, "# "+diag.Escape(title)+"\n"+part.Text(r.Colour))
		}
	})
	return strings.Join(texts, "\n")
}
