// Package policytext writes XACML 3.0 for tests and benchmarks. Standard functions, algorithms and
// data types go by their short names.
package policytext

import (
	"encoding/xml"
	"strings"

	"github.com/xacmlc/xacmlc/internal/function"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

const namespace = "urn:oasis:names:tc:xacml:3.0:core:schema:wd-17"

// Escape makes any text fit for an attribute or an element.
func Escape(text string) string {
	var escaped strings.Builder
	_ = xml.EscapeText(&escaped, []byte(text)) // A Builder does not fail.
	return escaped.String()
}

// Element writes an element. Attributes are pairs of a name and a value.
func Element(name string, attributes []string, content ...string) string {
	open := "<" + name
	for i := 0; i < len(attributes); i += 2 {
		open += " " + attributes[i] + `="` + Escape(attributes[i+1]) + `"`
	}
	return open + ">" + strings.Join(content, "") + "</" + name + ">"
}

func algorithm(of, name string) string {
	switch {
	case strings.Contains(name, ":"):
		return name
	case name == "first-applicable" || name == "only-one-applicable":
		return "urn:oasis:names:tc:xacml:1.0:" + of + "-combining-algorithm:" + name
	}
	return "urn:oasis:names:tc:xacml:3.0:" + of + "-combining-algorithm:" + name
}

// PolicySet writes a policy set. Its content starts with a [Target].
func PolicySet(id, combine string, content ...string) string {
	return Element("PolicySet", []string{"xmlns", namespace, "PolicySetId", id, "Version", "1.0",
		"PolicyCombiningAlgId", algorithm("policy", combine)}, content...) + "\n"
}

// Policy writes a policy. Its content starts with a [Target].
func Policy(id, combine string, content ...string) string {
	return Element("Policy", []string{"xmlns", namespace, "PolicyId", id, "Version", "1.0",
		"RuleCombiningAlgId", algorithm("rule", combine)}, content...) + "\n"
}

// Rule writes a rule.
func Rule(id string, effect xacml.Decision, content ...string) string {
	return Element("Rule", []string{"RuleId", id, "Effect", effect.String()}, content...) + "\n"
}

// Target writes a target of the given AnyOfs.
func Target(anyOfs ...string) string { return Element("Target", nil, anyOfs...) }

// AnyOf writes an AnyOf with an AllOf for each alternative, which is one or more matches.
func AnyOf(alternatives ...string) string {
	return "<AnyOf><AllOf>" + strings.Join(alternatives, "</AllOf><AllOf>") + "</AllOf></AnyOf>"
}

// Match writes a match.
func Match(name, value, attribute string) string {
	return Element("Match", []string{"MatchId", functionID(name)}, value, attribute)
}

// Condition writes a condition.
func Condition(expression string) string { return Element("Condition", nil, expression) }

// Apply writes a call.
func Apply(name string, args ...string) string {
	return Element("Apply", []string{"FunctionId", functionID(name)}, args...)
}

// Function writes the first argument of a higher-order function.
func Function(name string) string {
	return Element("Function", []string{"FunctionId", functionID(name)})
}

func functionID(name string) string {
	for _, version := range []string{"3.0", "2.0", "1.0"} {
		if f, ok := function.Lookup("urn:oasis:names:tc:xacml:" + version + ":function:" + name); ok {
			return f.ID
		}
	}
	return name
}

// Value writes a literal.
func Value(dataType, text string) string {
	return Element("AttributeValue", []string{"DataType", dataType}, Escape(text))
}

// String writes a string literal.
func String(text string) string { return Value(xacml.TypeString, text) }

// Integer writes an integer literal.
func Integer(n int) string { return Value(xacml.TypeInteger, xacml.IntegerValue(int64(n)).String()) }

// Attribute writes a designator of an attribute that may be absent.
func Attribute(category, id, dataType string) string {
	return Element("AttributeDesignator", []string{"Category", category, "AttributeId", id, "DataType", dataType, "MustBePresent", "false"})
}

// Required turns a designator into one that must be present.
func Required(designator string) string {
	return strings.Replace(designator, `MustBePresent="false"`, `MustBePresent="true"`, 1)
}

// Define writes the definition of a variable.
func Define(id, expression string) string {
	return Element("VariableDefinition", []string{"VariableId", id}, expression)
}

// Variable writes a reference to a variable.
func Variable(id string) string { return Element("VariableReference", []string{"VariableId", id}) }

// Obligation writes the obligations of a node: one, with an assignment "value" for each expression.
func Obligation(id string, on xacml.Decision, expressions ...string) string {
	assignments := make([]string, len(expressions))
	for i, expression := range expressions {
		assignments[i] = Element("AttributeAssignmentExpression", []string{"AttributeId", "value"}, expression)
	}
	return Element("ObligationExpressions", nil,
		Element("ObligationExpression", []string{"ObligationId", id, "FulfillOn", on.String()}, assignments...))
}
