package opt

import (
	"slices"
	"strconv"

	"github.com/xacmlc/xacmlc/compiler/internal/analysis"
	"github.com/xacmlc/xacmlc/compiler/internal/encode"
	"github.com/xacmlc/xacmlc/compiler/internal/plan"
	"github.com/xacmlc/xacmlc/ir"
)

// maxShared bounds the new variables. Each takes room in every decision, and makes the rules that
// use it unlike those that do not, which keeps them out of one table.
const maxShared = 16

// share gives a variable to each costly expression that is written more than once. A variable is
// evaluated when first needed, so nothing is evaluated sooner than before.
func share(to *plan.Plan) {
	s := sharer{
		digests: encode.Digests{}, effects: analysis.EffectsOf{}, costs: costs{},
		repeats: map[encode.Digest]*repeat{}, entered: map[*ir.Variable]bool{},
	}
	ir.Walk(to.Root, ir.Visitor{Node: func(node ir.Node) { ir.Expressions(node, s.countIn) }})

	worthwhile := slices.DeleteFunc(s.inOrder, func(r *repeat) bool { return r.count < 2 })
	slices.SortStableFunc(worthwhile, func(a, b *repeat) int { return b.saving() - a.saving() })
	for _, r := range worthwhile[:min(len(worthwhile), maxShared)] {
		r.chosen = true
	}

	named := 0
	var r rewriter
	r.before = func(e ir.Expr) ir.Expr {
		repeated := s.repeats[s.digest(e)]
		if repeated == nil || !repeated.chosen {
			return nil
		}
		if repeated.variable == nil {
			named++
			repeated.variable = &ir.Variable{Pos: e.Position(), ID: "shared-" + strconv.Itoa(named)}
			repeated.variable.Value = r.operands(e)
		}
		return &ir.Ref{At: ir.At{Pos: e.Position()}, Variable: repeated.variable, Result: e.Type()}
	}
	to.Root = r.run(to.Root)
}

type sharer struct {
	digests encode.Digests
	effects analysis.EffectsOf
	costs   costs
	repeats map[encode.Digest]*repeat
	inOrder []*repeat
	entered map[*ir.Variable]bool
}

type repeat struct {
	count, cost int
	chosen      bool
	variable    *ir.Variable
}

func (r *repeat) saving() int { return (r.count - 1) * r.cost }

// digest returns the zero digest for what is never shared.
func (s *sharer) digest(e ir.Expr) encode.Digest {
	switch e.(type) {
	case *ir.Apply, *ir.In, *ir.Selector, *ir.Quantified:
		return s.digests.Of(e)
	default:
	}
	return encode.Digest{}
}

func (s *sharer) countIn(e ir.Expr) { s.count(e, true) }

// count notes e and what is below it. mayCallHost is false below an expression that calls no host.
func (s *sharer) count(e ir.Expr, mayCallHost bool) {
	if ref, ok := e.(*ir.Ref); ok && !s.entered[ref.Variable] {
		s.entered[ref.Variable] = true
		s.count(ref.Variable.Value, mayCallHost)
	}
	callsHost := mayCallHost && s.effects.Expr(e).Has(ir.CallsHost)
	if price := s.costs.of(e); price >= worthKeeping && !callsHost {
		digest := s.digest(e)
		if known := s.repeats[digest]; known != nil {
			// What is below a repeat is not evaluated again, so it does not count again.
			known.count++
			return
		}
		s.repeats[digest] = &repeat{count: 1, cost: price}
		s.inOrder = append(s.inOrder, s.repeats[digest])
	}
	if loop, ok := e.(*ir.Quantified); ok {
		// The body has another value each time round, so no part of it can be remembered.
		s.count(loop.Domain, callsHost)
		return
	}
	for _, operand := range ir.Operands(e) {
		s.count(operand, callsHost)
	}
}
