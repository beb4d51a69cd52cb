package front

import (
	"iter"
	"slices"
	"strings"
	"unicode"

	"github.com/xacmlc/xacmlc/internal/text/diag"
	"github.com/xacmlc/xacmlc/internal/text/xmlscan"
)

// parser reads one file. This file holds it to the grammar; the others build the tree.
type parser struct {
	*loader
	*scanner
	document *document
	// dialect and space are the version and the namespace of the innermost policy.
	dialect dialect
	space   string
	// xpathVersion is the innermost XPathVersion, if it is not XPath 1.0.
	xpathVersion string
	scope        *scope
	// once holds the departures that are reported once for a file.
	once map[string]bool
}

// errorf reports an error, unless it may only be an effect of the XML breaking off.
func (p *parser) errorf(pos diag.Pos, code, format string, args ...any) {
	if p.fault != nil {
		return
	}
	p.list.Errorf(pos, code, format, args...)
	if p.list.Full(diag.Error) {
		p.fail(pos, "limit", "too many errors")
	}
}

// first reports whether this is the first time that a file meets something.
func (p *parser) first(key string) bool {
	if p.once[key] || p.fault != nil {
		return false
	}
	p.once[key] = true
	return true
}

// children yields the child elements that the grammar allows, and reports the rest. It passes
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
				if p.admit(parent, t.element, &state) {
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
	for range p.children(e, nil) { // the grammar admits no child
	}
}

// childState is how far an element's children have got through its slots.
type childState struct {
	slots  []slot
	filled uint16
	latest int
	after  string
}

func (p *parser) admit(parent, e *element, state *childState) bool {
	if !p.admitNamespace(e) {
		return false
	}
	i := slices.IndexFunc(state.slots, func(s slot) bool { return slices.Contains(s.names, e.name) })
	if e.name == "Description" && (i < 0 || state.filled&(1<<i) != 0) {
		p.departure(e.at.Pos, "misplaced-description", "<%s> takes no <Description> here; it is ignored", parent.name)
		return false
	}
	if i < 0 {
		p.unexpected(parent, e, state.slots)
		return false
	}
	if !isPolicy(e.name) && !p.admitVersion(e.at.Pos, "<"+e.name+">", grammar[e.name].in) {
		return false
	}
	if state.filled&(1<<i) != 0 && !state.slots[i].many {
		p.errorf(e.at.Pos, "repeated-element", "<%s> has more than one <%s>", parent.name, e.name)
		return false
	}
	state.filled |= 1 << i
	switch {
	case e.name == "CombinerParameters": // 2.0 also has it before the target
	case i < state.latest:
		p.departure(e.at.Pos, "element-order", "<%s> should come before <%s>", e.name, state.after)
	case i > state.latest:
		state.latest, state.after = i, e.name
	}
	if !isPolicy(e.name) {
		p.checkAttributes(e)
	}
	return true
}

func isPolicy(name string) bool { return name == "Policy" || name == "PolicySet" }

func (p *parser) admitNamespace(e *element) bool {
	if e.space == p.space {
		return true
	}
	d, _ := dialectOf(e.space)
	switch {
	case e.space == "" || d == p.dialect || d != 0 && isPolicy(e.name):
		if p.first("namespace " + e.space) {
			p.departure(e.at.Pos, "mixed-namespaces", "<%s> is not in the namespace of the policy around it", e.name)
		}
		return true
	case d != 0:
		p.errorf(e.at.Pos, "namespace", "<%s> is in the namespace of %s, but its policy is %s", e.name, d, p.dialect)
	case !p.refuseProfile(e.at.Pos, e.name, e.space):
		p.errorf(e.at.Pos, "unknown-element", "unknown element <%s> of namespace %s", e.name, diag.Quote(e.space))
	}
	return false
}

// admitVersion checks that an element or attribute belongs to the policy's version. 1.x and 2.0
// mean the same by what they share, so they may borrow from each other. 3.0 evaluates differently.
func (p *parser) admitVersion(pos diag.Pos, what string, in dialect) bool {
	switch {
	case in&p.dialect != 0:
	case in == unofficial:
		if p.first(what) {
			p.departure(pos, "any-target", "%s is not part of XACML; it is read as matching everything", what)
		}
	case in&legacy != 0 && p.dialect&legacy != 0:
		if p.first(what) {
			p.departure(pos, "other-version", "%s belongs to %s, but this policy is %s", what, in, p.dialect)
		}
	default:
		p.errorf(pos, "wrong-version", "%s belongs to %s and cannot be used in %s", what, in, p.dialect)
		return false
	}
	return true
}

func (p *parser) unexpected(parent, e *element, slots []slot) {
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
		p.errorf(e.at.Pos, "unknown-element", "unknown element <%s> in <%s>%s", e.name, parent.name, hint)
	} else {
		p.errorf(e.at.Pos, "misplaced-element", "<%s> cannot stand in <%s>%s", e.name, parent.name, hint)
	}
}

// strayText reports text between elements. Words may be what is left of a tag, so they are an error.
func (p *parser) strayText(t token, parent *element) {
	text := strings.Trim(t.text, xmlSpace)
	if len(text) == 0 {
		return
	}
	pos := placeInText(t.at, len(t.text)-len(strings.TrimLeft(t.text, xmlSpace)))
	where := "outside the policy"
	if parent != nil {
		where = "in <" + parent.name + ">"
	}
	if strings.ContainsFunc(text, func(r rune) bool { return unicode.IsLetter(r) || unicode.IsDigit(r) }) {
		p.errorf(pos, "unexpected-text", "unexpected text %s %s", diag.Quote(text), where)
	} else {
		p.departure(pos, "stray-text", "stray %s %s is ignored", diag.Quote(text), where)
	}
}

func (p *parser) checkAttributes(e *element) {
	shape := grammar[e.name]
	for i, attr := range e.Attributes {
		prefix, name := attr.Name.Prefix, attr.Name.Local
		known := slices.IndexFunc(shape.attributes, func(a attribute) bool { return a.name == name })
		if prefix != "" && known >= 0 && attr.Name.Space == p.space && p.space != "" && !e.has(name) {
			if p.first("prefixed-attribute") {
				p.departure(e.attrPos(i), "prefixed-attribute", "XACML's attributes have no prefix; %s is read as %s", attr.Name, name)
			}
			e.Attributes[i].Name, prefix = xmlscan.Name{Local: name}, ""
		}
		switch {
		case prefix != "":
			p.foreignAttribute(e, i, known >= 0)
		case known >= 0:
			if in := shape.attributes[known].in; in&p.dialect == 0 {
				p.admitVersion(e.attrPos(i), "attribute "+name+" of <"+e.name+">", in)
			}
		case !shape.open:
			p.errorf(e.attrPos(i), "unknown-attribute", "unknown attribute %s of <%s>%s",
				name, e.name, diag.DidYouMean(name, shape.attributeNames()))
		}
	}
}

func (s *shape) attributeNames() []string {
	names := make([]string, len(s.attributes))
	for i, a := range s.attributes {
		names[i] = a.name
	}
	return names
}

func (p *parser) foreignAttribute(e *element, i int, looksOurs bool) {
	space, written := e.Attributes[i].Name.Space, e.Attributes[i].Name.String()
	ours, _ := dialectOf(space)
	switch {
	case space == xmlNamespace || space == schemaInstance:
	case looksOurs || ours != 0:
		p.errorf(e.attrPos(i), "unknown-attribute", "unknown attribute %s of <%s>; XACML's attributes have no prefix", written, e.name)
	case !grammar[e.name].open && p.first("attribute "+written):
		p.departure(e.attrPos(i), "foreign-attribute", "attribute %s is not part of XACML; it is ignored", written)
	}
}

// required returns an attribute as it is written.
func (p *parser) required(e *element, name string) (string, bool) {
	value, i := e.attr(name)
	if i < 0 && !misspelt(e, name) {
		p.errorf(e.at.Pos, "missing-attribute", "<%s> has no %s attribute", e.name, name)
	}
	return value, i >= 0
}

// misspelt reports whether an unknown attribute was already reported as a misspelling of name.
func misspelt(e *element, name string) bool {
	shape := grammar[e.name]
	known := shape.attributeNames()
	for _, attr := range e.Attributes {
		if attr.Name.Prefix != "" || shape.open {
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
		p.errorf(e.valueAt(name).Pos, "empty-attribute", "%s of <%s> is empty", name, e.name)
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
		p.errorf(child.at.Pos, "misplaced-element", "<%s> holds text, not <%s>", e.name, child.name)
	}
	return strings.Trim(text, xmlSpace)
}
