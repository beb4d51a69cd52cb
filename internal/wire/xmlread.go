package wire

import (
	"cmp"
	"strings"

	"github.com/xacmlc/xacmlc/internal/textenc"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

// openXML reads a document up to the start tag of its root, which must have the given name.
// It sets format if the root has a namespace.
func openXML(data []byte, name string, format *Format) (*xmlReader, *element, error) {
	text, err := textenc.DecodeXML(data)
	if err != nil {
		return nil, nil, err
	}
	r := newXMLReader(string(text))
	r.builder = newBuilder(strings.Count(r.text, "AttributeId"))
	root := r.root()
	// Drafts of each version differ in how the namespace ends.
	switch version, isXACML := strings.CutPrefix(root.space, xacmlURN); {
	case isXACML && strings.HasPrefix(version, "3.0:"):
		*format = XML3
	case isXACML && strings.HasPrefix(version, "2.0:"):
		*format = XML2
	case isXACML && strings.HasPrefix(version, "1."):
		*format = XML1
	case root.space != "":
		r.failf(root.start, "<%.100s> is in the namespace %.100q, which is not XACML's", root.name, root.space)
	}
	if root.name != name {
		r.failf(root.start, "the root element is <%.100s>, not <%s>", root.name, name)
	}
	return r, root, r.err
}

func (d *Document) readXML(data []byte) error {
	r, root, err := openXML(data, "Request", &d.Format)
	if err != nil {
		return err
	}
	r.allow(root, "ReturnPolicyIdList", "CombinedDecision")
	d.all.ReturnPolicyIDList, d.combined = r.boolean(root, "ReturnPolicyIdList"), r.boolean(root, "CombinedDecision")
	seen := map[string]bool{}
	for e := range r.children(root) {
		if root.space == "" && len(seen) == 0 {
			d.Format = formatOfChild(e.name, d.Format)
		}
		if seen[e.name] && e.name != "Attributes" && e.name != "Subject" && e.name != "Resource" {
			r.failf(e.start, "<Request> has more than one <%s>", e.name)
		}
		seen[e.name] = true
		if d.Format.legacy() {
			d.groups = push(d.groups, r.legacyGroup(e, root))
		} else {
			r.requestChild(d, e, root)
		}
		if len(d.groups) > MaxValues {
			r.failf(e.start, "%w", errTooManyValues)
		}
	}
	if r.err == nil && d.Format.legacy() {
		d.source = r.text[root.start:r.offset()]
	}
	if r.end(); r.err != nil {
		return r.err
	}
	d.all.Attributes, d.expands = r.attributes, r.expands
	return d.checkIDs()
}

// formatOfChild tells the version of a request without a namespace from its first child.
func formatOfChild(name string, guess Format) Format {
	switch {
	case legacyCategories[name] == "":
		return XML3
	case guess.legacy():
		return guess
	}
	return XML2
}

func (r *xmlReader) requestChild(d *Document, e, root *element) {
	switch e.name {
	case "Attributes":
		d.groups = push(d.groups, r.group(e))
	case "RequestDefaults":
		for version := range r.only(e, "XPathVersion") {
			r.textOf(version)
		}
	case "MultiRequests":
		d.references = r.references(e)
	default:
		r.unexpected(e, root)
	}
}

// group reads the <Attributes> of XACML 3.0.
func (r *xmlReader) group(e *element) group {
	r.allow(e, "Category", "id")
	id, _ := e.lookUp(xmlNamespace, "id")
	g := group{category: internCategory(r.required(e, "Category")), id: trimSpace(cmp.Or(id, e.get("id")))}
	first := len(r.attributes)
	for child := range r.children(e) {
		switch {
		case child.name == "Attribute":
			r.allow(child, "AttributeId", "Issuer", "IncludeInResult")
			r.attribute(child, "")
		case child.name == "Content" && g.content == "":
			g.content = r.content(child)
		default:
			r.unexpected(child, e)
		}
	}
	g.attributes = r.categorize(first, g.category)
	return g
}

func (r *xmlReader) content(e *element) string {
	text, child := r.next()
	if child == nil {
		if trimSpace(text) != "" {
			r.failf(e.start, "<Content> must hold an element, not only text")
		}
		return ""
	}
	content := r.detach(child)
	if _, second := r.next(); second != nil {
		r.failf(second.start, "<Content> must hold one element, but <%.100s> is a second", second.name)
	}
	return content
}

var legacyCategories = map[string]string{
	"Subject": xacml.CategorySubject, "Resource": xacml.CategoryResource,
	"Action": xacml.CategoryAction, "Environment": xacml.CategoryEnvironment,
}

// legacyGroup reads a child of the <Request> of XACML 1.x and 2.0.
func (r *xmlReader) legacyGroup(e, root *element) group {
	g := group{category: legacyCategories[e.name]}
	switch {
	case g.category == "":
		r.unexpected(e, root)
	case e.name == "Subject":
		r.allow(e, "SubjectCategory")
		g.category = internCategory(cmp.Or(trimSpace(e.get("SubjectCategory")), g.category))
	default:
		r.allow(e)
	}
	first := len(r.attributes)
	for child := range r.children(e) {
		switch {
		case child.name == "Attribute":
			r.allow(child, "AttributeId", "DataType", "Issuer", "IssueInstant")
			value := r.attribute(child, r.dataType(child))
			if r.attributes[len(r.attributes)-1].ID == xacml.ResourceID && value.to > 0 {
				g.resourceID = span{value.from - root.start, value.to - root.start}
			}
		case child.name == "ResourceContent" && e.name == "Resource":
			r.skip()
		default:
			r.unexpected(child, e)
		}
	}
	g.attributes = r.categorize(first, g.category)
	if e.name == "Resource" {
		g.element = span{e.start - root.start, r.offset() - root.start}
	}
	return g
}

func (r *xmlReader) dataType(e *element) string {
	dataType, err := resolveType(r.required(e, "DataType"))
	if err != nil {
		r.failf(e.start, "%w", err)
	}
	return dataType
}

// attribute reads an <Attribute>, which gives its values their data type before XACML 3.0.
// It returns the place of the last value's text.
func (r *xmlReader) attribute(e *element, given string) (last span) {
	a := xacml.Attribute{ID: r.required(e, "AttributeId"), Issuer: e.get("Issuer"), IncludeInResult: r.boolean(e, "IncludeInResult")}
	first := len(r.values)
	for child := range r.only(e, "AttributeValue") {
		dataType := given
		if given == "" || child.get("DataType") != "" {
			dataType = r.dataType(child)
		}
		if given != "" && dataType != given {
			r.failf(child.start, "the DataType of <AttributeValue> contradicts that of attribute %.100q", a.ID)
		}
		if err := r.addValue(r.value(child, a.ID, dataType)); err != nil {
			r.failf(child.start, "%w", err)
		}
		last = span{child.inner, r.at}
	}
	if err := r.add(a, first); err != nil {
		r.failf(e.start, "%w", err)
	}
	return last
}

// value reads the rest of an <AttributeValue> or <AttributeAssignment> of attribute id.
func (r *xmlReader) value(e *element, id, dataType string) xacml.Value {
	var text string
	switch xacml.KindOf(dataType) {
	case xacml.KindXPathExpression:
		x := xacml.XPathExpression{Category: internCategory(r.required(e, "XPathCategory")), Namespaces: r.namespaces()}
		x.Path = trimSpace(r.textOf(e))
		return x.Value()
	case xacml.KindCustom:
		text = r.textOrXML(e)
	default:
		text = r.textOf(e)
	}
	value, err := xacml.ParseValue(dataType, text)
	if err != nil {
		r.failf(e.start, "attribute %.100q: %w", id, err)
	}
	return value
}

// namespaces lists the prefixes in scope as an xpathExpression carries them.
func (r *xmlReader) namespaces() string {
	var pairs []string
	for _, b := range r.visible(r.bindings) {
		if b.listable() {
			pairs = append(pairs, b.prefix+"="+b.uri)
		}
	}
	return strings.Join(pairs, " ")
}

var lineEnds = strings.NewReplacer("\r\n", "\n", "\r", "\n")

// textOrXML reads the rest of an element: its text, or its inner XML if it has child elements.
// It spells a value as the reader of policies does, so that the two can be compared.
func (r *xmlReader) textOrXML(e *element) string {
	r.used = map[string]bool{}
	defer func() { r.used = nil }()
	text, child := r.next()
	if child == nil {
		return text
	}
	var inner strings.Builder
	from := e.inner
	for child != nil {
		inner.WriteString(r.text[from:child.start])
		inner.WriteString(r.detach(child))
		from = r.offset()
		_, child = r.next()
	}
	if r.err == nil {
		inner.WriteString(r.text[from:r.at])
	}
	return lineEnds.Replace(inner.String())
}

func (r *xmlReader) references(e *element) (references [][]string) {
	count := 0
	for request := range r.only(e, "RequestReference") {
		var ids []string
		for reference := range r.only(request, "AttributesReference") {
			r.allow(reference, "ReferenceId")
			ids = append(ids, r.required(reference, "ReferenceId"))
			for child := range r.children(reference) {
				r.unexpected(child, reference)
			}
			if count++; count > MaxValues {
				r.failf(reference.start, "%w", errTooManyValues)
			}
		}
		if ids == nil {
			r.failf(request.start, "<RequestReference> has no <AttributesReference>")
		}
		references = append(references, ids)
	}
	if references == nil {
		r.failf(e.start, "<MultiRequests> has no <RequestReference>")
	}
	return references
}
