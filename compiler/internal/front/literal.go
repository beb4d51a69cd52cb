package front

import (
	"errors"
	"regexp"
	"slices"
	"strings"

	"github.com/xacmlc/xacmlc/compiler/internal/function"
	"github.com/xacmlc/xacmlc/internal/text/diag"
	"github.com/xacmlc/xacmlc/internal/text/xmlscan"
	"github.com/xacmlc/xacmlc/ir"
	"github.com/xacmlc/xacmlc/runtime/xacml"
	"github.com/xacmlc/xacmlc/runtime/xpath"
)

// reading says what a literal is for, as far as that bears on how it is read.
type reading uint8

const (
	asWritten reading = iota
	// asConstant is an argument that may be compiled ahead, so an error may point into its text.
	asConstant
	// asPattern is a constant that is a regular expression.
	asPattern
	// asPath is a constant that XACML 1.0's XPath functions take as a string.
	asPath
)

// isLegacyXPath reports whether f is an XPath function of XACML 1.0, which takes its paths as strings.
func isLegacyXPath(f *ir.Function) bool {
	return f.Op >= ir.OpNodeCount && f.Op <= ir.OpNodeMatch && f.Params[0].Kind() == xacml.KindString
}

func readingFor(f *ir.Function, arg int) reading {
	switch {
	case f == nil:
		return asWritten
	case isLegacyXPath(f):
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
func (p *parser) literal(e *element, how reading) ir.Expr {
	dataType := p.dataType(e)
	kind := xacml.KindOf(dataType)
	text, isXML, ok := p.valueText(e, dataType)
	if !ok {
		return invalid(e)
	}

	literal := &ir.Literal{At: at(e)}
	var err error
	switch {
	case isXML && kind != xacml.KindCustom:
		literal.Value = xacml.XMLValue(dataType, text)
	case kind == xacml.KindXPathExpression:
		literal.Value, err = p.xpathLiteral(e, text)
	case how == asPattern && kind == xacml.KindAnyURI:
		p.departure(e.at.Pos, "pattern-type", "a regular expression is a string, not an anyURI; it is read as a string")
		literal.Value = xacml.StringValue(strings.Trim(text, xmlSpace))
	default:
		literal.Value, err = p.parseValue(dataType, p.intern(text))
	}
	if err != nil {
		p.errorf(placeOf(err, e.contentAt(), text, strings.Trim(text, xmlSpace)), "invalid-value", "%v%s", err, placeholderHint(text))
		return invalid(e)
	}
	if how != asWritten {
		p.remember(literal, e, text, how)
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
		p.errorf(child.at.Pos, "misplaced-element", "a value of type %s holds text, not <%s>; write &lt; for <", ir.Type{DataType: dataType}, child.name)
	}
	return text, false, child == nil && p.fault == nil
}

func (p *parser) remember(literal *ir.Literal, e *element, text string, how reading) {
	c := constant{at: e.contentAt(), text: text}
	if how == asPath && literal.Value.Kind() == xacml.KindString {
		c.path = p.xpath(e, text, "")
	}
	if p.scope.constants == nil {
		p.scope.constants = map[*ir.Literal]constant{}
	}
	p.scope.constants[literal] = c
}

// refuseOtherAttributes reports attributes that may be part of a custom value, which only keeps its content.
func (p *parser) refuseOtherAttributes(e *element) {
	for i, attr := range e.Attributes {
		name := attr.Name.Local
		if attr.Name.Prefix == "" && name != "DataType" && name != "AttributeId" {
			p.errorf(e.attrPos(i), "unknown-attribute", "attribute %s would be lost: a value of a custom type is only its content", name)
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

// placeOf returns the position of an error in a value, which is the part of the text at a cursor
// that is left after trimming.
func placeOf(err error, start diag.Cursor, text, value string) diag.Pos {
	offset := max(strings.Index(text, value), 0)
	var located interface{ Offset() int }
	if errors.As(err, &located) {
		offset += min(max(located.Offset(), 0), len(value))
	}
	return placeInText(start, offset)
}

func (p *parser) xpathLiteral(e *element, text string) (xacml.Value, error) {
	category := p.optionalIdentifier(e, "XPathCategory", "")
	if p.dialect == xacml3 && !e.has("XPathCategory") {
		p.errorf(e.at.Pos, "missing-attribute", "an xpathExpression needs an XPathCategory attribute")
	}
	expression := p.xpath(e, text, category)
	return expression.Value(), p.checkXPath(expression)
}

var prefixPattern = regexp.MustCompile(`[\pL_][\pL\pN\pM_.\x{B7}-]*:`)

// xpath returns a path with those of the namespaces in scope that it could be using.
// The element that holds the path has just started or ended.
func (p *parser) xpath(e *element, path, category string) xacml.XPathExpression {
	pos := e.at.Pos
	if p.xpathVersion != "" && p.first("xpath-version") {
		p.departure(pos, "xpath-version", "XPathVersion %s is not supported; paths are read as XPath 1.0", diag.Quote(p.xpathVersion))
	}
	var prefixes, bindings []string
	for _, prefix := range prefixPattern.FindAllString(path, -1) {
		prefixes = append(prefixes, strings.TrimSuffix(prefix, ":"))
	}
	slices.Sort(prefixes)
	for _, prefix := range slices.Compact(prefixes) {
		switch space := p.xml.Resolve(e.Element, prefix); {
		case strings.ContainsAny(space, xmlSpace):
			p.errorf(pos, "namespace", "the namespace %s of prefix %s holds white space", diag.Quote(space), prefix)
		case space != "" && p.ok():
			p.xml.Charge(e.Offset, len(prefix)+len(space))
			bindings = append(bindings, prefix+"="+space)
		}
	}
	p.ok()
	return xacml.XPathExpression{
		Path: p.intern(strings.Trim(path, xmlSpace)), Category: category, Namespaces: p.intern(strings.Join(bindings, " ")),
	}
}

func (l *loader) checkXPath(expression xacml.XPathExpression) error {
	key := preparedKey{text: expression.Path, namespaces: expression.Namespaces}
	return l.checkOnce(key, func() error { return xpath.Check(expression) })
}

// preparedKey identifies a constant that was compiled: a function's argument, or a path.
type preparedKey struct {
	function         *ir.Function
	argCount         int
	text, namespaces string
}

func (l *loader) checkOnce(key preparedKey, check func() error) error {
	err, known := l.prepared[key]
	if !known {
		err = check()
		l.prepared[key] = err
	}
	return err
}
