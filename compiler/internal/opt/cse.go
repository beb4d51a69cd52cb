package opt

import (
	"slices"
	"strconv"

	"github.com/xacmlc/xacmlc/compiler/internal/analysis"
	"github.com/xacmlc/xacmlc/compiler/internal/encode"
	"github.com/xacmlc/xacmlc/compiler/internal/plan"
	"github.com/xacmlc/xacmlc/ir"
)

// The share pass eliminates common subexpressions. It numbers expressions by their digests, and gives a
// variable to those whose repeats cost most:
//
//	rule a: when regexp-match("a+b", role)         rule a: when $shared-1
//	rule b: when not(regexp-match("a+b", role))    rule b: when not($shared-1)

// maxShared bounds the new variables. Each takes room in every decision, and gives the rules that
// use it another shape than those that do not, so that they cannot be rows of one table.
const maxShared = 16

// share gives a variable to each costly expression that is written more than once. A variable is
// evaluated when first needed, so nothing is evaluated sooner than before.
func share(to *plan.Plan) {
	s := cse{
		digests: encode.Digests{}, effects: analysis.EffectsOf{}, costs: costs{},
		seen: map[encode.Digest]*subexpression{}, visited: map[*ir.Variable]bool{},
	}
	ir.Walk(to.Root, ir.Visitor{Node: func(node ir.Node) { ir.Expressions(node, s.countIn) }})

	worthwhile := slices.DeleteFunc(s.inOrder, func(r *subexpression) bool { return r.count < 2 })
	slices.SortStableFunc(worthwhile, func(a, b *subexpression) int { return b.saving() - a.saving() })
	for _, r := range worthwhile[:min(len(worthwhile), maxShared)] {
		r.chosen = true
	}

	named := 0
	var r rewriter
	r.before = func(e ir.Expr) ir.Expr {
		repeated := s.seen[s.digest(e)]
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

type cse struct {
	digests encode.Digests
	effects analysis.EffectsOf
	costs   costs
	seen    map[encode.Digest]*subexpression
	inOrder []*subexpression
	visited map[*ir.Variable]bool
}

type subexpression struct {
	count, cost int
	chosen      bool
	variable    *ir.Variable
}

func (r *subexpression) saving() int { return (r.count - 1) * r.cost }

// digest returns the zero digest for what is never shared.
func (s *cse) digest(e ir.Expr) encode.Digest {
	switch e.(type) {
	case *ir.Apply, *ir.In, *ir.Selector, *ir.Quantified:
		return s.digests.Of(e)
	default:
	}
	return encode.Digest{}
}

func (s *cse) countIn(e ir.Expr) { s.count(e, true) }

// count counts an occurrence of e and of its operands. mayCallHost is false below an expression that calls no host.
func (s *cse) count(e ir.Expr, mayCallHost bool) {
	if ref, ok := e.(*ir.Ref); ok && !s.visited[ref.Variable] {
		s.visited[ref.Variable] = true
		s.count(ref.Variable.Value, mayCallHost)
	}
	callsHost := mayCallHost && s.effects.Expr(e).Has(ir.CallsHost)
	if cost := s.costs.of(e); cost >= minMemoCost && !callsHost {
		digest := s.digest(e)
		if known := s.seen[digest]; known != nil {
			// The operands of a repeated expression are not evaluated again, so they do not count again.
			known.count++
			return
		}
		s.seen[digest] = &subexpression{count: 1, cost: cost}
		s.inOrder = append(s.inOrder, s.seen[digest])
	}
	if loop, ok := e.(*ir.Quantified); ok {
		// The body has another value in each iteration, so no part of it can be memoised.
		s.count(loop.Domain, callsHost)
		return
	}
	for _, operand := range ir.Operands(e) {
		s.count(operand, callsHost)
	}
}
