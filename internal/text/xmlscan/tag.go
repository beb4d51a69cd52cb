package xmlscan

import (
	"slices"
	"unique"
)

// The namespaces that XML and XML Schema give to attributes of any element.
const (
	XMLNamespace   = "http://www.w3.org/XML/1998/namespace"
	SchemaInstance = "http://www.w3.org/2001/XMLSchema-instance"
	xmlnsNamespace = "http://www.w3.org/2000/xmlns/"
)

// Name is the name of an element or attribute. Space is the namespace.
type Name struct{ Prefix, Local, Space string }

// String returns the name as it is written.
func (n Name) String() string {
	if n.Prefix == "" {
		return n.Local
	}
	return n.Prefix + ":" + n.Local
}

// Element is a start tag. It stays valid while the scanner goes on.
type Element struct {
	Name Name
	// Attributes is in document order, and leaves out the declarations in Namespaces.
	Attributes []Attribute
	Namespaces []Namespace
	// Offset and Content are the bytes at which the tag and its content start.
	Offset, Content int
	parent          *Element
	depth           int
	closed          bool
}

// Attribute is an attribute with its normalised value.
type Attribute struct {
	Name  Name
	Value string
	// Offset and ValueOffset are the bytes at which the name and the value start.
	Offset, ValueOffset int
}

// Namespace is a namespace declaration. That of the default namespace has no prefix.
type Namespace struct{ Prefix, URI string }

// Find returns the value of an attribute, and its index or -1. An empty space asks for an
// attribute without a prefix.
func (e *Element) Find(space, local string) (value string, index int) {
	for i := range e.Attributes {
		if a := &e.Attributes[i]; a.Name.Local == local && a.Name.Space == space && (space != "" || a.Name.Prefix == "") {
			return a.Value, i
		}
	}
	return "", -1
}

// scope holds the namespace declarations of the open elements, from the outermost on.
type scope struct {
	bindings []binding
	// byPrefix and byDefault hold the number of each binding in force, which is its index plus 1.
	byPrefix  map[string]int
	byDefault int
}

type binding struct {
	Namespace
	// identity compares two namespaces at a cost that does not depend on their length.
	identity unique.Handle[string]
	// hidden is the number of the binding that this one hides, or 0.
	hidden int
}

func (s *scope) find(prefix string) int {
	if prefix == "" {
		return s.byDefault
	}
	return s.byPrefix[prefix]
}

func (s *scope) set(prefix string, number int) {
	switch {
	case prefix == "":
		s.byDefault = number
	case number == 0:
		delete(s.byPrefix, prefix)
	case s.byPrefix == nil:
		s.byPrefix = map[string]int{prefix: number}
	default:
		s.byPrefix[prefix] = number
	}
}

// Resolve returns the namespace that a prefix has in e, or nothing. The latest token must be
// the start or the end of e.
func (s *scope) Resolve(e *Element, prefix string) string {
	for _, own := range e.Namespaces {
		if own.Prefix == prefix {
			return own.URI
		}
	}
	return s.resolve(prefix)
}

func (s *scope) resolve(prefix string) string {
	if number := s.find(prefix); number > 0 {
		return s.bindings[number-1].URI
	}
	if prefix == "xml" {
		return XMLNamespace
	}
	return ""
}

// InScope returns the declarations in force in e, in document order, and charges for them. The
// latest token must be the start or the end of e.
func (s *Scanner[T]) InScope(e *Element) (visible []Namespace) {
	for i, b := range s.bindings {
		s.Charge(e.Offset, len(b.Prefix)+len(Escape(b.URI))+len(s.bindings))
		if s.find(b.Prefix) == i+1 && !slices.ContainsFunc(e.Namespaces, func(own Namespace) bool { return own.Prefix == b.Prefix }) {
			visible = append(visible, b.Namespace)
		}
	}
	return append(visible, e.Namespaces...)
}

// name reads a name with at most one colon.
func (s *Scanner[T]) name() (name Name) {
	for {
		from := s.pos
		if s.pos = nameEnd(s.text, from); s.pos == from {
			s.expected("a name")
			return name
		}
		if name.Local = string(s.text[from:s.pos]); name.Prefix != "" || !s.take(":") {
			return name
		}
		name.Prefix = name.Local
	}
}

func (s *Scanner[T]) startTag() Token {
	e := &Element{Offset: s.pos, parent: s.open}
	s.pos++
	e.Name = s.name()
	switch {
	case s.open != nil:
		e.depth = s.open.depth + 1
	case s.hasRoot:
		s.malformed(e.Offset, "a second top-level element, <%.100s>, follows the root element", e.Name)
	}
	if e.depth >= s.options.MaxDepth {
		s.fail(Limit, e.Offset, "the nesting is deeper than the limit of %d elements", s.options.MaxDepth)
	}
	s.attributes = s.attributes[:0]
	for s.err == nil {
		spaced := s.space()
		if s.closing = s.take("/>"); s.closing || s.take(">") {
			break
		}
		if !spaced {
			s.expected(`a space, ">" or "/>"`)
		}
		s.attribute(e)
	}
	e.Content, s.open, s.hasRoot = s.pos, e, true
	if e.Name.Space = s.resolve(e.Name.Prefix); e.Name.Space == "" && e.Name.Prefix != "" {
		s.malformed(e.Offset, "the prefix of <%.100s> is not declared", e.Name)
	}
	if len(s.attributes) > 0 && s.err == nil {
		e.Attributes = slices.Clone(s.attributes)
		s.resolveAttributes(e)
	}
	return Token{Kind: Start, Element: e}
}

func (s *Scanner[T]) attribute(e *Element) {
	a := Attribute{Offset: s.pos}
	a.Name = s.name()
	if s.space(); !s.take("=") {
		s.expected(`"=" and a value`)
	}
	s.space()
	quote := s.at(s.pos)
	if quote != '"' && quote != '\'' {
		s.expected("a value in quotes")
		return
	}
	s.pos++
	a.ValueOffset = s.pos
	if a.Value = s.data(quote); s.at(s.pos) != quote {
		s.expected("the closing quote")
		return
	}
	s.pos++
	switch {
	case len(s.attributes)+len(e.Namespaces) >= s.options.MaxAttributes:
		s.fail(Limit, e.Offset, "<%.100s> has more than the limit of %d XML attributes", e.Name, s.options.MaxAttributes)
	case a.Name.Prefix == "xmlns":
		s.declare(e, a, Namespace{a.Name.Local, a.Value})
	case a.Name.Prefix == "" && a.Name.Local == "xmlns":
		s.declare(e, a, Namespace{"", a.Value})
	default:
		s.attributes = append(s.attributes, a)
	}
}

func (s *Scanner[T]) declare(e *Element, a Attribute, n Namespace) {
	b := binding{Namespace: n, hidden: s.find(n.Prefix)}
	switch {
	case b.hidden > len(s.bindings)-len(e.Namespaces):
		s.malformed(a.Offset, "attribute %.100s is given twice", a.Name)
	case !n.Valid():
		s.malformed(a.Offset, "%.100s cannot declare the namespace %.100q", a.Name, n.URI)
	case len(s.bindings) >= s.options.MaxNamespaces:
		s.fail(Limit, e.Offset, "more than the limit of %d namespaces are in scope", s.options.MaxNamespaces)
	case n.Prefix != "":
		b.identity = unique.Make(n.URI)
	}
	e.Namespaces, s.bindings = append(e.Namespaces, n), append(s.bindings, b)
	s.set(n.Prefix, len(s.bindings))
}

// Valid reports whether a document may make the declaration.
func (n Namespace) Valid() bool {
	return (n.Prefix == "xml") == (n.URI == XMLNamespace) && n.Prefix != "xmlns" && n.URI != xmlnsNamespace &&
		(n.Prefix == "" || n.URI != "" && IsNCName(n.Prefix))
}

// resolveAttributes gives attributes their namespaces, and refuses two that then have one name.
func (s *Scanner[T]) resolveAttributes(e *Element) {
	// A prefix is part of the key only if it has no declaration to stand for it.
	type key struct {
		local, prefix string
		space         unique.Handle[string]
	}
	var (
		few  [8]key
		many map[key]bool
	)
	for i := range e.Attributes {
		a := &e.Attributes[i]
		k := key{local: a.Name.Local, prefix: a.Name.Prefix}
		if k.prefix != "" {
			a.Name.Space = s.resolve(k.prefix)
			if number := s.find(k.prefix); number > 0 {
				k.prefix, k.space = "", s.bindings[number-1].identity
			} else if a.Name.Space == "" && !s.options.UndeclaredAttributes {
				s.malformed(a.Offset, "the prefix of attribute %.100s is not declared", a.Name)
			}
		}
		switch {
		case slices.Contains(few[:min(i, len(few))], k) || many[k]:
			s.malformed(a.Offset, "attribute %.100s is given twice", a.Name)
		case i < len(few):
			few[i] = k
		case many == nil:
			many = map[key]bool{k: true}
		default:
			many[k] = true
		}
	}
}

func (s *Scanner[T]) endTag() Token {
	start, e := s.pos, s.open
	s.pos += len("</")
	matches := e != nil && (e.Name.Prefix == "" || s.take(e.Name.Prefix) && s.take(":")) && s.take(e.Name.Local)
	if s.space(); matches && s.take(">") {
		return s.pop()
	}
	s.pos = start + len("</")
	name := s.name()
	switch s.space(); {
	case !s.has(">"):
		s.expected(`">"`)
	case e == nil:
		s.malformed(start, "</%.100s> closes nothing", name)
	default:
		line, _ := s.position(e.Offset)
		s.malformed(start, "</%.100s> does not close <%.100s> of line %d", name, e.Name, line)
	}
	return Token{}
}

func (s *Scanner[T]) pop() Token {
	e := s.open
	outer := len(s.bindings) - len(e.Namespaces)
	for _, b := range s.bindings[outer:] {
		s.set(b.Prefix, b.hidden)
	}
	e.closed = true
	s.open, s.closing, s.bindings = e.parent, false, s.bindings[:outer]
	return Token{Kind: End, Element: e}
}
