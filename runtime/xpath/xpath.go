// Package xpath evaluates attribute selectors and the XPath functions of XACML, with XPath 1.0.
// Only a policy that uses them links it. Generated code and the codec call it; do not call it by hand.
package xpath

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/xacmlc/xacmlc/runtime/impl"
	"github.com/xacmlc/xacmlc/runtime/internal/cache"
	"github.com/xacmlc/xacmlc/runtime/internal/xmlpath"
	"github.com/xacmlc/xacmlc/runtime/internal/xsd"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

// Check reports what is wrong with an expression, if it is not XPath 1.0 that selects nodes.
func Check(x xacml.XPathExpression) error {
	_, err := compile(x)
	return err
}

// Nodes returns, for each node that x selects in the content, an expression that selects it alone.
func Nodes(content string, x xacml.XPathExpression) ([]xacml.XPathExpression, error) {
	path, err := compileCached(x)
	if err != nil {
		return nil, err
	}
	doc, err := parse(content)
	if err != nil {
		return nil, err
	}
	nodes, err := path.Select(doc, startOf(doc, x.Category))
	var paths []string
	if err == nil {
		paths, err = locate(doc, nodes, x.Path, path.EndsInChildStep)
	}
	if err != nil {
		return nil, evaluationError(x, err)
	}
	each := make([]xacml.XPathExpression, len(paths))
	for i, path := range paths {
		each[i] = xacml.XPathExpression{Path: path, Category: x.Category, Namespaces: x.Namespaces}
	}
	return each, nil
}

// locate numbers a plain path that selects siblings, which gives the form that the caller will
// recognise. Any other is replaced, so that each decision does not pay for evaluating it again.
func locate(doc *xmlpath.Document, nodes []xmlpath.Node, path string, endsInChildStep bool) ([]string, error) {
	const short = 200
	plain := endsInChildStep && len(path) <= short && !strings.Contains(path, "[") && !strings.Contains(path, "::")
	if !plain || slices.ContainsFunc(nodes, func(n xmlpath.Node) bool { return doc.Parent(n) != doc.Parent(nodes[0]) }) {
		return doc.Locate(nodes)
	}
	numbered := make([]string, len(nodes))
	for i := range numbered {
		numbered[i] = xsd.Trim(path) + "[" + strconv.Itoa(i+1) + "]"
	}
	return numbered, nil
}

func compile(x xacml.XPathExpression) (*xmlpath.Path, error) {
	path, err := xmlpath.Compile(x.Path, x.Namespaces)
	if err != nil {
		return nil, fmt.Errorf("%s is not a valid XPath expression: %w", xsd.Quote(x.Path), err)
	}
	return path, nil
}

// compiled holds the expressions of values, which may come with a request.
var compiled cache.Cache[xacml.XPathExpression, *xmlpath.Path]

func compileCached(x xacml.XPathExpression) (*xmlpath.Path, error) {
	x.Category = ""
	if path, ok := compiled.Get(x); ok {
		return path, nil
	}
	// The text may be part of a large request, which the cache must not keep alive.
	x.Path, x.Namespaces = strings.Clone(x.Path), strings.Clone(x.Namespaces)
	path, err := compile(x)
	if err == nil {
		const bytesPerCharacter = 100
		compiled.Put(x, path, bytesPerCharacter*len(x.Path)+len(x.Namespaces))
	}
	return path, err
}

func evaluationError(x xacml.XPathExpression, err error) error {
	return fmt.Errorf("cannot evaluate the XPath expression %s: %w", xsd.Quote(x.Path), err)
}

// selectNodes fails if the path could not be compiled, or takes too much work.
func selectNodes(c *impl.Context, in content, x xacml.XPathExpression) []xmlpath.Node {
	path, err := compileCached(x)
	if err != nil {
		failToCompile(c, err)
		return nil
	}
	return in.selectFrom(c, in.start, path, x)
}

func failToCompile(c *impl.Context, err error) {
	code := xacml.StatusProcessingError
	if errors.Is(err, xmlpath.ErrNotNodes) {
		code = xacml.StatusSyntaxError
	}
	refuse(c, code, err)
}

// refuse fails because a path or a document cannot be read: with the code, unless it passed a limit.
func refuse(c *impl.Context, code string, err error) {
	if xsd.IsLimit(err) {
		c.Exceed("%w", err)
	} else {
		c.Fail(xacml.NewStatus(code, err))
	}
}
