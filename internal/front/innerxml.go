package front

import (
	"encoding/xml"
	"maps"
	"slices"
	"strings"
)

var lineEnds = strings.NewReplacer("\r\n", "\n", "\r", "\n")

// textOrXML returns the text inside an element or, if it holds elements, its inner XML as written.
// Each child gains a declaration for the prefixes that it inherits, so that it can be parsed alone.
func (s *scanner) textOrXML(e *element) string {
	var (
		text, inner strings.Builder
		copied      = e.content
	)
	for s.inside(e) {
		switch t := s.next(); t.kind {
		case characters:
			text.Write(t.text)
		case startTag:
			afterName := t.at.Offset + len("<"+qualified(t.element.prefix, t.element.name))
			inner.Write(s.text[copied:afterName])
			copied = afterName
			for _, prefix := range s.inheritedPrefixes(t.element) {
				inner.WriteString(" xmlns:" + prefix + `="`)
				_ = xml.EscapeText(&inner, []byte(s.namespace(prefix))) // a Builder never fails
				inner.WriteString(`"`)
				s.copyNamespace(t.at.Pos, prefix)
			}
		case endTag:
			if inner.Len() > 0 {
				inner.Write(s.text[copied:t.at.Offset])
				return lineEnds.Replace(inner.String())
			}
		}
	}
	return text.String()
}

// inheritedPrefixes reads the rest of an element. It returns the prefixes that the element uses
// and that its ancestors declare, unless it declares them itself.
func (s *scanner) inheritedPrefixes(top *element) []string {
	used := map[string]bool{}
	for t := (token{kind: startTag, element: top}); s.inside(top); t = s.next() {
		if t.kind == startTag {
			used[t.element.prefix] = true
			for _, attr := range t.element.attrs {
				used[attr.Name.Space] = true
			}
		}
	}
	for _, attr := range top.attrs {
		if prefix, ok := declaredPrefix(attr); ok {
			delete(used, prefix)
		}
	}
	return slices.DeleteFunc(slices.Sorted(maps.Keys(used)), func(prefix string) bool {
		return prefix == "" || prefix == "xml" || s.namespace(prefix) == ""
	})
}
