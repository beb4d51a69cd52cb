package xmlpolicy

import (
	"strings"

	"github.com/xacmlc/xacmlc/compiler/internal/link"
	"github.com/xacmlc/xacmlc/internal/text/diag"
	"github.com/xacmlc/xacmlc/ir"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

// policy reads a Policy or a PolicySet. The top one of a file has depth 1.
func (p *parser) policy(e *element, depth int) *ir.Policy {
	defer func(outer policyState) { p.policyState = outer }(p.policyState)
	if d, _ := dialectOf(e.space); d != 0 {
		p.dialect, p.space = d, e.space
	}
	p.scope, p.constants = p.NewScope(), nil
	p.validateAttributes(e)

	policy := &ir.Policy{IsSet: e.name == "PolicySet", Legacy: p.dialect != xacml3}
	policy.Pos, policy.ID, policy.Version = e.at.Pos, p.identifier(e, e.name+"Id"), p.version(e)
	policy.Target.Legacy = policy.Legacy
	algorithm := "RuleCombiningAlgId"
	if policy.IsSet {
		algorithm = "PolicyCombiningAlgId"
	}
	if id := p.identifier(e, algorithm); id != "" {
		p.SetAlgorithm(policy, e.valueAt(algorithm).Pos, id)
	}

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
			p.document.Nest(policy, depth, p.policy(child, depth+1))
		case "PolicyIdReference", "PolicySetIdReference":
			p.reference(child, policy, depth)
		case "VariableDefinition":
			p.variable(child, policy)
		case "CombinerParameters", "RuleCombinerParameters", "PolicyCombinerParameters", "PolicySetCombinerParameters":
			parameters = append(parameters, p.combinerParameters(child))
		case "PolicyDefaults", "PolicySetDefaults":
			p.defaults(child)
		case "PolicyIssuer":
			p.Errorf(child.at.Pos, "policy-issuer", "<PolicyIssuer> needs the administration and delegation profile, which is not supported; the policy cannot be trusted without it")
		default:
			hasTarget = hasTarget || child.name == "Target"
			p.headerPart(child, &policy.Header)
		}
		p.CountNodes(child.at.Pos, len(policy.Children)-before)
	}
	if p.Fatal != nil {
		return policy
	}
	if !hasTarget && !rejected {
		p.Departure(e.at.Pos, "missing-target", "<%s> has no <Target>; it applies to every request", e.name)
	}
	p.checkRuleIDs(policy)
	p.attachParameters(policy, parameters)
	p.scope.Check(policy)
	return policy
}

// headerPart reads a child that rules, policies and policy sets have in common.
func (p *parser) headerPart(e *element, header *ir.Header) {
	switch e.name {
	case "Description":
		text, child := p.content(e)
		if child != nil {
			p.Departure(child.at.Pos, "description-markup", "<Description> holds text; the <%s> tag is ignored", child.name)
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
		if p.dialect == xacml3 && p.firstTime("missing-version") {
			p.Departure(e.at.Pos, "missing-version", "<%s> has no Version attribute; it is read as 1.0", e.name)
		}
		return "1.0"
	}
	version = strings.Trim(version, xmlSpace)
	if !link.IsVersion(version) {
		p.Errorf(e.valueAt("Version").Pos, "invalid-version", "Version %s is not numbers separated by dots", diag.Quote(version))
		return "1.0"
	}
	return p.intern(version)
}

func (p *parser) reference(e *element, parent *ir.Policy, depth int) {
	pattern := func(name string) string {
		value, i := e.attr(name)
		if value = strings.Trim(value, xmlSpace); i >= 0 && !link.IsVersionPattern(value) {
			p.Errorf(e.valueAt(name).Pos, "invalid-version", "%s %s is not a pattern such as 1.2, 1.* or 1.+", name, diag.Quote(value))
			return ""
		}
		return value
	}
	wanted := &ir.Policy{IsSet: e.name == "PolicySetIdReference"}
	versions := link.Constraint{Exact: pattern("Version"), Earliest: pattern("EarliestVersion"), Latest: pattern("LatestVersion")}
	wanted.Pos, wanted.ID = e.at.Pos, p.trimmedText(e)
	if wanted.ID == "" || p.Fatal != nil {
		p.Errorf(e.at.Pos, "missing-reference", "<%s> is empty", e.name)
		return
	}
	p.document.Refer(parent, depth, wanted, versions)
}

func (p *parser) variable(e *element, policy *ir.Policy) {
	id, ok := p.required(e, "VariableId")
	if value := p.soleExpression(e, asConstant); ok {
		p.scope.Define(policy, e.at.Pos, id, value)
	}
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
			p.scope.SetCondition(rule, p.condition(child))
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
		p.Errorf(e.valueAt(attribute).Pos, "invalid-effect", "%s is %s, not Permit or Deny%s",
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
			p.Departure(rule.Pos, "repeated-rule-id", "RuleId %s is also used on line %d; both rules are kept", diag.Quote(rule.ID), line)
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
	if len(duties) == 0 && !rejected && p.Fatal == nil {
		p.Departure(list.at.Pos, "empty-list", "<%s> is empty", list.name)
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
