package wire

import (
	"errors"
	"fmt"
	"strconv"
	"strings"

	"github.com/xacmlc/xacmlc/internal/text/jsonscan"
	"github.com/xacmlc/xacmlc/internal/text/xmlscan"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

var errContentSyntax = errors.New("the text is neither XML nor base64")

// convert appends the values of attribute id. An empty dataType is inferred.
func (r *jsonReader) convert(id, dataType string, tokens []jsonscan.Token) {
	if r.Err() != nil {
		return
	}
	inferred := dataType == ""
	if inferred {
		dataType = inferType(tokens)
	}
	for _, token := range tokens {
		var (
			value xacml.Value
			err   error
		)
		switch {
		case token.Kind == jsonscan.Null || token.Kind == jsonscan.Array:
			err = errors.New("a bag cannot hold null or an array")
		case dataType == xacml.TypeXPathExpression:
			r.Revisit(token.Offset, func() { value = r.xpathExpression() })
		case token.Kind == jsonscan.Object && !inferred && xacml.KindOf(dataType) != xacml.KindCustom:
			err = fmt.Errorf("an object is not a value of type %s", dataType)
		default:
			value, err = JSONValue(dataType, token)
		}
		if err == nil {
			err = r.addValue(value)
		}
		if err != nil {
			r.Failf(token.Offset, "attribute %.100q: %w", id, err)
			return
		}
	}
}

// JSONValue returns the value that a token has in a data type.
func JSONValue(dataType string, token jsonscan.Token) (xacml.Value, error) {
	switch {
	case dataType == xacml.TypeString:
		return xacml.StringValue(token.Text), nil
	case dataType == xacml.TypeDouble && token.Kind != jsonscan.String:
		f, err := strconv.ParseFloat(token.Text, 64)
		if err != nil {
			return xacml.Value{}, fmt.Errorf("%.100s is not a number in the range of a double", token.Text)
		}
		return xacml.DoubleValue(f), nil
	}
	return xacml.ParseValue(dataType, token.Text)
}

// JSONType returns the data type that the JSON Profile infers for a kind of value.
func JSONType(kind jsonscan.Kind) string {
	switch kind {
	case jsonscan.Boolean:
		return xacml.TypeBoolean
	case jsonscan.Integer:
		return xacml.TypeInteger
	case jsonscan.Real:
		return xacml.TypeDouble
	default:
		return xacml.TypeString
	}
}

// inferType follows the profile: integers among doubles are doubles, and any other mixture is strings.
func inferType(tokens []jsonscan.Token) string {
	common := jsonscan.String
	for i, token := range tokens {
		switch {
		case i == 0 || token.Kind == common:
			common = token.Kind
		case isNumber(common) && isNumber(token.Kind):
			common = jsonscan.Real
		default:
			return xacml.TypeString
		}
	}
	return JSONType(common)
}

func isNumber(kind jsonscan.Kind) bool { return kind == jsonscan.Integer || kind == jsonscan.Real }

func (r *jsonReader) xpathExpression() xacml.Value {
	var x xacml.XPathExpression
	start := r.Offset()
	if !r.AtObject() {
		r.Failf(start, "an xpathExpression is an object with XPathCategory and XPath")
	}
	for key := range r.fields("XPathCategory", "XPath", "Namespaces") {
		switch key {
		case "XPathCategory":
			x.Category = jsonCategory(r.Text())
		case "XPath":
			x.Path = trimSpace(r.Text())
		case "Namespaces":
			x.Namespaces = r.namespaces()
		}
	}
	if x.Category == "" || x.Path == "" {
		r.Failf(start, "an xpathExpression needs XPathCategory and XPath")
	}
	return x.Value()
}

func (r *jsonReader) namespaces() string {
	var pairs []string
	seen := map[string]bool{}
	for range r.OneOrMany() {
		var b xmlscan.Namespace
		start := r.Offset()
		for key := range r.fields("Prefix", "Namespace") {
			if key == "Prefix" {
				b.Prefix = r.Text()
			} else {
				b.URI = r.Text()
			}
		}
		switch {
		case b.Prefix == "":
			// XPath 1.0 has no default namespace.
		case seen[b.Prefix] || !isPrefixBinding(b):
			r.Failf(start, "invalid or repeated declaration of the prefix %.100q", b.Prefix)
		default:
			seen[b.Prefix] = true
			pairs = append(pairs, b.Prefix+"="+b.URI)
		}
	}
	return strings.Join(pairs, " ")
}
