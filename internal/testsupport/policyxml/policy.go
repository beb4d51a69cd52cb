// Package policyxml writes the policies of tests and benchmarks, through etree. Each function returns
// XML, so + joins siblings, and a test may put literal text among them. Standard functions,
// algorithms, data types and categories go by their short names.
//
//	x.Policy("p", "deny-unless-permit",
//		x.Permit("adults", x.Target(x.Is("action.verb", "read")),
//			x.When(x.Apply("integer-greater-than", x.One("subject.age", "integer"), x.Integer(17)))))
//
// Each policy, rule and variable starts a line, so the policy above is on line 2 and its rule on
// line 3. The result is XACML 3.0, and [Legacy] turns it into 1.x or 2.0.
package policyxml

import (
	"fmt"
	"slices"
	"strings"

	"github.com/xacmlc/xacmlc/runtime/xacml"
)

const urn = "urn:oasis:names:tc:xacml:"

// Policy writes a policy. Its target is empty unless the content has one.
func Policy(id, algorithm string, content ...string) string {
	return combining("Policy", "Rule", id, algorithm, content)
}

// Set writes a policy set. Its target is empty unless the content has one.
func Set(id, algorithm string, content ...string) string {
	return combining("PolicySet", "Policy", id, algorithm, content)
}

func combining(name, child, id, algorithm string, content []string) string {
	if !strings.Contains(algorithm, ":") {
		version := "3.0:"
		if strings.HasSuffix(algorithm, "-applicable") {
			version = "1.0:"
		}
		algorithm = urn + version + strings.ToLower(child) + "-combining-algorithm:" + algorithm
	}
	if !slices.ContainsFunc(content, func(part string) bool { return startsWith(part, "Target") }) {
		content = append([]string{Target()}, content...)
	}
	return "\n" + Element(name, []string{
		"xmlns", urn + "3.0:core:schema:wd-17", name + "Id", id, "Version", "1.0", child + "CombiningAlgId", algorithm,
	}, content...)
}

// Reference refers to a policy.
func Reference(id string) string { return Element("PolicyIdReference", nil, Text(id)) }

// SetReference refers to a policy set.
func SetReference(id string) string { return Element("PolicySetIdReference", nil, Text(id)) }

// Rule writes a rule whose effect is computed.
func Rule(id string, effect xacml.Decision, content ...string) string {
	return "\n" + Element("Rule", []string{"RuleId", id, "Effect", effect.String()}, content...)
}

// Permit writes a rule that permits.
func Permit(id string, content ...string) string { return Rule(id, xacml.Permit, content...) }

// Deny writes a rule that denies.
func Deny(id string, content ...string) string { return Rule(id, xacml.Deny, content...) }

// Always writes a policy whose one rule has the effect wherever the parts of a [Target] hold.
func Always(id string, effect xacml.Decision, target ...string) string {
	return Policy(id, "deny-overrides", Target(target...), Rule("rule", effect))
}

// Target writes a target. Each part is an [AnyOf], or the matches of its only alternative.
func Target(parts ...string) string {
	parts = slices.Clone(parts)
	for i, part := range parts {
		if !startsWith(part, "AnyOf") {
			parts[i] = AnyOf(part)
		}
	}
	return Element("Target", nil, parts...)
}

// AnyOf writes alternatives, each of which is one or more matches.
func AnyOf(alternatives ...string) string {
	allOfs := make([]string, len(alternatives))
	for i, matches := range alternatives {
		allOfs[i] = Element("AllOf", nil, matches)
	}
	return Element("AnyOf", nil, allOfs...)
}

// Match writes a match of a literal with a designator or selector.
func Match(function, value, source string) string {
	return Element("Match", []string{"MatchId", functionID(function)}, value, source)
}

// Is matches a string [Attribute].
func Is(attribute, value string) string {
	return Match("string-equal", String(value), Attribute(attribute, "string"))
}

// When writes a condition.
func When(e string) string { return Element("Condition", nil, e) }

// Let defines a variable.
func Let(id, e string) string {
	return "\n" + Element("VariableDefinition", []string{"VariableId", id}, e)
}

// Obligation writes the obligations of a node: one, which assigns each expression to "value".
func Obligation(id string, on xacml.Decision, expressions ...string) string {
	assignments := make([]string, len(expressions))
	for i, e := range expressions {
		assignments[i] = Element("AttributeAssignmentExpression", []string{"AttributeId", "value"}, e)
	}
	return Element("ObligationExpressions", nil,
		Element("ObligationExpression", []string{"ObligationId", id, "FulfillOn", on.String()}, assignments...))
}

// Diamonds writes policy sets that each refer twice to the next, the last of which has the policy.
func Diamonds(depth int, policy string) (documents []string) {
	for i := range depth {
		next := SetReference(fmt.Sprint("s", i+1))
		documents = append(documents, Set(fmt.Sprint("s", i), "deny-overrides", next, next))
	}
	return append(documents, Set(fmt.Sprint("s", depth), "deny-overrides", policy))
}

// Doublings defines variables from v0 on, which each pass the next twice to the function. The last is e.
func Doublings(depth int, function, e string) (definitions string) {
	for i := range depth {
		next := Var(fmt.Sprint("v", i+1))
		definitions += Let(fmt.Sprint("v", i), Apply(function, next, next))
	}
	return definitions + Let(fmt.Sprint("v", depth), e)
}
