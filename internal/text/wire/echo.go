package wire

// A value is only its content, but the element that it came in may have more. A response repeats
//
//	<AttributeValue DataType="urn:weight" u:unit="kg"><u:net>5</u:net></AttributeValue>
//
// with its XML attributes, with the namespaces that were in scope, and with elements as elements.

import (
	"slices"
	"strings"

	"github.com/xacmlc/xacmlc/internal/text/xmlscan"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

// echo is what the start tag of an <AttributeValue> has besides XACML's attributes.
type echo struct {
	// name is the name to write. It has a prefix if the content must have no default namespace.
	name string
	// attributes is the text of the declarations and other attributes, each after a space.
	attributes string
	// isXML tells elements from text that looks like them.
	isXML bool
}

// echoes holds the echo of each value that needs one. Individual requests share the values.
type echoes map[*xacml.Value]echo

// echo returns the echo of the <AttributeValue> that has just ended.
func (r *xmlReader) echo(e *element, isXML bool) echo {
	var text strings.Builder
	for _, a := range e.Attributes {
		if !maybeXACML(a.Name) || a.Name.Local != "DataType" && a.Name.Local != "XPathCategory" {
			text.WriteString(" " + a.Name.String() + `="` + xmlscan.Escape(a.Value) + `"`)
		}
	}
	name := xmlscan.Name{Local: e.Name.Local}
	if !isXML && text.Len() == 0 {
		return echo{name: name.Local}
	}
	namespaces := slices.DeleteFunc(r.InScope(e), func(n xmlscan.Namespace) bool { return n.Prefix == "" })
	if isXML && e.Name.Space == namespace3 && r.Resolve(e, "") == "" {
		name, namespaces = e.Name, append(namespaces, xmlscan.Namespace{})
	}
	for _, n := range namespaces {
		text.WriteString(n.String())
	}
	return echo{name.String(), text.String(), isXML}
}
