package gen

import (
	"github.com/dave/jennifer/jen"

	"github.com/xacmlc/xacmlc/compiler/internal/function"
	"github.com/xacmlc/xacmlc/ir"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

// Constants that are not Go literals are static data, so that a decision allocates nothing for them.
// Equal constants share a variable. In the code of a shape, a constant that varies is a column instead.
//
//	var ruleClerks = impl.Source{Policy: "vault", Rule: "clerks"}
//
//	c.Permit(&ruleClerks)    // ordinary code
//	c.Permit(&row.rule)      // the code of a shape

// representation is the Go type and value in which static data holds a leaf.
type representation struct {
	// role tells the representations of one leaf apart. The variable's name is role, then hint.
	role, hint string
	goType     jen.Code
	// write returns the Go value for the leaf, or for its counterpart in another row.
	write func(leaf) jen.Code
}

// static returns the variable that holds a leaf: a field of the row if the leaf differs between
// rows, and otherwise a variable of the package.
func (s *scope) static(l leaf, d representation) *jen.Statement {
	if s.shape.varies(l) {
		return s.shape.column(l, d)
	}
	key := d.role + ":" + leafKey(l)
	name, ok := s.constants[key]
	if !ok {
		name = s.globals.unique(d.role + d.hint)
		s.constants[key] = name
		s.data = append(s.data, jen.Var().Id(name).Op("=").Add(d.write(l)))
	}
	return jen.Id(name)
}

func (s *scope) address(l leaf, d representation) *jen.Statement {
	return jen.Op("&").Add(s.static(l, d))
}

// literal returns a literal in its Go type. The hint names it if it needs a name.
func (s *scope) literal(l *ir.Literal, hint string) code {
	if l.Value.Kind() == xacml.KindInteger && !s.shape.varies(l) {
		return primary(jen.Int64().Call(untyped(l.Value)))
	}
	return s.untypedLiteral(l, hint)
}

// untypedLiteral is literal for a place that gives an integer constant its type.
func (s *scope) untypedLiteral(l *ir.Literal, hint string) code {
	dataType := l.Value.DataType()
	switch {
	case !hasGoLiterals(dataType):
		return unwrap(s.literalValue(l, hint).Statement, l.Type())
	case !s.shape.varies(l):
		return primary(s.untypedOrRaw(l.Value))
	}
	return primary(s.static(l, representation{"", hint, s.valueType(dataType), func(l leaf) jen.Code {
		return s.untypedOrRaw(l.(*ir.Literal).Value)
	}}))
}

// literalValue returns a literal as an xacml.Value.
func (s *scope) literalValue(l *ir.Literal, hint string) code {
	if hasGoLiterals(l.Value.DataType()) {
		return s.wrap(s.untypedLiteral(l, hint), l.Type())
	}
	held := s.static(l, representation{"constant", hint, impl("Constant"), func(l leaf) jen.Code {
		return impl("Constant").Add(constant(l.(*ir.Literal).Value))
	}})
	return primary(held.Dot("Value").Call(s.c()))
}

// prepared returns a pointer to a pattern or query that is compiled on first use.
func (s *scope) prepared(l *ir.Literal, goType function.Symbol) *jen.Statement {
	return s.address(l, representation{unexported(goType.Name, ""), s.name, s.symbol(goType), func(l leaf) jen.Code {
		return s.symbol(goType).Add(fields{}.with("Text", s.untypedOrRaw(xacml.StringValue(l.(*ir.Literal).Value.String()))).values())
	}})
}

// set returns the impl.Set of a constant bag of a comparable type.
func (s *scope) set(set *ir.Set, hint string) *jen.Statement {
	element := s.valueType(set.DataType)
	goType := impl("Set").Types(element)
	return s.static(set, representation{"set", hint, goType, func(l leaf) jen.Code {
		values := l.(*ir.Set).Values
		items := make([]jen.Code, len(values))
		for i, value := range values {
			items[i] = lineWrapped(i, untyped(value))
		}
		return jen.Add(goType).Values(jen.Id("Values").Op(":").Index().Add(element).Values(items...))
	}})
}

// lineWrapped starts a new line before every few items of a long list.
func lineWrapped(i int, item jen.Code) jen.Code {
	const itemsPerLine = 8
	if i > 0 && i%itemsPerLine == 0 {
		return jen.Line().Add(item)
	}
	return item
}

// bag returns a constant bag in its Go type.
func (s *scope) bag(set *ir.Set, hint string) code {
	if isComparable(set.DataType) {
		return primary(s.set(set, hint).Dot("Bag").Call())
	}
	goType := impl("Constants").Types(s.valueType(set.DataType))
	held := s.static(set, representation{"bag", hint, goType, func(l leaf) jen.Code {
		var items []jen.Code
		for _, value := range l.(*ir.Set).Values {
			items = append(items, constant(value))
		}
		return jen.Add(goType).Add(fields{}.list("Values", impl("Constant"), items).values())
	}})
	return primary(held.Dot("Bag").Call(s.c(), unwrapper(set.DataType)))
}

// maxSwitch is the size up to which a set becomes a switch statement.
const maxSwitch = 128

// membership returns a function that reports whether a value is in the set.
func (s *scope) membership(set *ir.Set, hint string) *jen.Statement {
	if s.shape.varies(set) || len(set.Values) > maxSwitch || len(set.Values) == 0 {
		return s.set(set, hint).Dot("Has")
	}
	key := "switch:" + leafKey(set)
	name, ok := s.constants[key]
	if !ok {
		name = s.globals.unique("is" + s.name + hint)
		s.constants[key] = name
		var labels []jen.Code
		for i, value := range distinct(set.Values) {
			labels = append(labels, lineWrapped(2*i, untyped(value)))
		}
		s.code = append(s.code, comment(name+" reports whether a value is in the constant bag"+where(set.Pos)+".").
			Func().Id(name).Params(jen.Id("v").Add(s.valueType(set.DataType))).Bool().Block(
			jen.Switch(jen.Id("v")).Block(jen.Case(labels...).Block(jen.Return(jen.True()))),
			jen.Return(jen.False()),
		))
	}
	return jen.Id(name)
}

func distinct(values []xacml.Value) (unique []xacml.Value) {
	seen := map[xacml.Value]bool{}
	for _, value := range values {
		if !seen[value] {
			seen[value], unique = true, append(unique, value)
		}
	}
	return unique
}

func (s *scope) selector(selector *ir.Selector) *jen.Statement {
	goType := jen.Qual(xpathPath, "Selector")
	return s.address(selector, representation{"selector", s.name, goType, func(l leaf) jen.Code {
		e := l.(*ir.Selector)
		path := fields{}.text("Path", e.Path.Path).uri("Category", e.Path.Category).text("Namespaces", e.Path.Namespaces)
		return jen.Add(goType).Add(lines(fields{}.with("Path", xacmlQual("XPathExpression").Add(path.values())).
			text("ContextSelectorID", e.ContextSelectorID).uri("DataType", e.DataType).flag("MustBePresent", e.MustBePresent)...))
	}})
}

func (s *scope) ruleSource(rule *ir.Rule, parent *ir.Policy) *jen.Statement {
	return s.address(ruleLeaf{rule, parent}, representation{"rule", s.shape.hint(nodeName(rule.ID)), impl("Source"), func(l leaf) jen.Code {
		r := l.(ruleLeaf)
		return impl("Source").Add(fields{}.text("Policy", r.parent.ID).text("Rule", r.rule.ID).values())
	}})
}

func (s *scope) policySource(policy *ir.Policy) *jen.Statement {
	return s.address(policy, representation{"policy", s.shape.hint(nodeName(policy.ID)), impl("Policy"), func(l leaf) jen.Code {
		p := l.(*ir.Policy)
		if p.Synthetic {
			return impl("Policy").Values()
		}
		source := impl("Source").Add(fields{}.text("Policy", p.ID).values())
		return impl("Policy").Add(fields{}.with("Source", source).text("Version", p.Version).flag("IsSet", p.IsSet).values())
	}})
}
