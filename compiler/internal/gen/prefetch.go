package gen

import (
	"slices"

	"github.com/dave/jennifer/jen"

	"github.com/xacmlc/xacmlc/ir"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

// A look-up in a large store waits for memory. A decision that says beforehand which two names it will
// look up lets the store prefetch both, and waits only once:
//
//	d.context.ExpectNames(d.loadSubjectID(in), d.loadResourceID(in))

// prefetchHint returns the statement that tells a decision of the first two attributes that the
// store functions will look up, or nothing if there are not two.
func (g *generator) prefetchHint(input jen.Code) []jen.Code {
	var names []*attribute
	ir.Walk(g.plan.Root, ir.Visitor{Expr: func(e ir.Expr) {
		call, ok := e.(*ir.Apply)
		if !ok || call.Func.Purity != ir.ReadsStore {
			return
		}
		for _, arg := range storeKeys(call) {
			if a := g.textAttribute(arg); a != nil && a.isRead && len(names) < 2 && !slices.Contains(names, a) {
				names = append(names, a)
			}
		}
	}})
	if len(names) < 2 {
		return nil
	}
	inputField := func(a *attribute) jen.Code { return jen.Id("d").Dot(a.loader).Call(input) }
	return []jen.Code{jen.Id("d").Dot("context").Dot("ExpectNames").Call(inputField(names[0]), inputField(names[1]))}
}

// storeKeys returns the arguments of a store function that it is sure to look up: the values of a
// query, or the resource and subject of a check.
func storeKeys(call *ir.Apply) []ir.Expr {
	if call.Func.Variadic {
		return call.Args[2:]
	}
	return []ir.Expr{call.Args[1], call.Args[3]}
}

// textAttribute returns the string or anyURI attribute whose only value e is, or nil.
func (g *generator) textAttribute(e ir.Expr) *attribute {
	call, ok := e.(*ir.Apply)
	if !ok {
		return nil
	}
	source, ok := oneAndOnlyOf(call)
	if kind := e.Type().Kind(); !ok || kind != xacml.KindString && kind != xacml.KindAnyURI {
		return nil
	}
	return g.attributes.named[source.Name]
}
