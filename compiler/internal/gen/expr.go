package gen

import (
	"fmt"

	"github.com/dave/jennifer/jen"

	"github.com/xacmlc/xacmlc/compiler/internal/analysis"
	"github.com/xacmlc/xacmlc/ir"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

// An expression becomes a Go expression of its native type (see native.go). A function that fails
// records that in the context c and returns a zero value, so no call is followed by a check:
//
//	c.Holds(d.varSenior(in) && impl.IsIn("clerk", d.subjectRole(in)))

// expr returns an expression in its Go type. Go evaluates calls from left to right, so the first
// failure is the one that the interpreter finds.
func (s *scope) expr(e ir.Expr) code {
	if s.weight > 2*maxWeight && len(ir.Operands(e)) > 0 {
		return s.outline(s.goType(e.Type()), func(inner *scope) code { return inner.expr(e) })
	}
	s.weight++
	switch e := e.(type) {
	case *ir.Literal:
		return s.literal(e, s.shape.hint(s.name))
	case *ir.Set:
		return s.bag(e, s.shape.hint(s.name))
	case *ir.Designator:
		return primary(s.designator(e))
	case *ir.Selector:
		return unwrap(jen.Qual(xpathPath, "Select").Call(s.c(), s.selector(e)), e.Type())
	case *ir.Ref:
		return primary(callMethod(s.variable(e.Variable)))
	case *ir.In:
		return s.in(e)
	case *ir.Quantified:
		return s.quantified(e)
	case *ir.IteratorRef:
		return s.iteratorRef(e)
	case *ir.Apply:
		return s.apply(e)
	default:
		panic(fmt.Sprintf("gen: unknown expression %T", e))
	}
}

func (s *scope) designator(e *ir.Designator) *jen.Statement {
	a := s.attributes.named[e.Name]
	if e.MustBePresent {
		return impl("Present").Call(s.c(), a.read(), a.address())
	}
	return a.read()
}

// nameHint returns the field of the attribute that an expression reads, or "Value" if none is obvious.
func (s *scope) nameHint(e ir.Expr) string {
	switch e := e.(type) {
	case *ir.Designator:
		return s.attributes.named[e.Name].field
	case *ir.Apply:
		if len(e.Args) == 1 {
			return s.nameHint(e.Args[0])
		}
	default:
	}
	return "Value"
}

func (s *scope) in(e *ir.In) code {
	value, hint := s.expr(e.Value), s.nameHint(e.Value)
	if len(e.Set.Values) == 1 && !s.shape.varies(e.Set) {
		if e.Value.Type().Bag {
			return primary(impl("IsIn").Call(untyped(e.Set.Values[0]), value))
		}
		return code{value.operand(primaryPrecedence).Op("==").Add(untyped(e.Set.Values[0])), comparisonPrecedence}
	}
	if e.Value.Type().Bag {
		return primary(impl("AnyOf").Call(s.c(), value, s.membership(e.Set, hint)))
	}
	return primary(s.membership(e.Set, hint).Call(value))
}

// variable returns the method that evaluates a variable, once in a decision.
func (g *generator) variable(v *ir.Variable) string {
	if method, ok := g.methods[v]; ok {
		return method
	}
	name := nodeName(v.ID)
	method := g.members.unique("var" + name)
	g.methods[v] = method
	goType := g.goType(v.Value.Type())
	doc := comment(method + " returns variable " + quote(v.ID) + where(v.Pos) + ", computed at most once.")
	g.newScope(name, nil).declare(method, doc, goType, func(s *scope) []jen.Code {
		return []jen.Code{
			jen.Id("m").Op(":=").Add(s.memo(method, impl("Memo").Types(goType))),
			jen.If(jen.Id("m").Dot("Due").Call(s.c())).Block(jen.Id("m").Dot("Keep").Call(s.c(), s.expr(v.Value))),
			jen.Return(jen.Id("m").Dot("Value").Call(s.c())),
		}
	})
	return method
}

// maxMemoFields bounds the state that every decision must clear before it starts.
const maxMemoFields = 32

// memo returns a pointer to a value of the given type that lasts for the decision: a field of
// the decision while there is room, and otherwise an entry that the context allocates.
func (s *scope) memo(owner string, goType jen.Code) *jen.Statement {
	if s.memos++; s.memos > maxMemoFields {
		return impl("Recall").Types(goType).Call(s.c(), jen.Lit(s.memos))
	}
	field := s.members.unique(owner + "Memo")
	s.fields = append(s.fields, jen.Id(field).Add(goType))
	return jen.Op("&").Id("d").Dot(field)
}

func (s *scope) apply(e *ir.Apply) code {
	if source, ok := oneAndOnlyOf(e); ok {
		return primary(callMethod(s.oneAndOnlyMethod(source)))
	}
	if e.Func.Op.Strict() {
		return s.call(e.Func, s.plan.Prepared.Find(e.Func, e.Args...), s.argumentsOf(e))
	}
	switch e.Func.Op {
	case ir.OpAnd:
		return s.chain(andPrecedence, len(e.Args), func(s *scope, i int) code { return s.expr(e.Args[i]) })
	case ir.OpOr:
		return s.chain(orPrecedence, len(e.Args), func(s *scope, i int) code { return s.expr(e.Args[i]) })
	case ir.OpNOf:
		return s.nOf(e)
	case ir.OpCachedBag:
		return s.cachedBag(e)
	}
	return s.higherOrder(e)
}

func (s *scope) nOf(e *ir.Apply) code {
	n, args := s.expr(e.Args[0]), e.Args[1:]
	return primary(impl("NOf").Call(s.c(), n, jen.Lit(len(args)),
		jen.Func().Params(jen.Id("i").Int()).Bool().Block(s.nth(args, 0)...)))
}

// nth returns statements that return argument i, where the first of args has the given number.
func (s *scope) nth(args []ir.Expr, first int) []jen.Code {
	var cases []jen.Code
	otherwise := jen.False()
	for j, arg := range args {
		if s.weight > 2*maxWeight && j > 0 {
			otherwise = s.laterArguments(args[j:], first+j)
			break
		}
		cases = append(cases, jen.Case(jen.Lit(first+j)).Block(jen.Return(s.expr(arg))))
	}
	return []jen.Code{jen.Switch(jen.Id("i")).Block(cases...), jen.Return(otherwise)}
}

func (s *scope) laterArguments(args []ir.Expr, first int) *jen.Statement {
	inner := s.continuation()
	method := s.members.unique(unexported(s.name, "policy") + "Argument")
	statements := inner.nth(args, first)
	s.code = append(s.code, comment(method+" returns one of the later arguments of an n-of.").Add(receiver()).Id(method).
		Params(append(inner.parameters(), jen.Id("i").Int())...).Bool().Block(inner.body(statements...)...))
	return jen.Id("d").Dot(method).Call(append(s.arguments(), jen.Id("i"))...)
}

func (s *scope) cachedBag(e *ir.Apply) code {
	name := s.wrap(s.expr(e.Args[0]), e.Args[0].Type())
	key := s.wrap(s.expr(e.Args[1]), e.Args[1].Type())
	bag, bagType := s.expr(e.Args[2]), e.Args[2].Type()
	if kind := bagType.Kind(); kind != xacml.KindString && kind != xacml.KindAnyURI {
		bag = primary(impl("Convert").Call(s.wrap(bag, bagType), xacmlQual("Value").Dot("String")))
	}
	return primary(impl("CachedBag").Call(s.c(), jen.Lit(analysis.CacheSite(e.Args[2], s.digests)), name, key,
		jen.Func().Params().Add(s.goType(e.Result)).Block(jen.Return(bag))))
}
