// Package policyxml writes small XACML 3.0 policies for the tests of the author's tools. Each
// rule and policy starts a line.
package policyxml

import (
	"fmt"
	"html"
	"slices"
	"strings"

	"github.com/xacmlc/xacmlc/internal/function"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

func element(name, attributes string, content ...string) string {
	return "<" + name + attributes + ">" + strings.Join(content, "") + "</" + name + ">"
}

func combining(name, of, id, algorithm string, content []string) string {
	version := "3.0"
	if strings.HasSuffix(algorithm, "-applicable") {
		version = "1.0"
	}
	if len(content) == 0 || !strings.HasPrefix(content[0], "<Target") {
		content = append([]string{"<Target/>"}, content...)
	}
	return "\n" + element(name, fmt.Sprintf(` xmlns="urn:oasis:names:tc:xacml:3.0:core:schema:wd-17" %sId="%s" Version="1"`+
		` %sCombiningAlgId="urn:oasis:names:tc:xacml:%s:%s-combining-algorithm:%s"`,
		name, html.EscapeString(id), of, version, strings.ToLower(of), algorithm), content...)
}

// Policy returns a policy. The content may start with a Target.
func Policy(id, algorithm string, content ...string) string {
	return combining("Policy", "Rule", id, algorithm, content)
}

// Set returns a policy set. The content may start with a Target.
func Set(id, algorithm string, content ...string) string {
	return combining("PolicySet", "Policy", id, algorithm, content)
}

// SetReference refers to a policy set.
func SetReference(id string) string { return element("PolicySetIdReference", "", id) }

// Permit returns a rule.
func Permit(id string, content ...string) string { return rule(id, "Permit", content) }

// Deny returns a rule.
func Deny(id string, content ...string) string { return rule(id, "Deny", content) }

func rule(id, effect string, content []string) string {
	return "\n" + element("Rule", ` RuleId="`+html.EscapeString(id)+`" Effect="`+effect+`"`, content...)
}

// Target returns a target of matches and AnyOfs.
func Target(parts ...string) string {
	parts = slices.Clone(parts)
	for i, part := range parts {
		if !strings.HasPrefix(part, "<AnyOf") {
			parts[i] = AnyOf(part)
		}
	}
	return element("Target", "", parts...)
}

// AnyOf takes the matches of each alternative, joined.
func AnyOf(alternatives ...string) string {
	return "<AnyOf><AllOf>" + strings.Join(alternatives, "</AllOf><AllOf>") + "</AllOf></AnyOf>"
}

func functionID(name string) string {
	for _, f := range function.All() {
		if f.Name == name {
			return f.ID
		}
	}
	return name
}

// Match takes the short name of a function.
func Match(name, value, source string) string {
	return element("Match", ` MatchId="`+functionID(name)+`"`, value, source)
}

// Is matches a string attribute such as "subject.role".
func Is(attribute, value string) string {
	return Match("string-equal", String(value), Attribute(attribute, "string"))
}

// Apply takes the short name of a function.
func Apply(name string, args ...string) string {
	return element("Apply", ` FunctionId="`+functionID(name)+`"`, args...)
}

// Function is the first argument of a higher-order function.
func Function(name string) string { return `<Function FunctionId="` + functionID(name) + `"/>` }

// When returns a condition.
func When(e string) string { return element("Condition", "", e) }

// Let defines a variable.
func Let(id, e string) string { return "\n" + element("VariableDefinition", ` VariableId="`+id+`"`, e) }

// Var refers to a variable.
func Var(id string) string { return `<VariableReference VariableId="` + id + `"/>` }

// Obligation returns one obligation that assigns "value".
func Obligation(id, on, e string) string {
	return element("ObligationExpressions", "", element("ObligationExpression", ` ObligationId="`+id+`" FulfillOn="`+on+`"`,
		element("AttributeAssignmentExpression", ` AttributeId="value"`, e)))
}

const schema = "http://www.w3.org/2001/XMLSchema#"

// Value returns a literal of a type of XML Schema.
func Value(dataType string, value any) string {
	return element("AttributeValue", ` DataType="`+schema+dataType+`"`, html.EscapeString(fmt.Sprint(value)))
}

// String returns a literal.
func String(text string) string { return Value("string", text) }

// Integer returns a literal.
func Integer(n int) string { return Value("integer", n) }

var categories = map[string]string{
	"subject": xacml.CategorySubject, "resource": xacml.CategoryResource, "action": xacml.CategoryAction,
	"environment": xacml.CategoryEnvironment,
}

// Attribute returns the designator for CATEGORY.ID, with @ISSUER if it has one, and then ! if it
// must be present.
func Attribute(name, dataType string) string {
	name, required := strings.CutSuffix(name, "!")
	name, issuer, issued := strings.Cut(name, "@")
	category, id, _ := strings.Cut(name, ".")
	if standard := categories[category]; standard != "" {
		category = standard
	}
	if issued {
		issuer = ` Issuer="` + issuer + `"`
	}
	return fmt.Sprintf(`<AttributeDesignator Category="%s" AttributeId="%s" DataType="%s" MustBePresent="%t"%s/>`,
		category, html.EscapeString(id), schema+dataType, required, issuer)
}

// One returns the only value of an attribute.
func One(name, dataType string) string {
	return Apply(dataType+"-one-and-only", Attribute(name, dataType))
}

// Request takes string attributes as CATEGORY.ID=VALUE.
func Request(attributes ...string) *xacml.Request {
	request := new(xacml.Request)
	for _, attribute := range attributes {
		name, value, _ := strings.Cut(attribute, "=")
		category, id, _ := strings.Cut(name, ".")
		request.Add(categories[category], id, xacml.StringValue(value))
	}
	return request
}

// Diamonds returns policy sets that each refer twice to the next, the last of which has the policy.
func Diamonds(depth int, policy string) (documents []string) {
	for i := range depth {
		next := SetReference(fmt.Sprint("s", i+1))
		documents = append(documents, Set(fmt.Sprint("s", i), "deny-overrides", next, next))
	}
	return append(documents, Set(fmt.Sprint("s", depth), "deny-overrides", policy))
}

// Doublings returns boolean variables from v0 on, which each use the next twice. The last is e.
func Doublings(depth int, e string) string {
	var definitions strings.Builder
	for i := range depth {
		next := Var(fmt.Sprint("v", i+1))
		definitions.WriteString(Let(fmt.Sprint("v", i), Apply("boolean-equal", next, next)))
	}
	return definitions.String() + Let(fmt.Sprint("v", depth), e)
}
