package xmlscan

// This file cuts a fragment out of a document, with the namespaces that it inherited. In
//
//	<value xmlns:m="urn:m" xmlns:unused="urn:u"><m:code/></value>
//
// the inner XML of value is <m:code xmlns:m="urn:m"/>, which can be read alone.

import (
	"maps"
	"slices"
	"strings"
)

// FragmentMode says which inherited namespaces a fragment declares.
type FragmentMode uint8

const (
	// Faithful declares each prefix that occurs before a colon, also in a value or in text, and the
	// default namespace, be it none, if a name uses it. The fragment means the same wherever it is put.
	Faithful FragmentMode = iota
	// Comparable declares only what names and xsi:type use, and no default namespace of XACML's.
	// A value is then spelt alike in a policy and in a request of any version.
	Comparable
)

// XACML is how each namespace of XACML starts.
const XACML = "urn:oasis:names:tc:xacml:"

// Charge counts towards Options.MaxCopiedBytes the bytes that are copied into a value, such as inherited namespaces.
// Without the limit, a small document could take any amount of memory.
func (s *Scanner[T]) Charge(offset, bytes int) {
	if s.copied += bytes; s.copied > s.options.MaxCopiedBytes {
		s.fail(Limit, offset, "the values repeat more than the limit of %d MiB of namespaces and data types", s.options.MaxCopiedBytes>>20)
	}
}

// Inner reads the rest of the element that has just started. It returns its text or, if it holds
// elements, its inner XML as written, with line ends normalised. It needs Options.Comments off.
func (s *Scanner[T]) Inner(e *Element, mode FragmentMode) (content string, isXML bool) {
	var inner strings.Builder
	for from := e.Content; s.Inside(e); {
		switch t := s.Next(); {
		case t.Kind == Text:
			content = t.Text
		case t.Kind == Start:
			inner.WriteString(string(s.text[from:t.Offset]))
			inner.WriteString(s.fragment(t.Element, mode))
			from = s.pos
		case t.Kind == End && inner.Len() > 0:
			inner.WriteString(string(s.text[from:t.Offset]))
			return normalizeLineEnds(inner.String()), true
		}
	}
	return content, false
}

// Outer reads what is left of an element, and returns it as a document. Only its start tag differs
// from the source.
func (s *Scanner[T]) Outer(e *Element) string {
	if s.Skip(e); s.err != nil {
		return ""
	}
	source := string(s.text[e.Offset:s.pos])
	prefixes := map[string]bool{"": s.resolve("") != ""}
	s.addMentioned(prefixes, source)
	return s.withDeclarations(e, source, prefixes)
}

var escapes = strings.NewReplacer("&", "&amp;", "<", "&lt;", `"`, "&quot;", "\t", "&#9;", "\n", "&#10;", "\r", "&#13;")

// Escape returns a text as it must be written between double quotes.
func Escape(text string) string { return escapes.Replace(text) }

// String returns the declaration as a start tag has it, after a space.
func (n Namespace) String() string {
	return strings.TrimSuffix(" xmlns:"+n.Prefix, ":") + `="` + Escape(n.URI) + `"`
}

// fragment reads the rest of the element that has just started, and returns it as part of inner XML.
func (s *Scanner[T]) fragment(e *Element, mode FragmentMode) string {
	prefixes := s.usedPrefixes(e)
	source := string(s.text[e.Offset:s.pos])
	if mode == Faithful {
		s.addMentioned(prefixes, source)
	} else if space := s.resolve(""); space == "" || strings.HasPrefix(space, XACML) {
		delete(prefixes, "")
	}
	return s.withDeclarations(e, source, prefixes)
}

// withDeclarations returns the source of the element that has just ended, with the prefixes declared.
func (s *Scanner[T]) withDeclarations(e *Element, source string, prefixes map[string]bool) string {
	for _, own := range e.Namespaces {
		delete(prefixes, own.Prefix)
	}
	var declarations strings.Builder
	for _, prefix := range slices.Sorted(maps.Keys(prefixes)) {
		if n := (Namespace{prefix, s.resolve(prefix)}); prefixes[prefix] && prefix != "xml" && s.err == nil {
			s.Charge(e.Offset, len(n.Prefix)+len(Escape(n.URI)))
			declarations.WriteString(n.String())
		}
	}
	if declarations.Len() == 0 {
		return source
	}
	afterName := strings.IndexAny(source, Space+"/>")
	return source[:afterName] + declarations.String() + source[afterName:]
}

// usedPrefixes reads the rest of an element, and returns the prefixes that it takes from outside.
func (s *Scanner[T]) usedPrefixes(top *Element) map[string]bool {
	used, outer := map[string]bool{}, len(s.bindings)-len(top.Namespaces)
	use := func(prefix string) {
		if number := s.find(prefix); number <= outer && (number > 0 || prefix == "") {
			used[prefix] = true
		}
	}
	for t := (Token{Kind: Start, Element: top}); s.Inside(top); t = s.Next() {
		if t.Kind != Start {
			continue
		}
		use(t.Element.Name.Prefix)
		for _, a := range t.Element.Attributes {
			if a.Name.Prefix != "" {
				use(a.Name.Prefix)
			}
			if prefix, _, ok := strings.Cut(a.Value, ":"); ok && a.Name.Local == "type" && a.Name.Space == SchemaInstance {
				use(strings.TrimLeft(prefix, Space))
			}
		}
	}
	return used
}

// addMentioned adds the prefixes in scope that stand before a colon in a text.
func (s *Scanner[T]) addMentioned(prefixes map[string]bool, text string) {
	for i := 0; i < len(text) && len(s.byPrefix) > 0; i++ {
		end := nameEnd(text, i)
		if end > i && end < len(text) && text[end] == ':' && s.find(text[i:end]) > 0 {
			prefixes[text[i:end]] = true
		}
		i = end
	}
}
