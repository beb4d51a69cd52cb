package xpath

// A path of 3.0 is written for the content of one category, and a path of 1.x or 2.0 for the whole
// <Request>. This file lets each read a request of the other form, so that both of
//
//	/md:record/md:class
//	xacml-context:Resource/xacml-context:ResourceContent/md:record/md:class
//
// find the class in either. What a path cannot mean there is a fault, and not an empty bag: the
// policy's author did not plan for it, so permit-unless-deny must not pass over it.

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/xacmlc/xacmlc/internal/text/xmlscan"
	"github.com/xacmlc/xacmlc/runtime/impl"
	"github.com/xacmlc/xacmlc/runtime/internal/xmlpath"
	"github.com/xacmlc/xacmlc/runtime/internal/xsd"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

// The indexes of the derived documents.
const (
	unwrapped = -1 - iota
	wrapped
)

var errNotOneElement = errors.New("a path of XACML 3.0 reads one element, but the request's <ResourceContent> holds text or several")

// contentPath leads from the top of a request of 1.x or 2.0 to the resource's content.
var contentPath = []string{"Request", "Resource", "ResourceContent"}

// unwrap returns the element in a request's <ResourceContent> as a document, or nil if there is none.
func unwrap(request string) (*xmlpath.Document, error) {
	var element string
	s, depth := xmlpath.Scan(request), 0
	for t := s.Next(); t.Kind != xmlscan.EOF; t = s.Next() {
		switch inContent := depth == len(contentPath); {
		case t.Kind == xmlscan.End:
			depth--
		case t.Kind == xmlscan.Text && inContent && xsd.Trim(t.Text) != "", t.Kind == xmlscan.Start && inContent && element != "":
			return nil, errNotOneElement
		case t.Kind != xmlscan.Start:
		case inContent:
			element = s.Outer(t.Element)
		case t.Element.Name.Local == contentPath[depth]:
			depth++
		default:
			s.Skip(t.Element)
		}
	}
	switch {
	case s.Err() != nil:
		return parse(request) // Its error tells a limit from bad XML.
	case element == "":
		return nil, nil
	}
	return parse(element)
}

// wrappedContent is how far <ResourceContent> comes after <Request> among the nodes that wrap gives.
const wrappedContent = 3

// wrap returns a request of 2.0 that has only the resource's content, which is well formed.
func wrap(content string) (*xmlpath.Document, error) {
	var element string
	s := xmlpath.Scan(content)
	for t := s.Next(); t.Kind != xmlscan.EOF; t = s.Next() {
		if t.Kind == xmlscan.Start {
			element = s.Outer(t.Element)
		}
	}
	return parse(fmt.Sprintf(`<c:Request xmlns:c="%s2.0:context:schema:os"><c:Subject/><c:Resource><c:ResourceContent>%s`+
		`</c:ResourceContent></c:Resource><c:Action/><c:Environment/></c:Request>`, xmlscan.XACML, element))
}

// requestNames are the other names in a request of 1.x or 2.0.
var requestNames = strings.Fields("Subject Action Environment Attribute AttributeValue AttributeId SubjectCategory DataType Issuer")

// selectInOtherVersion evaluates a selector of 1.x or 2.0 on a request of another form. The path reads
// the resource's content where a request of 2.0 would have it, or else from the content's element.
func (s *Selector) selectInOtherVersion(c *impl.Context) (*xmlpath.Document, []xmlpath.Node) {
	// A name in the request's namespace surely means a part of it, and a path without names takes
	// in any part. A name without a namespace may be the content's.
	readsRequest, mayReadRequest := len(s.path.Names) == 0, false
	for _, name := range s.path.Names {
		onContentPath := slices.Contains(contentPath, name.Local)
		readsRequest = readsRequest || xmlpath.IsContext(name.Space) && !onContentPath
		mayReadRequest = mayReadRequest || name.Space == "" && (onContentPath || slices.Contains(requestNames, name.Local))
	}
	if bare := contentOf(c, xacml.CategoryResource); bare.doc != nil && !readsRequest {
		whole := load(c, wrapped, "", func() (*xmlpath.Document, error) { return wrap(bare.doc.Source) })
		nodes := whole.selectFrom(c, whole.start, s.path, s.Path)
		if slices.ContainsFunc(nodes, func(n xmlpath.Node) bool { return !whole.doc.Within(n, whole.doc.Element+wrappedContent) }) {
			mayReadRequest = true
		} else if len(nodes) > 0 {
			return whole.doc, nodes
		}
		if nodes = bare.selectFrom(c, bare.doc.Element, s.path, s.Path); len(nodes) > 0 {
			return bare.doc, nodes
		}
	}
	if readsRequest || mayReadRequest {
		c.Exceed("the selector %s reads more of the <Request> than the resource's content, so it needs an XML request of version 1.x or 2.0",
			xsd.Quote(s.Path.Path))
	}
	return nil, nil
}
