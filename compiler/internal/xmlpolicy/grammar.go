package xmlpolicy

// The grammar is the schemas of all versions as one table. It gives each element the versions that
// have it, its attributes, and a slot for each place in its sequence of children:
//
//	"AnyOf": {in: xacml3, slots: []slot{many("AllOf")}}

import (
	"strings"

	"github.com/xacmlc/xacmlc/internal/config/language"
)

const (
	xmlNamespace    = "http://www.w3.org/XML/1998/namespace"
	schemaInstance  = "http://www.w3.org/2001/XMLSchema-instance"
	xacmlPrefix     = language.StandardPrefix
	policyNamespace = xacmlPrefix + "3.0:core:schema:wd-17"
)

// dialect is a set of XACML versions.
type dialect uint8

const (
	xacml1 dialect = 1 << iota
	xacml2
	xacml3
	// unofficial marks what no version has but deployed files use.
	unofficial
	legacy      = xacml1 | xacml2
	since2      = xacml2 | xacml3
	allVersions = xacml1 | xacml2 | xacml3
)

func (d dialect) String() string {
	var versions []string
	for i, version := range []string{"1.x", "2.0", "3.0"} {
		if d&(1<<i) != 0 {
			versions = append(versions, version)
		}
	}
	return "XACML " + strings.Join(versions, " and ")
}

// dialectOf returns the version that a namespace belongs to, or 0, and whether the namespace is
// the standard's rather than a draft's.
func dialectOf(namespace string) (d dialect, final bool) {
	switch namespace {
	case xacmlPrefix + "1.0:policy":
		return xacml1, true
	case xacmlPrefix + "2.0:policy:schema:os":
		return xacml2, true
	case policyNamespace:
		return xacml3, true
	}
	rest, isXACML := strings.CutPrefix(namespace, xacmlPrefix)
	version, rest, _ := strings.Cut(rest, ":")
	if part, _, _ := strings.Cut(rest, ":"); !isXACML || part != "policy" && part != "core" && part != "schema" {
		return 0, false
	}
	return map[string]dialect{"1.0": xacml1, "1.1": xacml1, "2.0": xacml2, "3.0": xacml3}[version], false
}

// elementDecl is what the schemas say of one element.
type elementDecl struct {
	in         dialect
	attributes []attribute
	// slots lists the children in the order that they should come.
	slots []slot
	// open allows any other attribute.
	open bool
}

type attribute struct {
	name string
	in   dialect
}

// slot is a place for one child, or for many.
type slot struct {
	names []string
	many  bool
}

func one(names ...string) slot  { return slot{names: names} }
func many(names ...string) slot { return slot{names: names, many: true} }

func attributes(names ...string) []attribute {
	list := make([]attribute, len(names))
	for i, name := range names {
		list[i] = attribute{name, allVersions}
	}
	return list
}

var (
	sourceElements = []string{
		"AttributeDesignator", "AttributeSelector", "SubjectAttributeDesignator",
		"ResourceAttributeDesignator", "ActionAttributeDesignator", "EnvironmentAttributeDesignator",
	}
	expressionElements = append([]string{"Apply", "AttributeValue", "VariableReference", "Function", "ForAny", "ForAll", "Map", "Select"}, sourceElements...)

	grammar = newGrammar()
)

func newGrammar() map[string]*elementDecl {
	var (
		expressions = []slot{many(expressionElements...)}
		parameters  = []slot{many("CombinerParameter")}
		match       = []slot{many(append([]string{"AttributeValue"}, sourceElements...)...)}
		versioned   = []attribute{{"Version", since2}, {"MaxDelegationDepth", xacml3}}
		reference   = &elementDecl{in: allVersions, attributes: []attribute{{"Version", since2}, {"EarliestVersion", since2}, {"LatestVersion", since2}}}
		defaults    = &elementDecl{in: allVersions, slots: []slot{one("XPathVersion")}}
		designator  = []string{"AttributeId", "DataType", "Issuer", "MustBePresent"}
	)
	g := map[string]*elementDecl{
		"PolicySet": {in: allVersions, attributes: append(attributes("PolicySetId", "PolicyCombiningAlgId"), versioned...), slots: []slot{
			one("Description"), one("PolicyIssuer"), one("PolicySetDefaults"), one("Target"),
			many("PolicySet", "Policy", "PolicySetIdReference", "PolicyIdReference",
				"CombinerParameters", "PolicyCombinerParameters", "PolicySetCombinerParameters"),
			one("Obligations"), one("ObligationExpressions"), one("AdviceExpressions"),
		}},
		"Policy": {in: allVersions, attributes: append(attributes("PolicyId", "RuleCombiningAlgId"), versioned...), slots: []slot{
			one("Description"), one("PolicyIssuer"), one("PolicyDefaults"), one("Target"),
			many("Rule", "VariableDefinition", "CombinerParameters", "RuleCombinerParameters"),
			one("Obligations"), one("ObligationExpressions"), one("AdviceExpressions"),
		}},
		"Rule": {in: allVersions, attributes: attributes("RuleId", "Effect"), slots: []slot{
			one("Description"), one("Target"), one("Condition"), one("ObligationExpressions"), one("AdviceExpressions"),
		}},
		"Description":          {in: allVersions},
		"PolicyIssuer":         {in: xacml3},
		"PolicySetDefaults":    defaults,
		"PolicyDefaults":       defaults,
		"XPathVersion":         {in: allVersions},
		"PolicySetIdReference": reference,
		"PolicyIdReference":    reference,

		"CombinerParameters":          {in: since2, slots: parameters},
		"RuleCombinerParameters":      {in: since2, attributes: attributes("RuleIdRef"), slots: parameters},
		"PolicyCombinerParameters":    {in: since2, attributes: attributes("PolicyIdRef"), slots: parameters},
		"PolicySetCombinerParameters": {in: since2, attributes: attributes("PolicySetIdRef"), slots: parameters},
		"CombinerParameter":           {in: since2, attributes: attributes("ParameterName"), slots: []slot{many("AttributeValue")}},

		"Target": {in: allVersions, slots: []slot{
			many("AnyOf"), one("Subjects"), one("Resources"), one("Actions"), one("Environments"), one("AnyTarget"),
		}},
		"AnyTarget": {in: unofficial},
		"AnyOf":     {in: xacml3, slots: []slot{many("AllOf")}},
		"AllOf":     {in: xacml3, slots: []slot{many("Match")}},
		"Match":     {in: xacml3, attributes: attributes("MatchId"), slots: match},

		"Condition":           {in: allVersions, attributes: []attribute{{"FunctionId", xacml1}}, slots: expressions},
		"VariableDefinition":  {in: since2, attributes: attributes("VariableId"), slots: expressions},
		"VariableReference":   {in: since2, attributes: attributes("VariableId")},
		"Apply":               {in: allVersions, attributes: attributes("FunctionId"), slots: []slot{one("Description"), expressions[0]}},
		"Function":            {in: allVersions, attributes: attributes("FunctionId")},
		"AttributeValue":      {in: allVersions, attributes: attributes("DataType", "XPathCategory"), open: true},
		"AttributeDesignator": {in: xacml3, attributes: append(attributes(designator...), attribute{"Category", xacml3})},
		"AttributeSelector": {in: allVersions, attributes: append(attributes("DataType", "MustBePresent"),
			attribute{"RequestContextPath", legacy}, attribute{"Path", xacml3},
			attribute{"Category", xacml3}, attribute{"ContextSelectorId", xacml3})},

		"Obligations":                   {in: legacy, slots: []slot{many("Obligation")}},
		"Obligation":                    {in: legacy, attributes: attributes("ObligationId", "FulfillOn"), slots: []slot{many("AttributeAssignment")}},
		"AttributeAssignment":           {in: legacy, attributes: attributes("AttributeId", "DataType"), open: true},
		"ObligationExpressions":         {in: xacml3, slots: []slot{many("ObligationExpression")}},
		"ObligationExpression":          {in: xacml3, attributes: attributes("ObligationId", "FulfillOn"), slots: []slot{many("AttributeAssignmentExpression")}},
		"AdviceExpressions":             {in: xacml3, slots: []slot{many("AdviceExpression")}},
		"AdviceExpression":              {in: xacml3, attributes: attributes("AdviceId", "AppliesTo"), slots: []slot{many("AttributeAssignmentExpression")}},
		"AttributeAssignmentExpression": {in: xacml3, attributes: attributes("AttributeId", "Category", "Issuer"), slots: expressions},
	}
	for _, section := range []string{"Subject", "Resource", "Action", "Environment"} {
		in, anyIn := legacy, xacml1
		if section == "Environment" {
			in, anyIn = xacml2, unofficial
		}
		g[section+"s"] = &elementDecl{in: in, slots: []slot{many(section, "Any"+section)}}
		g["Any"+section] = &elementDecl{in: anyIn}
		g[section] = &elementDecl{in: in, slots: []slot{many(section + "Match")}}
		g[section+"Match"] = &elementDecl{in: in, attributes: attributes("MatchId"), slots: match}
		g[section+"AttributeDesignator"] = &elementDecl{in: legacy, attributes: attributes(designator...)}
	}
	for name := range quantifiers {
		g[name] = &elementDecl{in: xacml3, attributes: attributes("VariableId"), slots: expressions}
	}
	g["SubjectAttributeDesignator"].attributes = attributes(append(designator, "SubjectCategory")...)
	return g
}
