package xpath

import (
	"fmt"
	"sync"

	"github.com/xacmlc/xacmlc/runtime/impl"
	"github.com/xacmlc/xacmlc/runtime/internal/xmlpath"
	"github.com/xacmlc/xacmlc/runtime/internal/xsd"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

// Selector is an AttributeSelector. It is compiled on first use, and is safe for concurrent use.
type Selector struct {
	// Path has an empty category in a selector of XACML 1.x or 2.0.
	Path              xacml.XPathExpression
	ContextSelectorID string
	DataType          string
	MustBePresent     bool

	once sync.Once
	path *xmlpath.Path
	err  error
}

// Select returns the values that the selector finds, as section 7.3.7 of XACML 3.0 says.
func Select(c *impl.Context, s *Selector) xacml.Bag[xacml.Value] {
	s.once.Do(func() { s.path, s.err = compile(s.Path) })
	if s.err != nil {
		failToCompile(c, s.err)
	}
	var values []xacml.Value
	if doc, nodes := s.nodes(c); doc != nil {
		values = s.convert(c, doc, nodes)
	}
	if len(values) == 0 && s.MustBePresent {
		c.Failf(xacml.StatusMissingAttribute, "the selector %s found nothing", xsd.Quote(s.Path.Path))
	}
	return xacml.BagOf(values...)
}

// nodes returns what the path selects, and the document that it is in, if there is one.
func (s *Selector) nodes(c *impl.Context) (*xmlpath.Document, []xmlpath.Node) {
	if !c.Failed() && s.Path.Category == "" && indexOf(c, "") < 0 {
		return s.selectInOtherVersion(c)
	}
	in := contentOf(c, s.Path.Category)
	if in.doc == nil {
		return nil, nil
	}
	return in.doc, in.selectFrom(c, s.contextNode(c, in), s.path, s.Path)
}

func (s *Selector) contextNode(c *impl.Context, in content) xmlpath.Node {
	if s.ContextSelectorID == "" {
		return in.start
	}
	var found []xacml.XPathExpression
	for _, value := range c.Request().Values(s.Path.Category, s.ContextSelectorID) {
		if value.Kind() == xacml.KindXPathExpression {
			found = append(found, value.XPathExpression())
		}
	}
	var problem string
	switch {
	case len(found) == 0:
		name := xacml.AttributeName{Category: s.Path.Category, ID: s.ContextSelectorID, DataType: xacml.TypeXPathExpression}
		c.Fail(xacml.NewStatus(xacml.StatusMissingAttribute, fmt.Errorf("the context selector %s is missing", name.ID), name))
		return in.start
	case len(found) > 1:
		problem = fmt.Sprintf("has %d values, not one", len(found))
	case found[0].Category != "" && found[0].Category != s.Path.Category:
		problem = "is for the content of another category"
	default:
		nodes := selectNodes(c, in, found[0])
		if len(nodes) == 1 {
			return nodes[0]
		}
		problem = fmt.Sprintf("selects %d nodes, not one", len(nodes))
	}
	c.Failf(xacml.StatusSyntaxError, "the context selector %s %s", s.ContextSelectorID, problem)
	return in.start
}

func (s *Selector) convert(c *impl.Context, doc *xmlpath.Document, nodes []xmlpath.Node) []xacml.Value {
	texts, err := doc.Texts(nodes)
	if err != nil {
		c.Exceed("%w", evaluationError(s.Path, err))
	}
	values := make([]xacml.Value, len(texts))
	for i, text := range texts {
		if values[i], err = xacml.ParseValue(s.DataType, text); err != nil {
			c.Failf(xacml.StatusProcessingError, "selector %s: %w", xsd.Quote(s.Path.Path), err)
			return nil
		}
		if values[i].Kind() == xacml.KindCustom {
			values[i] = impl.Normalized(c, s.Path.Path, values[i])
		}
	}
	return values
}
