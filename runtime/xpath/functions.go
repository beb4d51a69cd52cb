package xpath

import (
	"github.com/xacmlc/xacmlc/runtime/impl"
	"github.com/xacmlc/xacmlc/runtime/internal/xmlpath"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

// NodeCount is xpath-node-count.
func NodeCount(c *impl.Context, x xacml.XPathExpression) int64 {
	in := operandContent(c, x.Category)
	if in.doc == nil {
		return 0
	}
	return int64(len(selectNodes(c, in, x)))
}

// operandContent returns what a function's path reads. A path of 1.x and 2.0 is written for the
// <Request> of those versions; in any other document it would count or match the wrong nodes.
func operandContent(c *impl.Context, category string) content {
	if category == "" && indexOf(c, "") < 0 {
		c.Exceed("the XPath functions of XACML 1.0 need an XML request of version 1.x or 2.0")
	}
	return contentOf(c, category)
}

// NodeEqual is xpath-node-equal.
func NodeEqual(c *impl.Context, a, b xacml.XPathExpression) bool {
	return related(c, a, b, func(_ *xmlpath.Document, second, first xmlpath.Node) bool { return second == first })
}

// NodeMatch is xpath-node-match.
func NodeMatch(c *impl.Context, a, b xacml.XPathExpression) bool {
	return related(c, a, b, (*xmlpath.Document).Within)
}

// related reports whether a node of a contains a node of b, by a merge of the two lists in document order.
func related(c *impl.Context, a, b xacml.XPathExpression, contains func(doc *xmlpath.Document, second, first xmlpath.Node) bool) bool {
	inA, inB := operandContent(c, a.Category), operandContent(c, b.Category)
	if inA.doc == nil || inB.doc == nil {
		return false
	}
	firsts, seconds := selectNodes(c, inA, a), selectNodes(c, inB, b)
	if inA.index != inB.index {
		if min(inA.index, inB.index) == unwrapped && (a.Category == "" || b.Category == "") {
			c.Exceed("a path of XACML 3.0 and one of 1.x or 2.0 cannot be compared")
		}
		return false
	}
	for len(firsts) > 0 && len(seconds) > 0 {
		switch {
		case contains(inA.doc, seconds[0], firsts[0]):
			return true
		case seconds[0] < firsts[0]:
			seconds = seconds[1:]
		default:
			firsts = firsts[1:]
		}
	}
	return false
}

// LegacyNodeCount is the xpath-node-count of XACML 1.0, which takes a string.
func LegacyNodeCount(c *impl.Context, path string) int64 { return NodeCount(c, legacy(c, path)) }

// LegacyNodeEqual is the xpath-node-equal of XACML 1.0, which takes strings.
func LegacyNodeEqual(c *impl.Context, a, b string) bool {
	return NodeEqual(c, legacy(c, a), legacy(c, b))
}

// LegacyNodeMatch is the xpath-node-match of XACML 1.0, which takes strings.
func LegacyNodeMatch(c *impl.Context, a, b string) bool {
	return NodeMatch(c, legacy(c, a), legacy(c, b))
}

// legacy gives a path the prefixes that the document declares, since a string carries none.
func legacy(c *impl.Context, path string) xacml.XPathExpression {
	x := xacml.XPathExpression{Path: path}
	if in := contentOf(c, ""); in.doc != nil {
		x.Namespaces = in.doc.Namespaces
	}
	return x
}
