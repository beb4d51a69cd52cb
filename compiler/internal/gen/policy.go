package gen

import (
	"fmt"

	"github.com/dave/jennifer/jen"

	"github.com/xacmlc/xacmlc/compiler/internal/analysis"
	"github.com/xacmlc/xacmlc/ir"
)

var algorithmNames = [...]string{
	ir.DenyOverrides:               "DenyOverrides",
	ir.PermitOverrides:             "PermitOverrides",
	ir.DenyUnlessPermit:            "DenyUnlessPermit",
	ir.PermitUnlessDeny:            "PermitUnlessDeny",
	ir.FirstApplicable:             "FirstApplicable",
	ir.LegacyRuleDenyOverrides:     "LegacyRuleDenyOverrides",
	ir.LegacyRulePermitOverrides:   "LegacyRulePermitOverrides",
	ir.LegacyPolicyDenyOverrides:   "LegacyPolicyDenyOverrides",
	ir.LegacyPolicyPermitOverrides: "LegacyPolicyPermitOverrides",
	ir.CombinedDenyOverrides:       "CombinedDenyOverrides",
	ir.CombinedPermitOverrides:     "CombinedPermitOverrides",
}

func notApplicable() *jen.Statement { return impl("NotApplicable").Call() }

// rootMethod returns the method that decides the whole program.
func (g *generator) rootMethod() string {
	root := g.plan.Root
	if root.Target.Empty() {
		return g.within("", nil).policyMethod(root)
	}
	g.within("Root", nil).declare("root", comment("root decides "+describe(root)+", target first."), impl("Outcome"),
		func(s *scope) []jen.Code { return s.step(root, nil).orNotApplicable() })
	return "root"
}

// step is a child as its parent evaluates it.
type step struct {
	// applies is false if the child is NotApplicable. It is nil if there is nothing to test.
	applies *jen.Statement
	outcome jen.Code
	// certain is set if the outcome is never NotApplicable.
	certain bool
}

// step returns the code of a child. Each of its parts has the whole allowance of weight.
func (s *scope) step(node ir.Node, parent *ir.Policy) step {
	var tests []code
	if target := node.Head().Target; !target.Empty() {
		s.weight = 0
		tests = append(tests, s.target(target))
	}
	var result step
	if rule, ok := node.(*ir.Rule); ok {
		if rule.Condition != nil {
			s.weight = 0
			tests = append(tests, primary(s.c().Dot("Holds").Call(s.expr(rule.Condition))))
		}
		result.outcome = s.dutiful(rule)(s.c().Dot(rule.Effect.String()).Call(s.ruleSource(rule, parent)))
		result.certain = true
	} else {
		result.outcome = s.invoke(s.policyMethod(node.(*ir.Policy)))
	}
	if len(tests) > 0 {
		result.applies = joined(andPrecedence, tests).Statement
	}
	return result
}

// when returns the statement, under the step's test if it has one.
func (st step) when(statement jen.Code) jen.Code {
	if st.applies == nil {
		return statement
	}
	return jen.If(st.applies).Block(statement)
}

// and returns a test that holds if the step's own does, and then the given one.
func (st step) and(test jen.Code) jen.Code {
	if st.applies == nil {
		return test
	}
	return jen.Add(st.applies).Op("&&").Line().Add(test)
}

// orNotApplicable returns the body of a function that evaluates just this step.
func (st step) orNotApplicable() []jen.Code {
	if st.applies == nil {
		return []jen.Code{jen.Return(st.outcome)}
	}
	return []jen.Code{st.when(jen.Return(st.outcome)), jen.Return(notApplicable())}
}

type policyKey struct {
	policy *ir.Policy
	shape  *shape
}

// policyMethod returns the method that decides a policy once its target has matched or failed.
func (s *scope) policyMethod(p *ir.Policy) string {
	if method, ok := s.methods[policyKey{p, s.shape}]; ok {
		return method
	}
	name := nodeName(p.ID)
	switch {
	case s.shape != nil:
		name = s.shape.name + "Policy"
	case p.Synthetic:
		name = "Roots"
	}
	method := s.members.unique(unexported(name, "policy"))
	s.methods[policyKey{p, s.shape}] = method
	doc := comment(fmt.Sprintf("%s decides %s by %s.", method, s.shape.describe(p), p.AlgorithmName()), s.shape.description(p))
	own := s.within(name, s.shape)
	if !s.layout.remembered[p] {
		own.declare(method, doc, impl("Outcome"), func(s *scope) []jen.Code { return s.policy(p) })
		return method
	}
	own.declare(method, doc, impl("Outcome"), func(s *scope) []jen.Code {
		once := s.members.unique(method + "Once")
		s.declare(once, comment(once+" is "+method+" for the first of the sets that refer to it."), impl("Outcome"),
			func(s *scope) []jen.Code { return s.policy(p) })
		return []jen.Code{
			jen.Id("m").Op(":=").Add(s.memo(method, impl("Shared"))),
			jen.If(jen.Id("m").Dot("Due").Call(s.c())).Block(jen.Id("m").Dot("Outcome").Op("=").Add(s.invoke(once))),
			jen.Return(jen.Id("m").Dot("Outcome")),
		}
	})
	return method
}

// leaver returns the statement that ends a policy with what its algorithm made of its children.
type leaver func(outcome jen.Code) jen.Code

func (s *scope) policy(p *ir.Policy) []jen.Code {
	statements := []jen.Code{jen.Id("policy").Op(":=").Add(s.c()).Dot("Enter").Call(s.policySource(p))}
	if p.Legacy && !p.Target.Empty() {
		statements = append(statements, jen.If(jen.Id("policy").Dot("Undecided").Call()).Block(
			jen.Return(s.c().Dot("LeaveUndecided").Call(jen.Id("policy")))))
	}
	withDuties := s.dutiful(p)
	leave := func(outcome jen.Code) jen.Code {
		return jen.Return(s.c().Dot("Leave").Call(jen.Id("policy"), withDuties(outcome)))
	}
	switch {
	case p.Custom != nil:
		return append(statements, leave(s.custom(p)))
	case p.Algorithm == ir.OnPermitApplySecond:
		return append(statements, leave(s.conditional(p)))
	case s.layout.large[p] != nil:
		return append(statements, s.large(p, leave)...)
	case s.layout.listed[p] != nil:
		return append(statements, s.listed(p, leave)...)
	case len(p.Children) == 0 && p.Algorithm == ir.OnlyOneApplicable:
		return append(statements, leave(notApplicable()))
	case p.Algorithm == ir.OnlyOneApplicable:
		return append(statements, s.onlyOne(p, leave)...)
	}
	if m, key := s.picking(p); m != nil {
		return append(statements, s.picked(p, m, key, leave)...)
	}
	if first, ok := firstDecides(p); ok {
		return append(statements, s.firstApplicable(p, func(outcome jen.Code) jen.Code { return leave(first(outcome)) })...)
	}
	return append(statements, s.combined(p, leave)...)
}

// firstDecides reports whether the first child that applies decides a policy, and returns what
// its algorithm makes of that child's outcome.
func firstDecides(p *ir.Policy) (func(jen.Code) jen.Code, bool) {
	switch p.Algorithm {
	case ir.FirstApplicable:
		return func(outcome jen.Code) jen.Code { return impl("First").Call(outcome) }, len(p.Children) > 0
	case ir.DenyOverrides, ir.PermitOverrides:
		return func(outcome jen.Code) jen.Code { return outcome }, len(p.Children) == 1
	}
	return nil, false
}

// remarks returns the lines of comment for a child's code. A policy's description stands at its method.
func (s *scope) remarks(child ir.Node) (lines []jen.Code) {
	paragraphs := []string{s.shape.hint(heading(child))}
	if _, isRule := child.(*ir.Rule); isRule {
		paragraphs = append(paragraphs, s.shape.description(child))
	}
	for _, line := range commentLines(paragraphs...) {
		lines = append(lines, jen.Comment(line))
	}
	return lines
}

// introduce returns the remarks, ready to go before a statement.
func (s *scope) introduce(child ir.Node) *jen.Statement {
	introduction := jen.Null()
	for _, line := range s.remarks(child) {
		introduction.Add(line).Line()
	}
	return introduction
}

// childCase returns a clause of a switch, below the comment of the child that it evaluates. The
// lines are separate items because gofmt aligns a comment with a case only if both start in one column.
func (s *scope) childCase(child ir.Node, clause jen.Code) []jen.Code {
	return append(s.remarks(child), clause)
}

// switchOnChild returns a switch with a case for each child's number.
func (s *scope) switchOnChild(p *ir.Policy, children []ir.Node, number jen.Code, use func(outcome jen.Code) jen.Code) jen.Code {
	var cases []jen.Code
	for i, child := range children {
		st := s.step(child, p)
		cases = append(cases, s.childCase(child, jen.Case(jen.Lit(i)).Block(st.when(use(st.outcome))))...)
	}
	return jen.Switch(number).Block(cases...)
}

// firstApplicable returns a switch with a case for each child, and one way out for all that apply.
func (s *scope) firstApplicable(p *ir.Policy, leave leaver) []jen.Code {
	o := jen.Id("o")
	var cases []jen.Code
	otherwise := []jen.Code{jen.Default().Block(jen.Return(notApplicable()))}
	for _, child := range p.Children {
		st := s.step(child, p)
		if len(p.Children) == 1 && st.certain {
			return s.soleRule(child, st, leave)
		}
		take := jen.Add(o).Op("=").Add(st.outcome)
		if st.certain && st.applies == nil {
			otherwise = s.childCase(child, jen.Default().Block(take))
			break
		}
		if st.certain {
			cases = append(cases, s.childCase(child, jen.Case(st.applies).Block(take))...)
		} else {
			cases = append(cases, s.childCase(child, jen.Case(st.and(jen.Add(o).Dot("Take").Call(st.outcome))))...)
		}
	}
	return []jen.Code{jen.Var().Add(o, impl("Outcome")), jen.Switch().Block(append(cases, otherwise...)...), leave(o)}
}

func (s *scope) soleRule(rule ir.Node, st step, leave leaver) []jen.Code {
	statements := []jen.Code{s.introduce(rule).Add(st.when(leave(st.outcome)))}
	if st.applies != nil {
		statements = append(statements, jen.Return(notApplicable()))
	}
	return statements
}

func newCombiner(p *ir.Policy) jen.Code {
	return jen.Id("combined").Op(":=").Add(impl("Combiner")).Values(jen.Id("Algorithm").Op(":").Add(impl(algorithmNames[p.Algorithm])))
}

// combined returns a switch that adds each child in turn, until one ends the combination.
func (s *scope) combined(p *ir.Policy, leave leaver) []jen.Code {
	var cases []jen.Code
	for _, child := range p.Children {
		st := s.step(child, p)
		cases = append(cases, s.childCase(child, jen.Case(st.and(jen.Id("combined").Dot("Add").Call(st.outcome))))...)
	}
	return []jen.Code{newCombiner(p), jen.Switch().Block(cases...), leave(jen.Id("combined").Dot("Outcome").Call())}
}

// conditional returns the outcome of on-permit-apply-second, which asks for children by number.
func (s *scope) conditional(p *ir.Policy) jen.Code {
	children := p.Children
	if analysis.Miscounted(p) {
		children = nil
	}
	decide := s.switchOnChild(p, children, jen.Id("i"), func(outcome jen.Code) jen.Code { return jen.Return(outcome) })
	return impl("Conditional").Call(jen.Lit(len(p.Children)),
		jen.Func().Params(jen.Id("i").Int()).Add(impl("Outcome")).Block(decide, jen.Return(notApplicable())))
}

func spoiled(s *scope, kind, row jen.Code) *jen.Statement {
	return jen.Id("choice").Dot("Spoiled").Call(s.c(), kind, row)
}

func (s *scope) onlyOne(p *ir.Policy, leave leaver) []jen.Code {
	statements := []jen.Code{jen.Var().Id("choice").Add(impl("Choice"))}
	var cases []jen.Code
	for i, child := range p.Children {
		st := s.step(child, p)
		statements = append(statements, s.introduce(child).Add(
			st.when(jen.If(spoiled(s, jen.Lit(i), jen.Lit(0))).Block(leave(jen.Id("choice").Dot("Outcome").Call())))))
		cases = append(cases, s.childCase(child, jen.Case(jen.Lit(i)).Block(leave(impl("First").Call(st.outcome))))...)
	}
	return append(statements,
		jen.If(jen.Id("choice").Dot("Made")).Block(jen.Switch(jen.Id("choice").Dot("Kind")).Block(cases...)),
		jen.Return(notApplicable()))
}
