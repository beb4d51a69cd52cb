// Package wire reads and writes XACML requests and responses, in the XML of every version and in the JSON Profile.
// [Respond] runs the whole path:
//
//	bytes → Document → individual requests → PDP → results → bytes, in the request's format
package wire

import (
	"bytes"
	"errors"
	"fmt"

	"github.com/xacmlc/xacmlc/internal/text/jsonscan"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

// The limits on a request.
const (
	// MaxRequestBytes is the size of the largest document.
	MaxRequestBytes = 32 << 20
	// MaxDepth is the deepest nesting of XML elements or JSON values.
	MaxDepth = jsonscan.MaxDepth
	// MaxValues bounds the values in a document, and so in a bag. It also bounds the numbers of
	// attributes, categories and references.
	MaxValues = 1_000_000
	// MaxXMLAttributes bounds the XML attributes of an element, and the namespaces in scope.
	MaxXMLAttributes = 256
	// MaxCopiedBytes bounds the namespaces and custom data types that are copied into values.
	MaxCopiedBytes = 128 << 20
	// MaxDecisions bounds the individual requests of a document.
	MaxDecisions = 100_000
	// MaxExpandedBytes bounds the sizes of the individual requests, added together.
	MaxExpandedBytes = 256 << 20
	// MaxResponseBytes is the size past which no further result is added to a response.
	MaxResponseBytes = 64 << 20
)

var (
	errTooLarge      = fmt.Errorf("the document is larger than the limit of %d MiB", MaxRequestBytes>>20)
	errTooManyValues = fmt.Errorf("more than the limit of %d values, attributes, categories or references", MaxValues)
	errCopiesTooMuch = fmt.Errorf("the values repeat more than the limit of %d MiB of namespaces and data types", MaxCopiedBytes>>20)
)

// Format is the syntax and version of a document.
type Format uint8

// The formats. XML1 stands for both 1.0 and 1.1, which share a namespace.
const (
	JSON Format = iota
	XML1
	XML2
	XML3
)

func (f Format) legacy() bool { return f == XML1 || f == XML2 }

// Detect guesses the format of a document that may be unreadable. It is right about whether a
// readable one is JSON; [Parse] settles the version of XML.
func Detect(data []byte) Format {
	first := bytes.IndexAny(data, "{[<")
	switch {
	case first >= 0 && data[first] != '<', first < 0 && len(bytes.TrimSpace(data)) > 0:
		return JSON
	case bytes.Contains(data, []byte("xacml:2.0:context")):
		return XML2
	case bytes.Contains(data, []byte("xacml:1.0:context")):
		return XML1
	}
	return XML3
}

// Document is a request as it was written, which may ask for several decisions.
type Document struct {
	Format Format
	// all holds every attribute in document order. It is the request itself in the usual case.
	all    *xacml.Request
	groups []group
	// references holds the group ids that each RequestReference lists.
	references [][]string
	combined   bool
	// expands is set if an attribute may turn its group into several.
	expands bool
	// source is the <Request> element of XACML 1.x and 2.0.
	source string
	echoes echoes
	// firstGroups saves the usual request an allocation.
	firstGroups [4]group
}

// group is an <Attributes> element, or its like in another format.
type group struct {
	category, id, content string
	// alias is a CategoryId such as "resource": a shorthand in another letter case, which may also
	// be a category of the policy's own. The group counts under both, so that no rule misses it.
	alias      string
	attributes span
	// element and resourceID place a <Resource> and the text of its id in Document.source.
	element, resourceID span
}

type span struct{ from, to int }

// moved returns the span at another place, unless it is unset.
func (s span) moved(by int) span {
	if s == (span{}) {
		return s
	}
	return span{s.from + by, s.to + by}
}

// Parse reads a request. The document shares no memory with data, and has its Format even
// after an error.
func Parse(data []byte) (*Document, error) {
	d := new(Document)
	return d, d.parse(data)
}

// parse reads a request into a zero Document.
func (d *Document) parse(data []byte) error {
	d.Format, d.all, d.groups = Detect(data), new(xacml.Request), d.firstGroups[:0]
	switch {
	case len(data) > MaxRequestBytes:
		return errTooLarge
	case d.Format == JSON:
		return d.readJSON(data)
	case len(bytes.TrimSpace(data)) == 0:
		return errors.New("the request is empty")
	}
	return d.readXML(data)
}

// builder gathers attributes into one array and their values into another.
type builder struct {
	attributes []xacml.Attribute
	values     []xacml.Value
	expands    bool
	// copied counts the bytes that the document states once but each value needs for itself.
	copied int
}

// newBuilder returns a builder with room for a guessed number of attributes.
func newBuilder(guess int) builder {
	guess = min(max(guess, 0), 256)
	return builder{attributes: make([]xacml.Attribute, 0, guess), values: make([]xacml.Value, 0, guess)}
}

// appendBounded is append for a list of at most MaxValues+1 items. It grows in few steps, because attributes point
// into the old arrays and keep them alive: append would take five times the final size in all.
func appendBounded[T any](list []T, item T) []T {
	if len(list) == cap(list) {
		size := 4*len(list) + 1
		if size > MaxValues/2 {
			size = MaxValues + 1
		}
		list = append(make([]T, 0, size), list...)
	}
	return append(list, item)
}

func (b *builder) addValue(value xacml.Value) error {
	if value.Kind() == xacml.KindCustom {
		if b.copied += len(value.DataType()); b.copied > MaxCopiedBytes {
			return errCopiesTooMuch
		}
	}
	if len(b.values) >= MaxValues {
		return errTooManyValues
	}
	b.values = appendBounded(b.values, value)
	return nil
}

// add appends an attribute whose values are those from index first on.
func (b *builder) add(attribute xacml.Attribute, first int) error {
	attribute.ID = internID(attribute.ID)
	attribute.Values = b.values[first:len(b.values):len(b.values)]
	b.expands = b.expands || isScope(attribute.ID) || isSelector(attribute.ID)
	if b.attributes = appendBounded(b.attributes, attribute); len(b.attributes) > MaxValues {
		return errTooManyValues
	}
	return nil
}

// categorize sets the category of the attributes from index first on, and returns their span.
func (b *builder) categorize(first int, category string) span {
	for i := first; i < len(b.attributes); i++ {
		b.attributes[i].Category = category
	}
	return span{first, len(b.attributes)}
}
