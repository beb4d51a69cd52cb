package wire

import (
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"iter"
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/xacmlc/xacmlc/internal/textenc"
)

// xmlReader walks a document from start to end. It adds to encoding/xml the checks that it
// lacks, and keeps offsets and namespaces so that an element can be cut out of the text.
// After its first error it reads nothing more.
type xmlReader struct {
	builder
	text    string
	decoder *xml.Decoder
	err     error
	// at is where the latest token starts.
	at       int
	open     []*element
	bindings []binding
	// space is the namespace of the root element.
	space string
	// used, unless it is nil, gathers the prefixes of the names that are read.
	used map[string]bool
}

// element is a start tag.
type element struct {
	prefix, name, space string
	// attributes has namespaces resolved, and no namespace declarations.
	attributes []xml.Attr
	// start and inner are the offsets before and after the tag.
	start, inner int
	// inherited is the number of bindings that enclosing elements made.
	inherited int
}

// binding is a namespace declaration. The default namespace has no prefix.
type binding struct{ prefix, uri string }

var (
	prefixSyntax       = regexp.MustCompile(`^[\pL_][\pL\pN\pM._-]*$`)
	surrogateReference = regexp.MustCompile(`&#(x0*[dD][89a-fA-F][0-9a-fA-F]{2}|0*5(529[6-9]|5[3-9]\d\d|6\d{3}|7[0-2]\d\d|73[0-3]\d|734[0-3]));`)
)

// listable reports whether the binding can stand in xacml.XPathExpression.Namespaces.
func (b binding) listable() bool {
	return prefixSyntax.MatchString(b.prefix) && b.prefix != "xmlns" && b.uri != "" && !strings.ContainsAny(b.uri, xmlSpace)
}

const xmlSpace = " \t\r\n"

func trimSpace(text string) string { return strings.Trim(text, xmlSpace) }

func newXMLReader(text string) *xmlReader {
	decoder := xml.NewDecoder(strings.NewReader(text))
	// The text is UTF-8 by now, whatever it declares.
	decoder.CharsetReader = func(_ string, input io.Reader) (io.Reader, error) { return input, nil }
	return &xmlReader{text: text, decoder: decoder}
}

func (r *xmlReader) failf(offset int, format string, args ...any) {
	if r.err == nil {
		line, column := textenc.Position([]byte(r.text[:offset]))
		r.err = fmt.Errorf("line %d, column %d: %w", line, column, fmt.Errorf(format, args...))
	}
}

func (r *xmlReader) offset() int { return int(r.decoder.InputOffset()) }

// next reads up to the next tag, and returns the text before it. It returns the element if
// the tag is a start tag, and nil for an end tag, the end of the document or an error.
func (r *xmlReader) next() (text string, opened *element) {
	var pieces strings.Builder
	for r.err == nil {
		r.at = r.offset()
		token, err := r.decoder.RawToken()
		if err != nil {
			r.stop(err)
			break
		}
		switch token := token.(type) {
		case xml.CharData:
			from := pieces.Len()
			pieces.Write(token)
			r.checkSurrogates(pieces.String()[from:])
		case xml.StartElement:
			return pieces.String(), r.push(token)
		case xml.EndElement:
			r.pop(token.Name)
			return pieces.String(), nil
		case xml.Directive:
			r.failf(r.at, "a DOCTYPE or other DTD declaration is not allowed")
		case xml.ProcInst:
			if strings.EqualFold(token.Target, "xml") && len(r.open) > 0 {
				r.failf(r.at, "an XML declaration is not allowed inside an element")
			}
		}
	}
	return pieces.String(), nil
}

func (r *xmlReader) stop(err error) {
	var syntax *xml.SyntaxError
	switch {
	case errors.As(err, &syntax):
		r.failf(r.offset(), "malformed XML: %.200s", syntax.Msg)
	case !errors.Is(err, io.EOF):
		r.failf(r.offset(), "malformed XML: %.200s", err.Error())
	case len(r.open) > 0:
		r.failf(r.at, "the text ends inside <%.100s>", r.open[len(r.open)-1].name)
	}
}

// checkSurrogates refuses a reference such as &#xD800;, which encoding/xml reads as U+FFFD.
func (r *xmlReader) checkSurrogates(decoded string) {
	source := r.text[r.at:r.offset()]
	if strings.ContainsRune(decoded, utf8.RuneError) && !strings.HasPrefix(source, "<![CDATA[") &&
		surrogateReference.MatchString(source) {
		r.failf(r.at, "a reference to a surrogate is not a character")
	}
}

func (r *xmlReader) push(tag xml.StartElement) *element {
	e := &element{
		prefix: tag.Name.Space, name: tag.Name.Local, attributes: tag.Attr[:0],
		start: r.at, inner: r.offset(), inherited: len(r.bindings),
	}
	if len(r.open) >= MaxDepth {
		r.failf(r.at, "nesting is deeper than the limit of %d", MaxDepth)
	}
	for _, a := range tag.Attr[:min(len(tag.Attr), MaxXMLAttributes)] {
		r.checkSurrogates(a.Value)
		switch {
		case a.Name.Space == "xmlns":
			r.bind(e, binding{a.Name.Local, a.Value})
		case a.Name == xml.Name{Local: "xmlns"}:
			r.bind(e, binding{"", a.Value})
		default:
			e.attributes = append(e.attributes, a)
		}
	}
	if len(tag.Attr) > MaxXMLAttributes || len(r.bindings) > MaxXMLAttributes {
		r.failf(r.at, "more than the limit of %d XML attributes or namespaces", MaxXMLAttributes)
	}
	e.space = r.resolve(e.prefix)
	for i := range e.attributes {
		name := &e.attributes[i].Name
		if name.Space != "" {
			name.Space = r.resolve(name.Space)
		}
		if slices.ContainsFunc(e.attributes[:i], func(a xml.Attr) bool { return a.Name == *name }) {
			r.failf(r.at, "<%.100s> has the attribute %.100s twice", e.name, name.Local)
		}
	}
	if r.err != nil {
		return nil
	}
	r.open = append(r.open, e)
	return e
}

func (r *xmlReader) bind(e *element, b binding) {
	if declares(r.bindings[e.inherited:], b.prefix) {
		r.failf(r.at, "<%.100s> declares the prefix %.100q twice", e.name, b.prefix)
	}
	r.bindings = append(r.bindings, b)
}

func declares(bindings []binding, prefix string) bool {
	return slices.ContainsFunc(bindings, func(b binding) bool { return b.prefix == prefix })
}

func (r *xmlReader) resolve(prefix string) string {
	if r.used != nil && prefix != "" {
		r.used[prefix] = true
	}
	for _, b := range slices.Backward(r.bindings) {
		if b.prefix == prefix {
			return b.uri
		}
	}
	if prefix == "xml" {
		return xmlNamespace
	}
	if prefix != "" {
		r.failf(r.at, "the namespace prefix %.100q is not declared", prefix)
	}
	return ""
}

func (r *xmlReader) pop(name xml.Name) {
	if len(r.open) == 0 {
		r.failf(r.at, "</%.100s> closes no element", name.Local)
		return
	}
	e := r.open[len(r.open)-1]
	if name != (xml.Name{Space: e.prefix, Local: e.name}) {
		r.failf(r.at, "<%.100s> is closed by </%.100s>", e.name, name.Local)
	}
	r.open, r.bindings = r.open[:len(r.open)-1], r.bindings[:e.inherited]
}

// root reads the start tag of the document's element. It is never nil.
func (r *xmlReader) root() *element {
	text, e := r.next()
	if trimSpace(text) != "" || e == nil {
		r.failf(0, "the document does not start with an XML element")
		return &element{}
	}
	r.space = e.space
	return e
}

// end checks what follows the document's element.
func (r *xmlReader) end() {
	from := r.offset()
	if text, e := r.next(); trimSpace(text) != "" || e != nil {
		r.failf(from, "there is more after the end of the root element")
	}
}

// skip reads the rest of the innermost open element, and returns the offset after its end tag.
func (r *xmlReader) skip() int {
	for depth := len(r.open); r.err == nil && len(r.open) >= depth; {
		r.next()
	}
	return r.offset()
}

// children reads the rest of an element that holds only XACML elements. The loop's body must
// read each child to its end.
func (r *xmlReader) children(parent *element) iter.Seq[*element] {
	return func(yield func(*element) bool) {
		for {
			from := r.offset()
			text, e := r.next()
			if text = trimSpace(text); text != "" {
				r.failf(from, "unexpected text %.40q in <%s>", text, parent.name)
			}
			if e != nil && e.space != "" && e.space != r.space && !strings.HasPrefix(e.space, xacmlURN) {
				r.failf(e.start, "unexpected element <%.100s> of the namespace %.100q in <%s>", e.name, e.space, parent.name)
			}
			if e == nil || r.err != nil || !yield(e) {
				return
			}
		}
	}
}

func (r *xmlReader) unexpected(e, parent *element) {
	r.failf(e.start, "unexpected element <%.100s> in <%s>", e.name, parent.name)
}

// only is children for an element whose children all have one name.
func (r *xmlReader) only(parent *element, name string) iter.Seq[*element] {
	return func(yield func(*element) bool) {
		for e := range r.children(parent) {
			if e.name != name {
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

// visible returns the bindings in scope, without those that others hide.
func (r *xmlReader) visible(bindings []binding) (visible []binding) {
	for i, b := range bindings {
		// Each use copies them, which a small document could repeat without end.
		r.copied += len(b.prefix) + len(b.uri) + len(bindings)
		if !declares(r.bindings[i+1:], b.prefix) && b.uri != "" {
			visible = append(visible, b)
		}
	}
	if r.copied > MaxCopiedBytes {
		r.failf(r.at, "%w", errCopiesTooMuch)
		return nil
	}
	return visible
}

// detach reads the rest of an element and returns its text, with the inherited namespaces
// declared: all of them, or if prefixes are being gathered, those that it uses.
func (r *xmlReader) detach(e *element) string {
	inherited := r.visible(r.bindings[:e.inherited])
	end := r.skip()
	if r.err != nil {
		return ""
	}
	if r.used != nil {
		inherited = slices.DeleteFunc(inherited, func(b binding) bool { return !r.used[b.prefix] })
		slices.SortFunc(inherited, func(a, b binding) int { return strings.Compare(a.prefix, b.prefix) })
		clear(r.used)
	}
	afterName := e.start + strings.IndexAny(r.text[e.start:], xmlSpace+"/>")
	w := xmlWriter{output: output{out: []byte(r.text[e.start:afterName])}}
	for _, b := range inherited {
		w.declare(b)
	}
	return string(w.out) + r.text[afterName:end]
}

// allow refuses attributes without a namespace other than the named ones.
func (r *xmlReader) allow(e *element, names ...string) {
	for _, a := range e.attributes {
		if a.Name.Space == "" && !slices.Contains(names, a.Name.Local) {
			r.failf(e.start, "<%s> has the unknown attribute %.100s", e.name, a.Name.Local)
		}
	}
}

// get returns the value of an attribute, which may wrongly carry the element's own prefix.
func (e *element) get(name string) string {
	if value, ok := e.lookUp("", name); ok {
		return value
	}
	value, _ := e.lookUp(e.space, name)
	return value
}

func (e *element) lookUp(space, name string) (string, bool) {
	for _, a := range e.attributes {
		if a.Name.Local == name && a.Name.Space == space {
			return a.Value, true
		}
	}
	return "", false
}

// required returns the trimmed value of an attribute that must not be empty.
func (r *xmlReader) required(e *element, name string) string {
	value := trimSpace(e.get(name))
	if value == "" {
		r.failf(e.start, "<%s> has no %s", e.name, name)
	}
	return value
}

// boolean returns the value of an attribute that is false if absent.
func (r *xmlReader) boolean(e *element, name string) bool {
	value := strings.ToLower(trimSpace(e.get(name)))
	if !slices.Contains([]string{"", "true", "false", "1", "0"}, value) {
		r.failf(e.start, "%s must be true or false, not %.100q", name, e.get(name))
	}
	return value == "true" || value == "1"
}
