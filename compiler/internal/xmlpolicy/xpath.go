package xmlpolicy

// The prefixes of a path mean what they do at the element that holds it. The tree keeps no
// elements, so a path takes the bindings that it uses with it:
//
//	<AttributeSelector xmlns:md="urn:records" Path="//md:name" …/>    //md:name with md=urn:records

import (
	"regexp"
	"slices"
	"strings"

	"github.com/xacmlc/xacmlc/internal/text/diag"
	"github.com/xacmlc/xacmlc/ir"
	"github.com/xacmlc/xacmlc/runtime/xacml"
	"github.com/xacmlc/xacmlc/runtime/xpath"
)

func (p *parser) xpathLiteral(e *element, text string) (xacml.Value, error) {
	category := p.optionalIdentifier(e, "XPathCategory", "")
	if p.dialect == xacml3 && !e.has("XPathCategory") {
		p.Errorf(e.at.Pos, "missing-attribute", "an xpathExpression needs an XPathCategory attribute")
	}
	expression := p.xpath(e, text, category)
	return expression.Value(), p.checkXPath(expression)
}

var prefixPattern = regexp.MustCompile(`[\pL_][\pL\pN\pM_.\x{B7}-]*:`)

// xpath returns a path with those of the namespaces in scope that it could be using.
// The element that holds the path has just started or ended.
func (p *parser) xpath(e *element, path, category string) xacml.XPathExpression {
	pos := e.at.Pos
	if p.xpathVersion != "" && p.firstTime("xpath-version") {
		p.Departure(pos, "xpath-version", "XPathVersion %s is not supported; paths are read as XPath 1.0", diag.Quote(p.xpathVersion))
	}
	var prefixes, bindings []string
	for _, prefix := range prefixPattern.FindAllString(path, -1) {
		prefixes = append(prefixes, strings.TrimSuffix(prefix, ":"))
	}
	slices.Sort(prefixes)
	for _, prefix := range slices.Compact(prefixes) {
		switch space := p.xml.Resolve(e.Element, prefix); {
		case strings.ContainsAny(space, xmlSpace):
			p.Errorf(pos, "namespace", "the namespace %s of prefix %s holds white space", diag.Quote(space), prefix)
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

// Path implements [check.Source].
func (p *parser) Path(literal *ir.Literal) xacml.XPathExpression {
	c := p.constants[literal]
	if err := p.checkXPath(c.path); err != nil {
		p.Errorf(errorPos(err, c.at, c.text, c.path.Path), "invalid-xpath", "%v", err)
	}
	return c.path
}

func (r *Reader) checkXPath(expression xacml.XPathExpression) error {
	expression.Category = "" // it does not bear on the syntax
	err, known := r.paths[expression]
	if !known {
		err = xpath.Check(expression)
		r.paths[expression] = err
	}
	return err
}
