package policyxml

import (
	"cmp"
	"fmt"
	"regexp"
	"strings"

	"github.com/xacmlc/xacmlc/runtime/xacml"
)

// prefixes gives the prefix of a function by the first pattern that its name matches.
var prefixes = []struct {
	names  *regexp.Regexp
	prefix string
}{
	{regexp.MustCompile(`^urn:`), ""},
	{regexp.MustCompile(`^(is-|query:|cached-)`), "urn:topazproject:names:tc:xacml:1.0:function:"},
	{regexp.MustCompile(`Duration|dayOfWeek|recurring|from-|-with$|-contains$|substring|ignore-case|^xpath|^(any-of|all-of|any-of-any|map)$`), urn + "3.0:function:"},
	{regexp.MustCompile(`ipAddress|dnsName|concatenate|time-in-range|(URI|Name)-regexp`), urn + "2.0:function:"},
}

// functionID returns the identifier in force for a short name. A URN stays as it is.
func functionID(name string) string {
	for _, p := range prefixes {
		if p.names.MatchString(name) {
			return p.prefix + name
		}
	}
	return urn + "1.0:function:" + name
}

// typeID returns the identifier of a type of XML Schema. A URI stays as it is.
func typeID(name string) string {
	if strings.Contains(name, ":") {
		return name
	}
	return "http://www.w3.org/2001/XMLSchema#" + name
}

var categories = map[string]string{
	"subject": xacml.CategorySubject, "resource": xacml.CategoryResource, "action": xacml.CategoryAction,
	"environment": xacml.CategoryEnvironment,
}

// Apply writes a call.
func Apply(function string, args ...string) string {
	return Element("Apply", []string{"FunctionId", functionID(function)}, args...)
}

// Function writes the first argument of a higher-order function.
func Function(name string) string {
	return Element("Function", []string{"FunctionId", functionID(name)})
}

// Var refers to a variable.
func Var(id string) string { return Element("VariableReference", []string{"VariableId", id}) }

// Quantified writes a ForAny, ForAll, Select or Map. Its parts are a bag and a body.
func Quantified(kind, variable string, parts ...string) string {
	return Element(kind, []string{"VariableId", variable}, parts...)
}

// Value writes a literal.
func Value[T string | int | bool](dataType string, value T) string {
	return Element("AttributeValue", []string{"DataType", typeID(dataType)}, Text(fmt.Sprint(value)))
}

// String writes a string literal.
func String(text string) string { return Value("string", text) }

// Integer writes an integer literal.
func Integer(n int) string { return Value("integer", n) }

// XPath writes an xpathExpression literal.
func XPath(category, path string) string {
	return Element("AttributeValue", []string{"DataType", xacml.TypeXPathExpression, "XPathCategory", category}, Text(path))
}

// Selector writes a selector of strings.
func Selector(category, path string) string {
	return Element("AttributeSelector", []string{"Category", category, "Path", path, "DataType", xacml.TypeString, "MustBePresent", "false"})
}

// Designator writes a designator of a category and an id that [Attribute] cannot spell.
func Designator(category, id, dataType string, attributes ...string) string {
	return Element("AttributeDesignator",
		append([]string{"Category", category, "AttributeId", id, "DataType", typeID(dataType), "MustBePresent", "false"}, attributes...))
}

// Attribute writes the designator for CATEGORY.ID, with @ISSUER if it has one, and then ! if it
// must be present.
func Attribute(name, dataType string) string {
	name, required := strings.CutSuffix(name, "!")
	name, issuer, issued := strings.Cut(name, "@")
	category, id, _ := strings.Cut(name, ".")
	attributes := []string{"MustBePresent", fmt.Sprint(required)}
	if issued {
		attributes = append(attributes, "Issuer", issuer)
	}
	return Designator(cmp.Or(categories[category], category), id, dataType, attributes...)
}

// One writes the only value of an [Attribute].
func One(name, dataType string) string {
	return Apply(dataType+"-one-and-only", Attribute(name, dataType))
}

// Request returns a request of string attributes, each given as CATEGORY.ID=VALUE.
func Request(attributes ...string) *xacml.Request {
	request := new(xacml.Request)
	for _, attribute := range attributes {
		name, value, _ := strings.Cut(attribute, "=")
		category, id, _ := strings.Cut(name, ".")
		request.Add(categories[category], id, xacml.StringValue(value))
	}
	return request
}
