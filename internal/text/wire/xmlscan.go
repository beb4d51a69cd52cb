package wire

import (
	"iter"
	"slices"
	"strings"

	"github.com/xacmlc/xacmlc/internal/text/xmlscan"
)

// xmlReader reads XML and checks that it has the shape of XACML's elements. After its first error it
// reads nothing more.
type xmlReader struct {
	*xmlscan.Scanner[string]
	builder
	// at is where the latest tag starts.
	at     int
	echoes echoes
}

type element = xmlscan.Element

func scanXML(text string) *xmlscan.Scanner[string] {
	return xmlscan.New(text, xmlscan.Options{
		MaxDepth: MaxDepth, MaxAttributes: MaxXMLAttributes, MaxNamespaces: MaxXMLAttributes, MaxCopiedBytes: MaxCopiedBytes,
	})
}

// isPrefixBinding reports whether a declaration can stand in xacml.XPathExpression.Namespaces.
func isPrefixBinding(n xmlscan.Namespace) bool {
	return n.Prefix != "" && n.Valid() && !strings.ContainsAny(n.URI, xmlscan.Space)
}

func trimSpace(text string) string { return strings.Trim(text, xmlscan.Space) }

// next reads up to the next tag, and returns the text before it. It returns the element if
// the tag is a start tag, and nil for an end tag, the end of the document or an error.
func (r *xmlReader) next() (text string, opened *element) {
	t := r.Next()
	if t.Kind == xmlscan.Text || t.Kind == xmlscan.Declaration {
		text, t = t.Text, r.Next()
	}
	if r.at = t.Offset; t.Kind != xmlscan.Start {
		return text, nil
	}
	return text, t.Element
}

// end reads what is left of the document, and returns its first error.
func (r *xmlReader) end() error {
	for r.Next().Kind != xmlscan.EOF {
		continue
	}
	return r.Err()
}

// elements reads the rest of an element that holds only elements. The loop's body must read each
// child to its end.
func (r *xmlReader) elements(parent *element) iter.Seq[*element] {
	return func(yield func(*element) bool) {
		for {
			from := r.Offset()
			text, e := r.next()
			if text = trimSpace(text); text != "" {
				r.Failf(from, "unexpected text %.40q in <%.100s>", text, parent.Name.Local)
			}
			if e == nil || r.Err() != nil || !yield(e) {
				return
			}
		}
	}
}

// children is elements for an element whose children are all XACML's.
func (r *xmlReader) children(parent *element) iter.Seq[*element] {
	return func(yield func(*element) bool) {
		for e := range r.elements(parent) {
			if !maybeXACML(e.Name) {
				r.Failf(e.Offset, "unexpected element <%.100s> of the namespace %.100q in <%s>", e.Name.Local, e.Name.Space, parent.Name.Local)
			} else if !yield(e) {
				return
			}
		}
	}
}

// maybeXACML reports whether a name is in a namespace of XACML's, or in none.
func maybeXACML(name xmlscan.Name) bool {
	return name.Space == "" || strings.HasPrefix(name.Space, xacmlURN)
}

func (r *xmlReader) unexpected(e, parent *element) {
	r.Failf(e.Offset, "unexpected element <%.100s> in <%s>", e.Name.Local, parent.Name.Local)
}

// only is children for an element whose children all have one name.
func (r *xmlReader) only(parent *element, name string) iter.Seq[*element] {
	return func(yield func(*element) bool) {
		for e := range r.children(parent) {
			if e.Name.Local != name {
				r.unexpected(e, parent)
			} else if !yield(e) {
				return
			}
		}
	}
}

// textOf reads the rest of an element that holds only text.
func (r *xmlReader) textOf(e *element) string {
	text, child := r.next()
	if child != nil {
		r.unexpected(child, e)
	}
	return text
}

// allow refuses attributes without a namespace other than the named ones. It also refuses a named one in another
// namespace, such as x:Issuer, which get would silently miss.
func (r *xmlReader) allow(e *element, names ...string) {
	for _, a := range e.Attributes {
		switch known := slices.Contains(names, a.Name.Local); {
		case a.Name.Space == "" && !known:
			r.Failf(e.Offset, "<%s> has the unknown attribute %.100s", e.Name.Local, a.Name)
		case known && a.Name.Space != xmlscan.XMLNamespace && a.Value != get(e, a.Name.Local):
			r.Failf(e.Offset, "<%s> has the unknown attribute %.100s; XACML's attributes have no prefix", e.Name.Local, a.Name)
		}
	}
}

// get returns the value of an attribute, which may wrongly carry the element's own prefix.
func get(e *element, name string) string {
	value, i := e.Find("", name)
	if i < 0 {
		value, _ = e.Find(e.Name.Space, name)
	}
	return value
}

// required returns the trimmed value of an attribute that must not be empty.
func (r *xmlReader) required(e *element, name string) string {
	value := trimSpace(get(e, name))
	if value == "" {
		r.Failf(e.Offset, "<%s> has no %s", e.Name.Local, name)
	}
	return value
}

// boolean returns the value of an attribute that is false if absent.
func (r *xmlReader) boolean(e *element, name string) bool {
	return r.parseBoolean(e, name, get(e, name))
}

func (r *xmlReader) parseBoolean(e *element, name, text string) bool {
	value := strings.ToLower(trimSpace(text))
	if !slices.Contains([]string{"", "true", "false", "1", "0"}, value) {
		r.Failf(e.Offset, "%s must be true or false, not %.100q", name, text)
	}
	return value == "true" || value == "1"
}
