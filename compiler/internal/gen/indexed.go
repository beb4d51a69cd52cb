package gen

import (
	"github.com/dave/jennifer/jen"

	"github.com/xacmlc/xacmlc/ir"
)

// A policy with many children asks an index for those that may apply, and evaluates them in document
// order. The index names a child by its kind, which is a case of a dispatch method, and by its row:
//
//	var cursor impl.Cursor
//	for cursor.Next(c, d.engine.indexes[0], probe) {
//		if combined.Add(d.vaultDispatch(in, cursor.Kind, cursor.Row)) {
//			break
//		}
//	}

// kind is one case of an indexed policy's dispatch method: a run of rows in a table, or a single child.
type kind []*member

func kindsOf(members []*member) (kinds []kind) {
	numbers := map[*table]int{}
	for _, m := range members {
		if number, ok := numbers[m.table]; ok && m.table != nil {
			kinds[number] = append(kinds[number], m)
			continue
		}
		numbers[m.table], kinds = len(kinds), append(kinds, kind{m})
	}
	return kinds
}

// indexed returns the statements that combine the children which an index does not rule out.
func (s *scope) indexed(p *ir.Policy, leave epilogue) []jen.Code {
	kinds := kindsOf(s.layout.indexed[p])
	for _, k := range kinds {
		if t := k[0].table; t != nil {
			s.initShape(t.shape)
		}
	}
	cursorKind, cursorRow := jen.Id("cursor").Dot("Kind"), jen.Id("cursor").Dot("Row")
	var start, stop jen.Code
	var finish []jen.Code
	if p.Algorithm == ir.OnlyOneApplicable {
		matches, decides := s.dispatchChildren(p, kinds, onlyTarget), s.dispatchChildren(p, kinds, onlyBody)
		start = jen.Var().Id("choice").Add(impl("Choice"))
		stop = jen.If(callMethod(matches, cursorKind, cursorRow).Op("&&").Add(choiceFails(s, cursorKind, cursorRow))).
			Block(leave(jen.Id("choice").Dot("Outcome").Call()))
		finish = []jen.Code{
			jen.If(jen.Id("choice").Dot("Made")).Block(
				leave(impl("First").Call(callMethod(decides, jen.Id("choice").Dot("Kind"), jen.Id("choice").Dot("Row"))))),
			jen.Return(notApplicable()),
		}
	} else {
		start = newCombiner(p)
		stop = jen.If(jen.Id("combined").Dot("Add").Call(callMethod(s.dispatchChildren(p, kinds, wholeChild), cursorKind, cursorRow))).
			Block(jen.Break())
		finish = []jen.Code{leave(jen.Id("combined").Dot("Outcome").Call())}
	}
	index := jen.Id("d").Dot("engine").Dot("indexes").Index(jen.Lit(len(s.indexBuilders)))
	s.indexBuilders = append(s.indexBuilders, jen.Id(s.indexBuilder(p, kinds)))
	return append([]jen.Code{
		start,
		jen.Id("probe").Op(":=").Func().Params(jen.List(jen.Id("attribute"), jen.Id("i")).Int()).Add(impl("Probe")).
			Block(jen.Return(callMethod(probeMethod, jen.Id("attribute"), jen.Id("i")))),
		jen.Var().Id("cursor").Add(impl("Cursor")),
		jen.For(jen.Id("cursor").Dot("Next").Call(s.c(), index, jen.Id("probe"))).Block(stop),
	}, finish...)
}

// phase is the part of a child's evaluation that a method does. Only-one-applicable looks at
// every target before it evaluates any policy.
type phase uint8

const (
	wholeChild phase = iota
	onlyTarget
	onlyBody
)

func (p phase) suffix() string { return [...]string{"", "Target", "Body"}[p] }

func (p phase) doc() string {
	return [...]string{"decides", "matches the target of", "decides, after its target,"}[p]
}

// result returns the Go type of the phase's result, and its value for a child that does not apply.
func (p phase) result() (goType, otherwise *jen.Statement) {
	if p == onlyTarget {
		return jen.Bool(), jen.False()
	}
	return impl("Outcome"), notApplicable()
}

// statement returns a statement that returns the child's result if the child applies. If ends
// is set, the statement always returns.
func (p phase) statement(s *scope, m *member) (statement jen.Code, ends bool) {
	switch target := m.node.Head().Target; {
	case p == wholeChild:
		st := s.step(m.node, m.parent)
		return st.when(jen.Return(st.outcome)), st.applies == nil
	case p == onlyBody:
		return jen.Return(s.invoke(s.policyMethod(m.node.(*ir.Policy)))), true
	case target.Empty():
		return jen.Return(jen.True()), true
	default:
		return jen.Return(s.target(target)), true
	}
}

func (s *scope) dispatchChildren(p *ir.Policy, kinds []kind, part phase) string {
	goType, otherwise := part.result()
	return s.dispatch(dispatcher{
		name: unexported(s.name, "policy") + "Dispatch" + part.suffix(), doc: part.doc() + " one child of " + describe(p) + ".",
		parameters: []string{"kind", "row"}, result: goType, otherwise: otherwise, out: &s.code,
		cases: len(kinds),
		each: func(s *scope, i int, label *jen.Statement) []jen.Code {
			m := kinds[i][0]
			if m.table != nil {
				row := jen.Op("&").Id(m.table.name).Index(jen.Id("row"))
				return []jen.Code{label.Block(jen.Return(callMethod(s.shapeMethod(m.table.shape, part), row)))}
			}
			statement, _ := part.statement(s, m)
			return s.childCase(m.node, label.Block(statement))
		},
	})
}

type shapeKey struct {
	shape *shape
	part  phase
}

// shapeMethod returns the method that runs a phase for any row of a shape.
func (g *generator) shapeMethod(sh *shape, part phase) string {
	if p, ok := sh.members[0].node.(*ir.Policy); ok && (part == onlyBody || (part == wholeChild && p.Target.Empty())) {
		return g.newScope(sh.name, sh).policyMethod(p)
	}
	if method, ok := g.methods[shapeKey{sh, part}]; ok {
		return method
	}
	method := g.members.unique(unexported(sh.name, "policy") + part.suffix())
	g.methods[shapeKey{sh, part}] = method
	doc := comment(method + " " + part.doc() + " a child with the shape of " + describe(sh.members[0].node) + ".")
	goType, otherwise := part.result()
	g.newScope(sh.name, sh).declare(method, doc, goType, func(s *scope) []jen.Code {
		statement, ends := part.statement(s, sh.members[0])
		if ends {
			return []jen.Code{statement}
		}
		return []jen.Code{statement, jen.Return(otherwise)}
	})
	return method
}
