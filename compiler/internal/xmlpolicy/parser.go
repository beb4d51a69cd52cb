package xmlpolicy

// The parser is recursive descent over a stream of tags. This file validates elements and
// attributes against the grammar, so that the methods which build the tree see only what is allowed:
//
//	for child := range p.children(target, nil) {    // yields <AnyOf>, reports <Anyof>
//		…
//	}

import (
	"iter"
	"slices"
	"strings"
	"unicode"

	"github.com/xacmlc/xacmlc/compiler/internal/check"
	"github.com/xacmlc/xacmlc/compiler/internal/link"
	"github.com/xacmlc/xacmlc/internal/text/diag"
	"github.com/xacmlc/xacmlc/internal/text/xmlscan"
	"github.com/xacmlc/xacmlc/ir"
)

// parser reads one file.
type parser struct {
	*Reader
	*scanner
	document *link.Document
	policyState
	// rereader finds the text of a literal again, for a suggestion.
	rereader diag.Cursor
	// reported holds the departures that are reported once for a file.
	reported map[string]bool
}

// policyState is what holds inside one policy, and is restored when it ends.
type policyState struct {
	// dialect and space are the version and the namespace.
	dialect dialect
	space   string
	// xpathVersion is the innermost XPathVersion, if it is not XPath 1.0.
	xpathVersion string
	scope        *check.Scope
	// constants holds the literals that the checker may compile.
	constants map[*ir.Literal]constant
}

// firstTime reports whether this is the first time that a file meets something.
func (p *parser) firstTime(key string) bool {
	if p.reported[key] || p.Fatal != nil {
		return false
	}
	p.reported[key] = true
	return true
}

// children yields the child elements that the grammar allows, and reports the rest. It skips
// whatever the loop leaves of a child. If it rejects one it sets *rejected, so that the caller
// need not add that something is missing.
func (p *parser) children(parent *element, rejected *bool) iter.Seq[*element] {
	return func(yield func(*element) bool) {
		state := childState{slots: grammar[parent.name].slots}
		for p.inside(parent) {
			switch t := p.next(); t.kind {
			case xmlscan.Text:
				p.strayText(t, parent)
			case xmlscan.Start:
				if p.validateChild(parent, t.element, &state) {
					if !yield(t.element) {
						p.skip(parent)
						return
					}
				} else if rejected != nil && t.element.name != "Description" {
					*rejected = true
				}
				p.skip(t.element)
			}
		}
	}
}

// leaf reads an element that has no content.
func (p *parser) leaf(e *element) {
	for range p.children(e, nil) { // the grammar allows no child
	}
}

// childState is how far an element's children have got through its slots.
type childState struct {
	slots  []slot
	filled uint16
	latest int
	after  string
}

func (p *parser) validateChild(parent, e *element, state *childState) bool {
	if !p.validateNamespace(e) {
		return false
	}
	i := slices.IndexFunc(state.slots, func(s slot) bool { return slices.Contains(s.names, e.name) })
	if e.name == "Description" && (i < 0 || state.filled&(1<<i) != 0) {
		p.Departure(e.at.Pos, "misplaced-description", "<%s> takes no <Description> here; it is ignored", parent.name)
		return false
	}
	if i < 0 {
		p.reportUnexpected(parent, e, state.slots)
		return false
	}
	if !isPolicy(e.name) && !p.validateVersion(e.at.Pos, "<"+e.name+">", grammar[e.name].in) {
		return false
	}
	if state.filled&(1<<i) != 0 && !state.slots[i].many {
		p.Errorf(e.at.Pos, "repeated-element", "<%s> has more than one <%s>", parent.name, e.name)
		return false
	}
	state.filled |= 1 << i
	switch {
	case e.name == "CombinerParameters": // 2.0 also has it before the target
	case i < state.latest:
		p.Departure(e.at.Pos, "element-order", "<%s> should come before <%s>", e.name, state.after)
	case i > state.latest:
		state.latest, state.after = i, e.name
	}
	if !isPolicy(e.name) {
		p.validateAttributes(e)
	}
	return true
}

func isPolicy(name string) bool { return name == "Policy" || name == "PolicySet" }

func (p *parser) validateNamespace(e *element) bool {
	if e.space == p.space {
		return true
	}
	d, _ := dialectOf(e.space)
	switch {
	case e.space == "" || d == p.dialect || d != 0 && isPolicy(e.name):
		if p.firstTime("namespace " + e.space) {
			p.Departure(e.at.Pos, "mixed-namespaces", "<%s> is not in the namespace of the policy around it", e.name)
		}
		return true
	case d != 0:
		p.Errorf(e.at.Pos, "namespace", "<%s> is in the namespace of %s, but its policy is %s", e.name, d, p.dialect)
	case !p.refuseProfile(e.at.Pos, e.name, e.space):
		p.Errorf(e.at.Pos, "unknown-element", "unknown element <%s> of namespace %s", e.name, diag.Quote(e.space))
	}
	return false
}

// validateVersion checks that an element or attribute belongs to the policy's version. 1.x and 2.0
// mean the same by what they share, so they may borrow from each other. 3.0 evaluates differently.
func (p *parser) validateVersion(pos diag.Pos, what string, in dialect) bool {
	switch {
	case in&p.dialect != 0:
	case in == unofficial:
		if p.firstTime(what) {
			p.Departure(pos, "any-target", "%s is not part of XACML; it is read as matching everything", what)
		}
	case in&legacy != 0 && p.dialect&legacy != 0:
		if p.firstTime(what) {
			p.Departure(pos, "other-version", "%s belongs to %s, but this policy is %s", what, in, p.dialect)
		}
	default:
		p.Errorf(pos, "wrong-version", "%s belongs to %s and cannot be used in %s", what, in, p.dialect)
		return false
	}
	return true
}

func (p *parser) reportUnexpected(parent, e *element, slots []slot) {
	var allowed []string
	for _, s := range slots {
		for _, name := range s.names {
			if grammar[name].in&p.dialect != 0 {
				allowed = append(allowed, name)
			}
		}
	}
	hint := diag.DidYouMean(e.name, allowed)
	if hint == "" && len(allowed) > 0 {
		hint = "; expected " + strings.Join(allowed, ", ")
	}
	if grammar[e.name] == nil {
		p.Errorf(e.at.Pos, "unknown-element", "unknown element <%s> in <%s>%s", e.name, parent.name, hint)
	} else {
		p.Errorf(e.at.Pos, "misplaced-element", "<%s> cannot stand in <%s>%s", e.name, parent.name, hint)
	}
}

// strayText reports text between elements. Words may be what is left of a tag, so they are an error.
func (p *parser) strayText(t token, parent *element) {
	text := strings.Trim(t.text, xmlSpace)
	if len(text) == 0 {
		return
	}
	pos := posInText(t.at, len(t.text)-len(strings.TrimLeft(t.text, xmlSpace)))
	where := "outside the policy"
	if parent != nil {
		where = "in <" + parent.name + ">"
	}
	if strings.ContainsFunc(text, func(r rune) bool { return unicode.IsLetter(r) || unicode.IsDigit(r) }) {
		p.Errorf(pos, "unexpected-text", "unexpected text %s %s", diag.Quote(text), where)
	} else {
		p.Departure(pos, "stray-text", "stray %s %s is ignored", diag.Quote(text), where)
	}
}

func (p *parser) validateAttributes(e *element) {
	decl := grammar[e.name]
	for i, attr := range e.Attributes {
		prefix, name := attr.Name.Prefix, attr.Name.Local
		known := slices.IndexFunc(decl.attributes, func(a attribute) bool { return a.name == name })
		if prefix != "" && known >= 0 && attr.Name.Space == p.space && p.space != "" && !e.has(name) {
			if p.firstTime("prefixed-attribute") {
				p.Departure(e.attrPos(i), "prefixed-attribute", "XACML's attributes have no prefix; %s is read as %s", attr.Name, name)
			}
			e.Attributes[i].Name, prefix = xmlscan.Name{Local: name}, ""
		}
		switch {
		case prefix != "":
			p.foreignAttribute(e, i, known >= 0)
		case known >= 0:
			if in := decl.attributes[known].in; in&p.dialect == 0 {
				p.validateVersion(e.attrPos(i), "attribute "+name+" of <"+e.name+">", in)
			}
		case !decl.open:
			p.Errorf(e.attrPos(i), "unknown-attribute", "unknown attribute %s of <%s>%s",
				name, e.name, diag.DidYouMean(name, decl.attributeNames()))
		}
	}
}

func (s *elementDecl) attributeNames() []string {
	names := make([]string, len(s.attributes))
	for i, a := range s.attributes {
		names[i] = a.name
	}
	return names
}

func (p *parser) foreignAttribute(e *element, i int, known bool) {
	space, written := e.Attributes[i].Name.Space, e.Attributes[i].Name.String()
	version, _ := dialectOf(space)
	switch {
	case space == xmlNamespace || space == schemaInstance:
	case known || version != 0:
		p.Errorf(e.attrPos(i), "unknown-attribute", "unknown attribute %s of <%s>; XACML's attributes have no prefix", written, e.name)
	case !grammar[e.name].open && p.firstTime("attribute "+written):
		p.Departure(e.attrPos(i), "foreign-attribute", "attribute %s is not part of XACML; it is ignored", written)
	}
}

// required returns an attribute as it is written.
func (p *parser) required(e *element, name string) (string, bool) {
	value, i := e.attr(name)
	if i < 0 && !misspelt(e, name) {
		p.Errorf(e.at.Pos, "missing-attribute", "<%s> has no %s attribute", e.name, name)
	}
	return value, i >= 0
}

// misspelt reports whether an unknown attribute was already reported as a misspelling of name.
func misspelt(e *element, name string) bool {
	decl := grammar[e.name]
	known := decl.attributeNames()
	for _, attr := range e.Attributes {
		if attr.Name.Prefix != "" || decl.open {
			continue
		}
		if !slices.Contains(known, attr.Name.Local) && diag.DidYouMean(attr.Name.Local, []string{name}) != "" {
			return true
		}
	}
	return false
}

// identifier returns a required attribute of type anyURI. It is empty after an error.
func (p *parser) identifier(e *element, name string) string {
	value, ok := p.required(e, name)
	value = strings.Trim(value, xmlSpace)
	if ok && value == "" {
		p.Errorf(e.valueAt(name).Pos, "empty-attribute", "%s of <%s> is empty", name, e.name)
	}
	return value
}

// optionalIdentifier returns an attribute of type anyURI, or a default if it is absent.
func (p *parser) optionalIdentifier(e *element, name, absent string) string {
	if !e.has(name) {
		return absent
	}
	return p.intern(p.identifier(e, name))
}

// content returns the text inside an element, and its first child element if it has any.
func (p *parser) content(e *element) (text string, child *element) {
	var all strings.Builder
	for p.inside(e) {
		switch t := p.next(); t.kind {
		case xmlscan.Text:
			all.WriteString(t.text)
		case xmlscan.Start:
			if child == nil {
				child = t.element
			}
		}
	}
	return all.String(), child
}

// trimmedText returns the content of an element of type anyURI.
func (p *parser) trimmedText(e *element) string {
	text, child := p.content(e)
	if child != nil {
		p.Errorf(child.at.Pos, "misplaced-element", "<%s> holds text, not <%s>", e.name, child.name)
	}
	return strings.Trim(text, xmlSpace)
}
