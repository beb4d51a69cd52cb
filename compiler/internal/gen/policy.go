package gen

import (
	"fmt"

	"github.com/dave/jennifer/jen"

	"github.com/xacmlc/xacmlc/compiler/internal/analysis"
	"github.com/xacmlc/xacmlc/ir"
)

// A policy is a method, called once its target has matched or failed. In a small one the children are
// the cases of a switch, in document order, and the first case that is true ends the algorithm:
//
//	policy := c.Enter(&policyVault)
//	combined := impl.Combiner{Algorithm: impl.DenyOverrides}
//	switch {
//	// Rule "no-guests" (vault.xml:3).
//	case c.Holds(impl.IsIn("guest", d.subjectRole(in))) &&
//		combined.Add(c.Deny(&ruleNoGuests)):
//	// Rule "others" (vault.xml:9).
//	case combined.Add(c.Permit(&ruleOthers)):
//	}
//	return c.Leave(policy, combined.Outcome())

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
		return g.newScope("", nil).policyMethod(root)
	}
	g.newScope("Root", nil).declare("root", comment("root decides "+describe(root)+", target first."), impl("Outcome"),
		func(s *scope) []jen.Code { return s.step(root, nil).orNotApplicable() })
	return "root"
}

// step is the code by which a policy evaluates one child: "if applies { outcome }".
type step struct {
	// applies is false if the child is NotApplicable. It is nil if there is nothing to test.
	applies *jen.Statement
	outcome jen.Code
	// isRule is set for a rule, whose outcome is never NotApplicable once it applies.
	isRule bool
}

// step returns the code of a child. Its target and its condition may each weigh up to maxWeight.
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
		result.outcome = s.addDuties(rule)(s.c().Dot(rule.Effect.String()).Call(s.ruleSource(rule, parent)))
		result.isRule = true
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
	own := s.newScope(name, s.shape)
	if !s.layout.memoised[p] {
		own.declare(method, doc, impl("Outcome"), func(s *scope) []jen.Code { return s.policy(p) })
		return method
	}
	own.declare(method, doc, impl("Outcome"), func(s *scope) []jen.Code {
		uncached := s.members.unique(method + "Uncached")
		s.declare(uncached, comment(uncached+" computes the outcome that "+method+" memoises."), impl("Outcome"),
			func(s *scope) []jen.Code { return s.policy(p) })
		return []jen.Code{
			jen.Id("m").Op(":=").Add(s.memo(method, impl("Shared"))),
			jen.If(jen.Id("m").Dot("Due").Call(s.c())).Block(jen.Id("m").Dot("Outcome").Op("=").Add(s.invoke(uncached))),
			jen.Return(jen.Id("m").Dot("Outcome")),
		}
	})
	return method
}

// epilogue returns the statement that ends a policy, given the combined outcome of its children.
type epilogue func(outcome jen.Code) jen.Code

func (s *scope) policy(p *ir.Policy) []jen.Code {
	statements := []jen.Code{jen.Id("policy").Op(":=").Add(s.c()).Dot("Enter").Call(s.policySource(p))}
	if p.Legacy && !p.Target.Empty() {
		statements = append(statements, jen.If(jen.Id("policy").Dot("Undecided").Call()).Block(
			jen.Return(s.c().Dot("LeaveUndecided").Call(jen.Id("policy")))))
	}
	withDuties := s.addDuties(p)
	leave := func(outcome jen.Code) jen.Code {
		return jen.Return(s.c().Dot("Leave").Call(jen.Id("policy"), withDuties(outcome)))
	}
	switch {
	case p.Custom != nil:
		return append(statements, leave(s.custom(p)))
	case p.Algorithm == ir.OnPermitApplySecond:
		return append(statements, leave(s.conditional(p)))
	case s.layout.indexed[p] != nil:
		return append(statements, s.indexed(p, leave)...)
	case s.layout.ruleList[p] != nil:
		return append(statements, s.ruleList(p, leave)...)
	case len(p.Children) == 0 && p.Algorithm == ir.OnlyOneApplicable:
		return append(statements, leave(notApplicable()))
	case p.Algorithm == ir.OnlyOneApplicable:
		return append(statements, s.onlyOne(p, leave)...)
	}
	if m, key := s.jumpTableMask(p); m != nil {
		return append(statements, s.jumpTable(p, m, key, leave)...)
	}
	if first, ok := firstDecides(p); ok {
		return append(statements, s.firstApplicable(p, func(outcome jen.Code) jen.Code { return leave(first(outcome)) })...)
	}
	return append(statements, s.combined(p, leave)...)
}

// firstDecides reports whether the first child that applies decides a policy, and returns the
// conversion of that child's outcome to the policy's.
func firstDecides(p *ir.Policy) (func(jen.Code) jen.Code, bool) {
	switch p.Algorithm {
	case ir.FirstApplicable:
		return func(outcome jen.Code) jen.Code { return impl("First").Call(outcome) }, len(p.Children) > 0
	case ir.DenyOverrides, ir.PermitOverrides:
		return func(outcome jen.Code) jen.Code { return outcome }, len(p.Children) == 1
	}
	return nil, false
}

// childComment returns the lines of comment for a child's code. A policy's description stands at its method.
func (s *scope) childComment(child ir.Node) (lines []jen.Code) {
	paragraphs := []string{s.shape.hint(heading(child))}
	if _, isRule := child.(*ir.Rule); isRule {
		paragraphs = append(paragraphs, s.shape.description(child))
	}
	for _, line := range commentLines(paragraphs...) {
		lines = append(lines, jen.Comment(line))
	}
	return lines
}

// commented returns a child's comment, ready to go before a statement.
func (s *scope) commented(child ir.Node) *jen.Statement {
	introduction := jen.Null()
	for _, line := range s.childComment(child) {
		introduction.Add(line).Line()
	}
	return introduction
}

// childCase returns a clause of a switch, below the comment of the child that it evaluates. The
// lines are separate items because gofmt aligns a comment with a case only if both start in one column.
func (s *scope) childCase(child ir.Node, clause jen.Code) []jen.Code {
	return append(s.childComment(child), clause)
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

// firstApplicable returns a switch with a case for each child, and the epilogue that the cases share.
func (s *scope) firstApplicable(p *ir.Policy, leave epilogue) []jen.Code {
	o := jen.Id("o")
	var cases []jen.Code
	otherwise := []jen.Code{jen.Default().Block(jen.Return(notApplicable()))}
	for _, child := range p.Children {
		st := s.step(child, p)
		if len(p.Children) == 1 && st.isRule {
			return s.singleRule(child, st, leave)
		}
		take := jen.Add(o).Op("=").Add(st.outcome)
		if st.isRule && st.applies == nil {
			otherwise = s.childCase(child, jen.Default().Block(take))
			break
		}
		if st.isRule {
			cases = append(cases, s.childCase(child, jen.Case(st.applies).Block(take))...)
		} else {
			cases = append(cases, s.childCase(child, jen.Case(st.and(jen.Add(o).Dot("Take").Call(st.outcome))))...)
		}
	}
	return []jen.Code{jen.Var().Add(o, impl("Outcome")), jen.Switch().Block(append(cases, otherwise...)...), leave(o)}
}

func (s *scope) singleRule(rule ir.Node, st step, leave epilogue) []jen.Code {
	statements := []jen.Code{s.commented(rule).Add(st.when(leave(st.outcome)))}
	if st.applies != nil {
		statements = append(statements, jen.Return(notApplicable()))
	}
	return statements
}

func newCombiner(p *ir.Policy) jen.Code {
	return jen.Id("combined").Op(":=").Add(impl("Combiner")).Values(jen.Id("Algorithm").Op(":").Add(impl(algorithmNames[p.Algorithm])))
}

// combined returns a switch that adds each child in turn, until one ends the combination.
func (s *scope) combined(p *ir.Policy, leave epilogue) []jen.Code {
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

// choiceFails records a child whose target matched, and tests whether only-one-applicable is now Indeterminate.
func choiceFails(s *scope, kind, row jen.Code) *jen.Statement {
	return jen.Id("choice").Dot("Spoiled").Call(s.c(), kind, row)
}

// onlyOne tests every target, and then evaluates the one child that matched.
func (s *scope) onlyOne(p *ir.Policy, leave epilogue) []jen.Code {
	statements := []jen.Code{jen.Var().Id("choice").Add(impl("Choice"))}
	var cases []jen.Code
	for i, child := range p.Children {
		st := s.step(child, p)
		statements = append(statements, s.commented(child).Add(
			st.when(jen.If(choiceFails(s, jen.Lit(i), jen.Lit(0))).Block(leave(jen.Id("choice").Dot("Outcome").Call())))))
		cases = append(cases, s.childCase(child, jen.Case(jen.Lit(i)).Block(leave(impl("First").Call(st.outcome))))...)
	}
	return append(statements,
		jen.If(jen.Id("choice").Dot("Made")).Block(jen.Switch(jen.Id("choice").Dot("Kind")).Block(cases...)),
		jen.Return(notApplicable()))
}
