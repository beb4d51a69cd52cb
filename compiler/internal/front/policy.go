package front

import (
	"slices"
	"strings"

	"github.com/xacmlc/xacmlc/internal/text/diag"
	"github.com/xacmlc/xacmlc/internal/text/spell"
	"github.com/xacmlc/xacmlc/ir"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

// policy reads a Policy or a PolicySet that is the depth-th of its file from the top.
func (p *parser) policy(e *element, depth int) *ir.Policy {
	defer func(d dialect, space, xpathVersion string, outer *scope) {
		p.dialect, p.space, p.xpathVersion, p.scope = d, space, xpathVersion, outer
	}(p.dialect, p.space, p.xpathVersion, p.scope)
	if d, _ := dialectOf(e.space); d != 0 {
		p.dialect, p.space = d, e.space
	}
	p.scope = new(scope)
	p.document.height = max(p.document.height, depth)
	p.checkAttributes(e)

	policy := &ir.Policy{IsSet: e.name == "PolicySet", Legacy: p.dialect != xacml3}
	policy.Pos, policy.ID, policy.Version = e.at.Pos, p.identifier(e, e.name+"Id"), p.version(e)
	policy.Target.Legacy = policy.Legacy
	p.algorithm(e, policy)

	var (
		parameters          []combinerParameters
		hasTarget, rejected bool
	)
	for child := range p.children(e, &rejected) {
		before := len(policy.Children)
		switch child.name {
		case "Rule":
			policy.Children = append(policy.Children, p.rule(child))
		case "Policy", "PolicySet":
			nested := p.policy(child, depth+1)
			p.nested = append(p.nested, nested)
			policy.Children = append(policy.Children, nested)
		case "PolicyIdReference", "PolicySetIdReference":
			p.reference(child, policy, depth)
		case "VariableDefinition":
			p.variable(child, policy)
		case "CombinerParameters", "RuleCombinerParameters", "PolicyCombinerParameters", "PolicySetCombinerParameters":
			parameters = append(parameters, p.combinerParameters(child))
		case "PolicyDefaults", "PolicySetDefaults":
			p.defaults(child)
		case "PolicyIssuer":
			p.errorf(child.at.Pos, "policy-issuer", "<PolicyIssuer> needs the administration and delegation profile, which is not supported; the policy cannot be trusted without it")
		default:
			hasTarget = hasTarget || child.name == "Target"
			p.headerPart(child, &policy.Header)
		}
		if p.nodes += len(policy.Children) - before; p.nodes > MaxNodes {
			p.fail(child.at.Pos, "limit", "there are more rules, policies and references than the limit of %d", MaxNodes)
		}
	}
	if p.fault != nil {
		return policy
	}
	if !hasTarget && !rejected {
		p.departure(e.at.Pos, "missing-target", "<%s> has no <Target>; it applies to every request", e.name)
	}
	p.checkRuleIDs(policy)
	p.attachParameters(policy, parameters)
	p.checkTypes(policy)
	return policy
}

// headerPart reads a child that rules, policies and policy sets have in common.
func (p *parser) headerPart(e *element, header *ir.Header) {
	switch e.name {
	case "Description":
		text, child := p.content(e)
		if child != nil {
			p.departure(child.at.Pos, "description-markup", "<Description> holds text; the <%s> tag is ignored", child.name)
		}
		header.Description = strings.Trim(text, xmlSpace)
	case "Target":
		header.Target = p.target(e)
	case "AdviceExpressions":
		header.Duties = append(header.Duties, p.duties(e)...)
	default:
		header.Duties = append(p.duties(e), header.Duties...)
	}
}

func (p *parser) version(e *element) string {
	version, i := e.attr("Version")
	if i < 0 {
		if p.dialect == xacml3 && p.first("missing-version") {
			p.departure(e.at.Pos, "missing-version", "<%s> has no Version attribute; it is read as 1.0", e.name)
		}
		return "1.0"
	}
	version = strings.Trim(version, xmlSpace)
	if !versionSyntax.MatchString(version) {
		p.errorf(e.valueAt("Version").Pos, "invalid-version", "Version %s is not numbers separated by dots", diag.Quote(version))
		return "1.0"
	}
	return p.intern(version)
}

func (p *parser) defaults(e *element) {
	for child := range p.children(e, nil) {
		p.xpathVersion = p.trimmedText(child)
		if strings.EqualFold(strings.TrimRight(p.xpathVersion, "/"), "http://www.w3.org/TR/1999/REC-xpath-19991116") {
			p.xpathVersion = ""
		}
	}
}

func (p *parser) rule(e *element) *ir.Rule {
	rule := &ir.Rule{Effect: p.effect(e, "Effect")}
	rule.Pos = e.at.Pos
	rule.ID, _ = p.required(e, "RuleId")
	rule.Target.Legacy = p.dialect != xacml3
	for child := range p.children(e, nil) {
		if child.name == "Condition" {
			rule.Condition = p.condition(child)
		} else {
			p.headerPart(child, &rule.Header)
		}
	}
	return rule
}

func (p *parser) effect(e *element, attribute string) xacml.Decision {
	value, ok := p.required(e, attribute)
	switch strings.Trim(value, xmlSpace) {
	case "Permit":
		return xacml.Permit
	case "Deny":
		return xacml.Deny
	}
	if ok {
		p.errorf(e.valueAt(attribute).Pos, "invalid-effect", "%s is %s, not Permit or Deny%s",
			attribute, diag.Quote(value), diag.DidYouMean(value, []string{"Permit", "Deny"}))
	}
	return xacml.Indeterminate
}

func (p *parser) checkRuleIDs(policy *ir.Policy) {
	if policy.IsSet || len(policy.Children) < 2 {
		return
	}
	lines := map[string]int32{}
	for _, child := range policy.Children {
		rule := child.Head()
		if line, seen := lines[rule.ID]; seen {
			p.departure(rule.Pos, "repeated-rule-id", "RuleId %s is also used on line %d; both rules are kept", diag.Quote(rule.ID), line)
		} else {
			lines[rule.ID] = rule.Pos.Line
		}
	}
}

// duties reads a list of obligations or advice.
func (p *parser) duties(list *element) []*ir.Duty {
	var (
		duties   []*ir.Duty
		rejected bool
	)
	for e := range p.children(list, &rejected) {
		duty := &ir.Duty{Pos: e.at.Pos, IsAdvice: e.name == "AdviceExpression"}
		id, on := "ObligationId", "FulfillOn"
		if duty.IsAdvice {
			id, on = "AdviceId", "AppliesTo"
		}
		duty.ID, duty.On = p.intern(p.identifier(e, id)), p.effect(e, on)
		for child := range p.children(e, nil) {
			duty.Assignments = append(duty.Assignments, p.assignment(child))
		}
		duties = append(duties, duty)
	}
	if len(duties) == 0 && !rejected && p.fault == nil {
		p.departure(list.at.Pos, "empty-list", "<%s> is empty", list.name)
	}
	return duties
}

func (p *parser) assignment(e *element) *ir.Assignment {
	a := &ir.Assignment{Pos: e.at.Pos, ID: p.intern(p.identifier(e, "AttributeId"))}
	category, _ := e.attr("Category")
	issuer, _ := e.attr("Issuer")
	a.Category, a.Issuer = p.intern(strings.Trim(category, xmlSpace)), p.intern(issuer)
	if e.name == "AttributeAssignment" {
		a.Value = p.literal(e, asWritten)
	} else {
		a.Value = p.soleExpression(e, asWritten)
	}
	return a
}

// combinerParameters is one element of parameters, for the algorithm or for one child.
type combinerParameters struct {
	pos diag.Pos
	// child has an empty kind for the parameters of the algorithm itself.
	child childKey
	list  []xacml.CombinerParameter
}

type childKey struct{ kind, id string }

func (p *parser) combinerParameters(e *element) combinerParameters {
	group := combinerParameters{pos: e.at.Pos}
	switch group.child.kind = strings.TrimSuffix(e.name, "CombinerParameters"); group.child.kind {
	case "Rule":
		group.child.id, _ = p.required(e, "RuleIdRef")
	case "Policy", "PolicySet":
		group.child.id = p.identifier(e, group.child.kind+"IdRef")
	}
	for child := range p.children(e, nil) {
		name, _ := p.required(child, "ParameterName")
		if literal, ok := p.soleExpression(child, asWritten).(*ir.Literal); ok {
			group.list = append(group.list, xacml.CombinerParameter{Name: name, Value: literal.Value})
		}
	}
	return group
}

// attachParameters hands parameters to a custom algorithm. The standard ones take none.
func (p *parser) attachParameters(policy *ir.Policy, groups []combinerParameters) {
	if policy.Custom == nil {
		return
	}
	policy.Custom.ChildParameters = make([][]xacml.CombinerParameter, len(policy.Children))
	byChild, ids := map[childKey][]xacml.CombinerParameter{{}: nil}, []string(nil)
	for _, child := range policy.Children {
		byChild[keyOf(child)] = nil
		ids = append(ids, child.Head().ID)
	}
	for _, group := range groups {
		if known, ok := byChild[group.child]; ok {
			byChild[group.child] = append(known, group.list...)
		} else {
			p.errorf(group.pos, "unknown-child", "%s has no %s %s%s", describe(policy),
				group.child.kind, diag.Quote(group.child.id), diag.Suggest(spell.Nearest(group.child.id, ids, func(id string) bool {
					_, ok := byChild[childKey{group.child.kind, id}]
					return ok
				})))
		}
	}
	policy.Custom.Parameters = byChild[childKey{}]
	for i, child := range policy.Children {
		policy.Custom.ChildParameters[i] = slices.Clone(byChild[keyOf(child)])
	}
}

func keyOf(node ir.Node) childKey {
	policy, ok := node.(*ir.Policy)
	switch {
	case !ok:
		return childKey{"Rule", node.Head().ID}
	case policy.IsSet:
		return childKey{"PolicySet", policy.ID}
	}
	return childKey{"Policy", policy.ID}
}

func describe(policy *ir.Policy) string {
	if policy.IsSet {
		return "policy set " + diag.Quote(policy.ID)
	}
	return "policy " + diag.Quote(policy.ID)
}
