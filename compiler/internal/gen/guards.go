package gen

import (
	"slices"

	"github.com/dave/jennifer/jen"

	"github.com/xacmlc/xacmlc/compiler/internal/plan"
	"github.com/xacmlc/xacmlc/ir"
)

// New builds each index by calling a generated function that lists the children with their guards
// (see package plan). The rows of a table are listed by a loop.
//
//	func indexVault(b *impl.IndexBuilder) {
//		// Rule "no-guests" (vault.xml:3).
//		b.Child(0, 0, 0)
//		b.Guard(impl.Slot{Attribute: probeSubjectRole}).Equal(xacml.StringValue("guest"))
//		indexVaultRule(b, 1, vaultRuleTable[:], 0, 500)
//	}

// indexBuilder returns the function that adds a policy's children and their guards to an index.
func (s *scope) indexBuilder(p *ir.Policy, kinds []kind) string {
	var steps []func(*scope) []jen.Code
	for number, k := range kinds {
		m := k[0]
		if m.table != nil {
			steps = append(steps, func(s *scope) []jen.Code {
				return []jen.Code{jen.Id(s.shapeBuilder(m.table.shape)).Call(
					jen.Id("b"), jen.Lit(number), jen.Id(m.table.name).Index(jen.Op(":")), jen.Lit(m.row), jen.Lit(m.row+len(k)))}
			})
			continue
		}
		steps = append(steps, func(*scope) []jen.Code {
			return []jen.Code{comment(heading(m.node)).Id("b").Dot("Child").Call(jen.Lit(m.at), jen.Lit(number), jen.Lit(0))}
		})
		steps = append(steps, guardSteps(m.guards)...)
	}
	return s.declareBuilder("index"+s.name, "adds the children of "+describe(p)+" to an index, with their guards.", steps)
}

// declareBuilder emits a function with the statements of the steps. Very many become a tree of functions.
func (g *generator) declareBuilder(name, doc string, steps []func(*scope) []jen.Code) string {
	const stepsPerFunction = 128
	for len(steps) > stepsPerFunction {
		var calls []func(*scope) []jen.Code
		for chunk := range slices.Chunk(steps, stepsPerFunction) {
			part := g.declareBuilder(name+"Part", "is part of "+name+".", chunk)
			calls = append(calls, func(*scope) []jen.Code { return []jen.Code{jen.Id(part).Call(jen.Id("b"))} })
		}
		steps = calls
	}
	name = g.globals.unique(name)
	s := g.newScope("Guard", nil)
	statements := s.emitSteps(steps)
	g.indexCode = append(g.indexCode, comment(name+" "+doc).Func().Id(name).Params(builderParameter()).Block(s.bodyWith(jen.Id("b").Dot("Context"), statements...)...))
	return name
}

func (s *scope) emitSteps(steps []func(*scope) []jen.Code) (statements []jen.Code) {
	for _, step := range steps {
		statements = append(statements, step(s)...)
	}
	return statements
}

func builderParameter() jen.Code { return jen.Id("b").Op("*").Add(impl("IndexBuilder")) }

func (g *generator) shapeBuilder(sh *shape) string {
	if name, ok := g.methods[sh]; ok {
		return name
	}
	name := g.globals.unique("index" + sh.name)
	g.methods[sh] = name
	s := g.newScope(sh.name, sh)
	statements := append([]jen.Code{
		jen.Id("row").Op(":=").Op("&").Id("rows").Index(jen.Id("i")),
		jen.Id("b").Dot("Child").Call(jen.Int().Call(jen.Id("row").Dot("at")), jen.Id("kind"), jen.Id("i")),
	}, s.emitSteps(guardSteps(sh.members[0].guards))...)
	loop := jen.For(jen.Id("i").Op(":=").Id("from"), jen.Id("i").Op("<").Id("to"), jen.Id("i").Op("++")).Block(statements...)
	g.indexCode = append(g.indexCode, comment(name+" adds a range of rows to an index, with their guards.").Func().Id(name).
		Params(builderParameter(), jen.Id("kind").Int(), jen.Id("rows").Index().Id(sh.rowType), jen.List(jen.Id("from"), jen.Id("to")).Int()).
		Block(s.bodyWith(jen.Id("b").Dot("Context"), loop)...))
	return name
}

// guardSteps returns the statements of a child's guards, to be emitted in the scope of whichever function has room.
func guardSteps(guards plan.Guards) (steps []func(*scope) []jen.Code) {
	const testsPerStep = 4
	for _, slot := range guards.Needs {
		steps = append(steps, func(s *scope) []jen.Code { return []jen.Code{jen.Id("b").Dot("Needs").Call(s.slot(slot))} })
	}
	for _, guard := range guards.All {
		for from := 0; from < len(guard.Tests); from += testsPerStep {
			steps = append(steps, func(s *scope) []jen.Code {
				call := jen.Id("b")
				if from == 0 {
					call.Dot("Guard").Call(s.slot(guard.Slot))
				}
				for _, test := range guard.Tests[from:min(from+testsPerStep, len(guard.Tests))] {
					s.addTest(call, test, s.attributes.named[guard.Slot.Name].field)
				}
				return []jen.Code{call}
			})
		}
	}
	return steps
}

func (s *scope) addTest(call *jen.Statement, test plan.Test, hint string) {
	value := func(l *ir.Literal) code { return s.literalValue(l, hint) }
	switch equal := test.Equal.(type) {
	case *ir.Literal:
		call.Dot("Equal").Call(value(equal))
	case *ir.Set:
		call.Dot("In").Call(s.wrap(s.bag(equal, hint), equal.Type()))
	default:
		switch {
		case test.Prefix != nil:
			call.Dot("Prefix").Call(value(test.Prefix))
		case test.Max == nil:
			call.Dot("AtLeast").Call(value(test.Min))
		case test.Min == nil:
			call.Dot("AtMost").Call(value(test.Max))
		default:
			call.Dot("Between").Call(value(test.Min), value(test.Max))
		}
	}
}

func (s *scope) slot(slot plan.Slot) jen.Code {
	return impl("Slot").Add(fields{}.with("Attribute", jen.Id(s.probed(s.attributes.named[slot.Name]))).
		flag("Required", slot.Required).flag("Single", slot.Single).values())
}
