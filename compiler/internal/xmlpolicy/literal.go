package xmlpolicy

import (
	"errors"
	"regexp"
	"strings"

	"github.com/xacmlc/xacmlc/compiler/internal/check"
	"github.com/xacmlc/xacmlc/compiler/internal/function"
	"github.com/xacmlc/xacmlc/internal/text/diag"
	"github.com/xacmlc/xacmlc/internal/text/xmlscan"
	"github.com/xacmlc/xacmlc/ir"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

// literalMode says how to read a literal, which depends on the function that takes it.
type literalMode uint8

const (
	asWritten literalMode = iota
	// asConstant is an argument that may be compiled ahead, so an error may point into its text.
	asConstant
	// asPattern is a constant that is a regular expression.
	asPattern
	// asPath is a constant that XACML 1.0's XPath functions take as a string.
	asPath
)

func modeFor(f *ir.Function, arg int) literalMode {
	switch {
	case f == nil:
		return asWritten
	case function.IsLegacyXPath(f):
		return asPath
	case function.PreparationOf(f) == nil || function.PreparationOf(f).Arg != arg:
		return asWritten
	case f.Op == ir.OpRegexpMatch:
		return asPattern
	}
	return asConstant
}

// constant is what is remembered of a literal until its policy is checked.
type constant struct {
	at   diag.Cursor
	text string
	// path is set for a literal read asPath, while its namespaces are still in scope.
	path xacml.XPathExpression
}

// literal reads an AttributeValue, or an AttributeAssignment of 1.x and 2.0.
func (p *parser) literal(e *element, mode literalMode) ir.Expr {
	dataType := p.dataType(e)
	kind := xacml.KindOf(dataType)
	text, isXML, ok := p.valueText(e, dataType)
	if !ok {
		return check.Invalid(e.at.Pos)
	}

	literal := &ir.Literal{At: at(e)}
	var err error
	switch {
	case isXML && kind != xacml.KindCustom:
		literal.Value = xacml.XMLValue(dataType, text)
	case kind == xacml.KindXPathExpression:
		literal.Value, err = p.xpathLiteral(e, text)
	case mode == asPattern && kind == xacml.KindAnyURI:
		p.Departure(e.at.Pos, "pattern-type", "a regular expression is a string, not an anyURI; it is read as a string")
		literal.Value = xacml.StringValue(strings.Trim(text, xmlSpace))
	default:
		literal.Value, err = p.ParseValue(dataType, p.intern(text))
	}
	if err != nil {
		p.Errorf(errorPos(err, e.contentAt(), text, strings.Trim(text, xmlSpace)), "invalid-value", "%v%s", err, placeholderHint(text))
		return check.Invalid(e.at.Pos)
	}
	if mode != asWritten {
		p.recordConstant(literal, e, text, mode)
	}
	return literal
}

// valueText returns the content of a value, and whether it could be read. An assignment may hold
// elements whatever its type, since they are for the enforcement point and no function reads them.
func (p *parser) valueText(e *element, dataType string) (text string, isXML, ok bool) {
	switch {
	case dataType == "":
		return "", false, false
	case xacml.KindOf(dataType) == xacml.KindCustom:
		p.refuseOtherAttributes(e)
		text, isXML = p.xml.Inner(e.Element, xmlscan.Comparable)
		return text, isXML, p.ok()
	case e.name == "AttributeAssignment":
		text, isXML = p.xml.Inner(e.Element, xmlscan.Faithful)
		return text, isXML, p.ok()
	}
	text, child := p.content(e)
	if child != nil {
		p.Errorf(child.at.Pos, "misplaced-element", "a value of type %s holds text, not <%s>; write &lt; for <", ir.Type{DataType: dataType}, child.name)
	}
	return text, false, child == nil && p.Fatal == nil
}

func (p *parser) recordConstant(literal *ir.Literal, e *element, text string, mode literalMode) {
	c := constant{at: e.contentAt(), text: text}
	if mode == asPath && literal.Value.Kind() == xacml.KindString {
		c.path = p.xpath(e, text, "")
	}
	if p.constants == nil {
		p.constants = map[*ir.Literal]constant{}
	}
	p.constants[literal] = c
}

// Text implements [check.Source].
func (p *parser) Text(literal *ir.Literal) string { return p.rereader.ElementText(literal.Pos) }

// ErrorPos implements [check.Source].
func (p *parser) ErrorPos(literal *ir.Literal, err error) diag.Pos {
	c := p.constants[literal]
	return errorPos(err, c.at, c.text, literal.Value.String())
}

// refuseOtherAttributes reports attributes that may be part of a custom value, which only keeps its content.
func (p *parser) refuseOtherAttributes(e *element) {
	for i, attr := range e.Attributes {
		name := attr.Name.Local
		if attr.Name.Prefix == "" && name != "DataType" && name != "AttributeId" {
			p.Errorf(e.attrPos(i), "unknown-attribute", "attribute %s would be lost: a value of a custom type is only its content", name)
		}
	}
}

var placeholder = regexp.MustCompile(`\$\{[^{}]*\}|\{\{[^{}]*\}\}|^\s*(\$\w+|\{\w+\}|\[\w+\]|%\w+%|@\w+@|[A-Z]{2,}(_[A-Z0-9]+)+)\s*$`)

func placeholderHint(text string) string {
	if placeholder.MatchString(text) {
		return "; it looks like a template placeholder that was not filled in"
	}
	return ""
}

// errorPos returns the position of an error about a value. Text is what stands at start, and value
// is text without the white space around it.
func errorPos(err error, start diag.Cursor, text, value string) diag.Pos {
	offset := max(strings.Index(text, value), 0)
	var located interface{ Offset() int }
	if errors.As(err, &located) {
		offset += min(max(located.Offset(), 0), len(value))
	}
	return posInText(start, offset)
}
