// Package interp evaluates the IR by walking it. On the plain tree it follows the standard's
// tables step by step, which makes it the oracle for the optimiser and the generator.
//
//	engine, err := interp.New(plan.Plain(program))
//	result := engine.Evaluate(ctx, request)
package interp

import (
	"context"
	"sync"

	"github.com/xacmlc/xacmlc/compiler/internal/analysis"
	"github.com/xacmlc/xacmlc/compiler/internal/function"
	"github.com/xacmlc/xacmlc/compiler/internal/plan"
	"github.com/xacmlc/xacmlc/ir"
	"github.com/xacmlc/xacmlc/runtime/impl"
	"github.com/xacmlc/xacmlc/runtime/xacml"
	"github.com/xacmlc/xacmlc/runtime/xpath"
)

// Engine interprets one program. It is safe for concurrent use.
type Engine struct {
	root *ir.Policy
	env  *impl.Env

	// The rest is what the tree's nodes need at run time. Nothing changes it after New.
	attributes  []*attribute
	designators map[*ir.Designator]*attribute
	selectors   map[*ir.Selector]*xpath.Selector
	sets        map[*ir.Set]*set
	sites       map[*ir.Apply]string
	policies    map[*ir.Policy]*policy
	// calls and matches hold the code of each strict function, with its constant compiled if it was prepared.
	calls   map[*ir.Apply]function.Eval
	matches map[*ir.Match]function.Eval

	pool sync.Pool
}

// New returns an engine for a plain or an optimised plan.
func New(p *plan.Plan, options ...xacml.Option) (*Engine, error) {
	env, err := impl.NewEnv(analysis.UsageOf(p.Program).Needs(nil), options...)
	if err != nil {
		return nil, err
	}
	e := &Engine{root: p.Root, env: env}
	e.prepare(p)
	return e, nil
}

// decision is the state of one evaluation.
type decision struct {
	*Engine
	c      impl.Context
	tracer Tracer

	// loaded caches the request's values by attribute number, as slices of values. read lists the
	// entries to clear afterwards, and stack holds the arguments of calls.
	loaded    []loaded
	read      []int
	values    []xacml.Value
	stack     []function.Datum
	variables map[*ir.Variable]*impl.Memo[function.Datum]
	memoised  map[*ir.Policy]*impl.Shared
	iterators map[*ir.Iterator]xacml.Value
}

type loaded struct {
	values []xacml.Value
	read   bool
}

// Evaluate decides a request.
func (e *Engine) Evaluate(ctx context.Context, request *xacml.Request) xacml.Result {
	return e.Trace(ctx, request, nil)
}

// Trace decides a request and tells the tracer of each step.
func (e *Engine) Trace(ctx context.Context, request *xacml.Request, tracer Tracer) xacml.Result {
	if request == nil {
		return impl.NoInput()
	}
	d, ok := e.pool.Get().(*decision)
	if !ok {
		d = &decision{Engine: e, loaded: make([]loaded, len(e.attributes))}
	}
	d.tracer = tracer
	d.c.Begin(ctx, e.env, request)
	var (
		outcome impl.Outcome
		result  xacml.Result
	)
	if !d.c.Refused() {
		outcome = d.node(e.root)
	}
	d.c.End(&result, outcome)
	d.reset()
	e.pool.Put(d)
	return result
}

func (d *decision) reset() {
	for _, number := range d.read {
		d.loaded[number] = loaded{}
	}
	clear(d.values)
	clear(d.stack[:cap(d.stack)])
	clear(d.variables)
	clear(d.memoised)
	clear(d.iterators)
	d.c, d.tracer, d.read, d.values = impl.Context{}, nil, d.read[:0], d.values[:0]
}

// Constant evaluates an expression that reads nothing and calls only pure functions, as the folder
// needs. The status says why it has no value.
func Constant(e ir.Expr) (function.Datum, xacml.Status) {
	d := decision{Engine: new(Engine)}
	d.c.Begin(context.Background(), bareEnv(), nil)
	value := d.expr(e)
	return value, d.c.TakeFailure()
}

var bareEnv = sync.OnceValue(func() *impl.Env {
	env, _ := impl.NewEnv(impl.Needs{}) // Nothing is needed, so nothing can be missing.
	return env
})
