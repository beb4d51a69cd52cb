package xpath

import (
	"errors"
	"fmt"
	"slices"
	"sync/atomic"
	"weak"

	"github.com/xacmlc/xacmlc/runtime/impl"
	"github.com/xacmlc/xacmlc/runtime/internal/xmlpath"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

// content is a document of the request, with the node where relative paths start.
// Its doc is nil if the request has no such document.
type content struct {
	doc   *xmlpath.Document
	start xmlpath.Node
	// index tells apart two contents with the same text, which may share a doc. It is negative
	// for a document that was derived for a path of another version.
	index int
}

// parsed is what a decision knows of the request's documents, by their index.
type parsed map[int]parseResult

type parseResult struct {
	doc *xmlpath.Document
	err error
}

// indexOf finds the request's content for a category, or gives -1.
func indexOf(c *impl.Context, category string) int {
	if c.Request() == nil {
		return -1
	}
	return slices.IndexFunc(c.Request().Contents, func(in xacml.Content) bool { return in.Category == category })
}

// contentOf returns the content of a category. A policy of 1.x or 2.0 names none and reads the whole
// request. In a request of those versions, the resource's content is the <ResourceContent>.
func contentOf(c *impl.Context, category string) content {
	if index := indexOf(c, category); index >= 0 {
		return load(c, index, category, func() (*xmlpath.Document, error) { return parse(c.Request().Contents[index].XML) })
	}
	if whole := indexOf(c, ""); whole >= 0 && category == xacml.CategoryResource {
		return load(c, unwrapped, category, func() (*xmlpath.Document, error) { return unwrap(c.Request().Contents[whole].XML) })
	}
	return content{}
}

// load reads a document at most once in a decision.
func load(c *impl.Context, index int, category string, read func() (*xmlpath.Document, error)) content {
	if c.Failed() {
		return content{}
	}
	known, ok := (*c.Documents()).(parsed)
	if !ok {
		known = parsed{}
		*c.Documents() = known
	}
	result, ok := known[index]
	if !ok {
		result.doc, result.err = read()
		known[index] = result
	}
	switch {
	case errors.Is(result.err, errNotOneElement):
		c.Exceed("%w", result.err)
	case result.err != nil:
		refuse(c, xacml.StatusSyntaxError, result.err)
	case result.doc != nil:
		return content{result.doc, startOf(result.doc, category), index}
	}
	return content{}
}

// startOf returns the document node or, for a whole request, the <Request> element.
func startOf(doc *xmlpath.Document, category string) xmlpath.Node {
	if category == "" {
		return doc.Element
	}
	return xmlpath.Root
}

func (in content) selectFrom(c *impl.Context, from xmlpath.Node, path *xmlpath.Path, x xacml.XPathExpression) []xmlpath.Node {
	if c.Failed() {
		return nil
	}
	nodes, err := path.Select(in.doc, from)
	if err != nil {
		c.Exceed("%w", evaluationError(x, err))
	}
	return nodes
}

// recentDocuments lets the many decisions of one multiple request share a document, without keeping it alive.
var recentDocuments [64]atomic.Pointer[weak.Pointer[xmlpath.Document]]

func parse(text string) (*xmlpath.Document, error) {
	slot := &recentDocuments[len(text)%len(recentDocuments)]
	if last := slot.Load(); last != nil {
		if doc := last.Value(); doc != nil && doc.Source == text {
			return doc, nil
		}
	}
	doc, err := xmlpath.Parse(text)
	if err != nil {
		return nil, fmt.Errorf("the request's content is not usable XML: %w", err)
	}
	slot.Store(new(weak.Make(doc)))
	return doc, nil
}
