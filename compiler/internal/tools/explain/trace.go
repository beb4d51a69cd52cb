// Package explain says why a decision came out as it did. It records a decision of the interpreter
// on the plain tree, and then chooses the steps that mattered.
//
//	trace := explainer.Trace(ctx, request)    // the value of everything that was evaluated
//	tree := trace.Explain(explain.View{})     // the steps that mattered, and the near misses
//	fmt.Print(tree.Text(false))
package explain

import (
	"context"
	"slices"

	"github.com/xacmlc/xacmlc/compiler/internal/analysis"
	"github.com/xacmlc/xacmlc/compiler/internal/driver"
	"github.com/xacmlc/xacmlc/compiler/internal/function"
	"github.com/xacmlc/xacmlc/compiler/internal/interp"
	"github.com/xacmlc/xacmlc/internal/text/shortname"
	"github.com/xacmlc/xacmlc/internal/text/wire"
	"github.com/xacmlc/xacmlc/ir"
	"github.com/xacmlc/xacmlc/permstore/itql"
	"github.com/xacmlc/xacmlc/runtime/impl"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

// Explainer records the decisions of one program. It is safe for concurrent use.
type Explainer struct {
	// Screen, if set, returns the request to decide in place of the given one.
	Screen func(*xacml.Request) *xacml.Request
	// Children, if set, expands the resource scopes Children and Descendants.
	Children wire.ChildFinder

	engine         *interp.Engine
	root           *ir.Policy
	names          *shortname.Names
	readAttributes *impl.NearMisses
}

// New returns an explainer. It never uses a cached bag, which would hide the triples behind it.
func New(program *driver.Program, options ...xacml.Option) (*Explainer, error) {
	engine, err := program.Interpreter(false, append(slices.Clip(options), WithoutCache())...)
	if err != nil {
		return nil, err
	}
	plain := program.Plain()
	return &Explainer{engine: engine, root: plain.Root, names: analysis.NamesOf(plain), readAttributes: impl.NewNearMisses(analysis.UsageOf(plain).Needs(nil).Attributes)}, nil
}

// WithoutCache makes cached-bag evaluate its bag every time.
func WithoutCache() xacml.Option { return xacml.WithBagCache(xacml.NewBagCache(-1, -1)) }

// Trace is the record of one decision.
//
// A decision evaluates each rule and expression of the plain tree at most once, or with the same
// value each time, so the record is as large as the tree however much of the tree is shared. Of the
// body of a quantified expression it keeps the last evaluation.
type Trace struct {
	Result xacml.Result

	explainer *Explainer
	request   xacml.Request
	nodes     map[ir.Node]*visit
	matches   map[*ir.Match]truth
	exprs     map[ir.Expr]observation
	// bags holds the values of each attribute once, however many designators read it.
	bags   map[xacml.AttributeName][]xacml.Value
	proofs map[*ir.Apply]proofs
	// iterators holds the last value of each quantified expression's variable.
	iterators map[*ir.Iterator]xacml.Value
}

// visit is what happened at a rule or policy.
type visit struct {
	target  truth
	outcome impl.Outcome
	// children lists those that were looked at, in that order.
	children []ir.Node
}

// truth is the value of a test: true, false or Indeterminate.
type truth struct {
	holds   bool
	failure xacml.Status
}

func (t truth) isFalse() bool { return !t.holds && t.failure.OK() }

// observation is the value of an expression, or its failure.
type observation struct {
	values  []xacml.Value
	failure xacml.Status
}

func (o observation) truth() truth {
	return truth{o.failure.OK() && len(o.values) == 1 && o.values[0].Boolean(), o.failure}
}

type proofs struct {
	rows []itql.Proof
	err  error
}

// Trace decides a request and records how.
func (e *Explainer) Trace(ctx context.Context, request *xacml.Request) *Trace {
	t := &Trace{
		explainer: e,
		nodes:     map[ir.Node]*visit{}, matches: map[*ir.Match]truth{}, exprs: map[ir.Expr]observation{},
		bags: map[xacml.AttributeName][]xacml.Value{}, proofs: map[*ir.Apply]proofs{}, iterators: map[*ir.Iterator]xacml.Value{},
	}
	if e.Screen != nil {
		request = e.Screen(request)
	}
	if request != nil {
		// The caller may reuse the request before the explanation is made.
		t.request.Attributes = slices.Clone(request.Attributes)
		for i, attribute := range t.request.Attributes {
			t.request.Attributes[i].Values = slices.Clone(attribute.Values)
		}
	}
	t.Result = e.engine.Trace(ctx, request, &recorder{Trace: t})
	return t
}

// recorder is the interp.Tracer that fills a Trace.
type recorder struct {
	*Trace
	stack []ir.Node
}

func (r *recorder) visit(node ir.Node) *visit {
	v := r.nodes[node]
	if v == nil {
		v = new(visit)
		r.nodes[node] = v
	}
	return v
}

func (r *recorder) Enter(node ir.Node) { r.stack = append(r.stack, node) }

func (r *recorder) Leave(node ir.Node, outcome impl.Outcome) {
	r.visit(node).outcome = outcome
	r.stack = r.stack[:len(r.stack)-1]
}

func (r *recorder) Target(node ir.Node, matched bool, failure xacml.Status) {
	r.visit(node).target = truth{matched && failure.OK(), failure}
	parent := len(r.stack) - 1
	if r.stack[parent] == node {
		parent--
	}
	if parent >= 0 {
		v := r.nodes[r.stack[parent]]
		v.children = append(v.children, node)
	}
}

func (r *recorder) Match(match *ir.Match, _ function.Datum, matched bool, failure xacml.Status) {
	r.matches[match] = truth{matched, failure}
}

func (r *recorder) Iterate(e *ir.Quantified, value xacml.Value) {
	r.iterators[e.Iterator] = value
	r.forget(e.Body)
}

// forget drops what was computed for the previous value. Attributes and variables do not change.
func (r *recorder) forget(e ir.Expr) {
	operands := ir.Operands(e)
	if len(operands) > 0 {
		delete(r.exprs, e)
	}
	for _, operand := range operands {
		r.forget(operand)
	}
}

func (r *recorder) Expr(c *impl.Context, e ir.Expr, value function.Datum, failure xacml.Status) {
	if !failure.OK() {
		r.exprs[e] = observation{failure: failure}
		return
	}
	switch e := e.(type) {
	case *ir.Literal:
	case *ir.Designator:
		values, known := r.bags[e.Name]
		if !known {
			values = value.Slice()
			r.bags[e.Name] = values
		}
		r.exprs[e] = observation{values: values}
	case *ir.Ref:
		r.exprs[e], _ = r.observed(e.Variable.Value)
	default:
		r.exprs[e] = observation{values: value.Slice()}
		if call, ok := e.(*ir.Apply); ok && call.Called().Purity == ir.ReadsStore {
			r.prove(c, call)
		}
	}
}

// observed returns the value of an expression, and whether it was evaluated.
func (t *Trace) observed(e ir.Expr) (observation, bool) {
	if literal, ok := e.(*ir.Literal); ok {
		return observation{values: []xacml.Value{literal.Value}}, true
	}
	o, ok := t.exprs[e]
	return o, ok
}

// maxProvedCalls bounds the combinations of arguments that are tried for a store function that a
// higher-order function applied.
const maxProvedCalls = 10_000

// prove asks for the triples now, while the decision holds its snapshot of the store.
func (r *recorder) prove(c *impl.Context, call *ir.Apply) {
	var found proofs
	args, calls := make([]xacml.Value, len(call.Args)), 0
	var choose func(i int)
	choose = func(i int) {
		if i == len(args) {
			calls++
			rows, err := impl.ProveStoreCall(c, call.Called().ID, args...)
			found = proofs{append(found.rows, rows...), err}
			return
		}
		arg, _ := r.observed(call.Args[i])
		for j := 0; j < len(arg.values) && calls < maxProvedCalls && found.err == nil; j++ {
			args[i] = arg.values[j]
			choose(i + 1)
		}
	}
	empty := func(arg ir.Expr) bool { o, _ := r.observed(arg); return len(o.values) == 0 }
	if !slices.ContainsFunc(call.Args, empty) {
		choose(0)
	}
	r.proofs[call] = found
}
