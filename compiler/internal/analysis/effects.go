// Package analysis answers the questions about a tree that several passes, back ends and tools ask:
// what is constant, what has effects, what an algorithm does, and what a program needs of its host.
//
//	if c, ok := analysis.ComparisonOf(condition, nil); ok && c.Op == ir.OpEqual { … }
package analysis

import (
	"encoding/hex"
	"slices"

	"github.com/xacmlc/xacmlc/compiler/internal/encode"
	"github.com/xacmlc/xacmlc/ir"
	"github.com/xacmlc/xacmlc/runtime/impl"
)

// Effects is a set of the ways in which an expression is not pure.
type Effects uint8

// Has reports whether the expression calls a function of the given purity.
func (e Effects) Has(purity ir.Purity) bool { return e&(1<<purity) != 0 }

// EffectsOf finds the effects of expressions, and memoises those of each variable.
type EffectsOf map[*ir.Variable]Effects

// Expr returns the effects of e.
func (known EffectsOf) Expr(e ir.Expr) (effects Effects) {
	if ref, ok := e.(*ir.Ref); ok {
		if effects, ok = known[ref.Variable]; !ok {
			effects = known.Expr(ref.Variable.Value)
			known[ref.Variable] = effects
		}
	}
	if call, ok := e.(*ir.Apply); ok {
		effects = 1<<call.Func.Purity | 1<<call.Called().Purity
	}
	for _, operand := range ir.Operands(e) {
		effects |= known.Expr(operand)
	}
	return effects
}

// Node returns the effects of a node's own target, condition and duties.
func (known EffectsOf) Node(node ir.Node) (effects Effects) {
	node.Head().Target.Matches(func(match *ir.Match) { effects |= 1 << match.Func.Purity })
	ir.Expressions(node, func(e ir.Expr) { effects |= known.Expr(e) })
	return effects
}

// External reports whether the store or the host is called.
func (e Effects) External() bool { return e.Has(ir.ReadsStore) || e.Has(ir.CallsHost) }

// CacheSite returns the key by which [impl.CachedBag] tells cached expressions apart: the digest of
// the expression, marked as self-contained unless one of its variables calls the store or the host.
func CacheSite(bag ir.Expr, digests encode.Digests) string {
	digest := digests.Of(bag)
	if usesExternalVariable(bag, EffectsOf{}) {
		return hex.EncodeToString(digest[:])
	}
	return impl.SelfContained + hex.EncodeToString(digest[:])
}

func usesExternalVariable(e ir.Expr, known EffectsOf) bool {
	if _, ok := e.(*ir.Ref); ok {
		return known.Expr(e).External()
	}
	return slices.ContainsFunc(ir.Operands(e), func(operand ir.Expr) bool { return usesExternalVariable(operand, known) })
}
