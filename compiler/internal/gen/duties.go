package gen

import (
	"github.com/dave/jennifer/jen"

	"github.com/xacmlc/xacmlc/compiler/internal/analysis"
	"github.com/xacmlc/xacmlc/ir"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

// Obligations and advice, together called duties, are added to a node's outcome. Constant ones are
// static data, and the others are computed by a method:
//
//	c.With(c.Permit(&ruleClerks), &dutiesClerks)
//	d.vaultPermitDuties(in, c.Permit(&ruleClerks))

var effects = [...]xacml.Decision{xacml.Permit, xacml.Deny}

// addDuties returns a function that adds a node's obligations and advice to its outcome.
func (s *scope) addDuties(node ir.Node) func(outcome jen.Code) jen.Code {
	var steps []func(jen.Code) jen.Code
	for _, effect := range effects {
		duties, constant := analysis.DutiesOn(node.Head(), effect)
		if rule, ok := node.(*ir.Rule); len(duties) == 0 || (ok && rule.Effect != effect) {
			continue
		}
		if constant {
			held := s.constantDuties(node, effect)
			steps = append(steps, func(outcome jen.Code) jen.Code { return s.c().Dot("With").Call(outcome, held) })
			continue
		}
		method := s.computedDuties(node, effect, duties)
		steps = append(steps, func(outcome jen.Code) jen.Code {
			return jen.Id("d").Dot(method).Call(append(s.arguments(), outcome)...)
		})
	}
	return func(outcome jen.Code) jen.Code {
		for _, step := range steps {
			outcome = step(outcome)
		}
		return outcome
	}
}

func (s *scope) constantDuties(node ir.Node, effect xacml.Decision) *jen.Statement {
	hint := s.shape.hint(nodeName(node.Head().ID))
	return s.address(dutiesLeaf{node.Head(), effect}, representation{"duties", hint, impl("Duties"), func(l leaf) jen.Code {
		duties, _ := analysis.DutiesOn(l.(dutiesLeaf).node, effect)
		items := make([]jen.Code, len(duties))
		for i, duty := range duties {
			var assignments []jen.Code
			for _, a := range duty.Assignments {
				values, _ := analysis.ConstantValues(a.Value)
				for _, value := range values {
					assignments = append(assignments, fields{}.uri("ID", a.ID).uri("Category", a.Category).text("Issuer", a.Issuer).
						with("Value", assignedConstant(value)).values())
				}
			}
			items[i] = fields{}.text("ID", duty.ID).flag("IsAdvice", duty.IsAdvice).list("Assignments", impl("Assignment"), assignments).values()
		}
		return impl("Duties").Add(fields{}.with("On", xacmlQual(effect.String())).with("List", jen.Index().Add(impl("Duty")).Add(block(items...))).values())
	}})
}

// assignedConstant returns the impl.Constant of an assignment.
func assignedConstant(value xacml.Value) jen.Code {
	if value.IsXML() {
		return impl("XML").Call(identifier(value.DataType()), jen.Lit(value.Text()))
	}
	return impl("Constant").Add(constant(value))
}

// computedDuties returns the method that adds duties with assignments that are not constant.
func (s *scope) computedDuties(node ir.Node, effect xacml.Decision, duties []*ir.Duty) string {
	var steps []func(*scope) jen.Code
	for _, duty := range duties {
		steps = append(steps, func(*scope) jen.Code {
			return jen.Id("list").Dot("Start").Call(jen.Lit(duty.ID), jen.Lit(duty.IsAdvice))
		})
		for _, a := range duty.Assignments {
			steps = append(steps, func(s *scope) jen.Code {
				return jen.Id("list").Dot("Assign").Call(identifier(a.ID), identifier(a.Category), jen.Lit(a.Issuer),
					s.wrapAsBag(s.expr(a.Value), a.Value.Type()))
			})
		}
	}
	inner := s.newScope(s.name, s.shape)
	method := s.members.unique(unexported(s.name, "policy") + effect.String() + "Duties")
	statements := []jen.Code{
		jen.If(jen.Id("o").Dot("Decision").Call().Op("!=").Add(xacmlQual(effect.String()))).Block(jen.Return(jen.Id("o"))),
		jen.Id("list").Op(":=").New(impl("DutyList")),
	}
	statements = append(statements, inner.assignments(method, steps)...)
	statements = append(statements, jen.Return(inner.c().Dot("Attach").Call(jen.Id("o"), jen.Id("list"))))
	s.code = append(s.code, comment(method+" adds the obligations and advice of "+s.shape.describe(node)+" to a "+effect.String()+".").
		Add(receiver()).Id(method).Params(append(inner.parameters(), jen.Id("o").Add(impl("Outcome")))...).Add(impl("Outcome")).
		Block(inner.body(statements...)...))
	return method
}

// assignments returns the statements of the steps, and moves the rest to another method when they weigh too much.
func (s *scope) assignments(owner string, steps []func(*scope) jen.Code) (statements []jen.Code) {
	for i, step := range steps {
		if s.weight++; s.weight > 2*maxWeight {
			inner, method := s.newScope(s.name, s.shape), s.members.unique(owner)
			rest := inner.assignments(owner, steps[i:])
			s.code = append(s.code, comment(method+" continues "+owner+", which is too long for one function.").Add(receiver()).Id(method).
				Params(append(inner.parameters(), jen.Id("list").Op("*").Add(impl("DutyList")))...).Block(inner.body(rest...)...))
			return append(statements, jen.Id("d").Dot(method).Call(append(s.arguments(), jen.Id("list"))...))
		}
		statements = append(statements, step(s))
	}
	return statements
}
