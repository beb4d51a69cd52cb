package ir

import (
	"slices"

	"github.com/xacmlc/xacmlc/internal/function"
	"github.com/xacmlc/xacmlc/runtime/impl"
)

// Site returns what [impl.CachedBag] is told of the expression whose values it caches.
func (known Digests) Site(bag Expr) string {
	site := known.Of(bag).String()
	if usesImpureVariable(bag, EffectsOf{}) {
		return site
	}
	return impl.SelfContained + site
}

func usesImpureVariable(e Expr, known EffectsOf) bool {
	if _, ok := e.(*Ref); ok {
		effects := known.Expr(e)
		return effects.Has(function.ReadsStore) || effects.Has(function.CallsHost)
	}
	return slices.ContainsFunc(Operands(e), func(operand Expr) bool { return usesImpureVariable(operand, known) })
}
