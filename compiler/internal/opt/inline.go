package opt

import (
	"github.com/xacmlc/xacmlc/compiler/internal/analysis"
	"github.com/xacmlc/xacmlc/compiler/internal/function"
	"github.com/xacmlc/xacmlc/compiler/internal/plan"
	"github.com/xacmlc/xacmlc/ir"
)

// A variable is memoised: a decision evaluates it at most once, and checks the memo at each use. The
// inline pass removes that cost where the value is cheap or has only one use:
//
//	let v = string-is-in("admin", role)
//	rule a: when $v                        rule a: when string-is-in("admin", role)

const (
	// minMemoCost is the cost from which memoising a value is cheaper than computing it again.
	minMemoCost = 16
	// maxInlined bounds the cost of an inlined variable that has one use, and so the depth of the result.
	maxInlined = 256
)

// inline replaces variables that are not worth memoising by their values.
func inline(to *plan.Plan) {
	uses := map[*ir.Variable]int{}
	ir.Walk(to.Root, ir.Visitor{Expr: func(e ir.Expr) {
		switch e := e.(type) {
		case *ir.Ref:
			uses[e.Variable]++
		case *ir.Quantified:
			countLoopUses(e.Body, uses)
		default:
		}
	}})
	effects := analysis.EffectsOf{}
	estimates, budget := costs{}, copyBudget{}
	to.Root = (&rewriter{after: func(e, original ir.Expr) ir.Expr {
		ref, ok := e.(*ir.Ref)
		// Inlining could call the host twice where the variable calls it once.
		if !ok || effects.Expr(ref).Has(ir.CallsHost) {
			return e
		}
		value := ref.Variable.Value
		cost, once := estimates.of(value), uses[original.(*ir.Ref).Variable] == 1
		if (once && cost <= maxInlined) || (cost < minMemoCost && budget.allow(value)) {
			return value
		}
		return e
	}}).run(to.Root)
}

// countLoopUses counts a second use of the variables in the body of a loop, which may run many times.
func countLoopUses(body ir.Expr, uses map[*ir.Variable]int) {
	switch e := body.(type) {
	case *ir.Ref:
		uses[e.Variable]++
	case *ir.Quantified:
		countLoopUses(e.Domain, uses) // The walk comes to this loop's body too.
	default:
		for _, operand := range ir.Operands(e) {
			countLoopUses(operand, uses)
		}
	}
}

// costs estimates the time to evaluate expressions, in simple operations. It memoises the larger
// estimates, so that asking at every level of a tree takes linear time.
type costs map[ir.Expr]int

func (known costs) of(e ir.Expr) int {
	if total, ok := known[e]; ok {
		return total
	}
	total := ownCost(e)
	for _, operand := range ir.Operands(e) {
		total += known.of(operand)
	}
	if total > 2*minMemoCost {
		known[e] = total
	}
	return total
}

func ownCost(e ir.Expr) int {
	switch e := e.(type) {
	case *ir.Selector, *ir.Quantified:
		return minMemoCost
	case *ir.Apply:
		switch f := e.Func; {
		case f.Purity != ir.Pure || f.Op == ir.OpMap || function.PreparationOf(e.Called()) != nil || e.Result.Bag:
			return minMemoCost
		case f.Op.HigherOrder():
			return minMemoCost / 2
		}
	default:
	}
	return 1
}
