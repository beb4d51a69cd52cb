package wire

import (
	"cmp"
	"strings"

	"github.com/xacmlc/xacmlc/internal/text/textenc"
	"github.com/xacmlc/xacmlc/internal/text/xmlscan"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

// openXML reads a document up to the start tag of its root.
func openXML(data []byte) (*xmlReader, *element, error) {
	decoded, err := textenc.DecodeXML(data)
	if err != nil {
		return nil, nil, err
	}
	text := string(decoded)
	r := &xmlReader{Scanner: scanXML(text), builder: newBuilder(strings.Count(text, "AttributeId"))}
	_, root := r.next()
	return r, root, r.Err()
}

// expect checks that an element is the Request or Response of XACML. It sets format if the
// element has a namespace.
func (r *xmlReader) expect(root *element, name string, format *Format) {
	// Drafts of each version differ in how the namespace ends.
	switch version, isXACML := strings.CutPrefix(root.Name.Space, xacmlURN); {
	case isXACML && strings.HasPrefix(version, "3.0:"):
		*format = XML3
	case isXACML && strings.HasPrefix(version, "2.0:"):
		*format = XML2
	case isXACML && strings.HasPrefix(version, "1."):
		*format = XML1
	case root.Name.Space != "":
		r.Failf(root.Offset, "<%.100s> is in the namespace %.100q, which is not XACML's", root.Name.Local, root.Name.Space)
	}
	if root.Name.Local != name {
		r.Failf(root.Offset, "the root element is <%.100s>, not <%s>", root.Name.Local, name)
	}
}

func (d *Document) readXML(data []byte) error {
	r, root, err := openXML(data)
	if err != nil {
		return err
	}
	r.message(d, root)
	if err := r.end(); err != nil {
		return err
	}
	d.all.Attributes, d.expands, d.echoes = r.attributes, r.expands, r.echoes
	return d.checkIDs()
}

// request reads a <Request>.
func (r *xmlReader) request(d *Document, root *element) {
	r.expect(root, "Request", &d.Format)
	r.allow(root, "ReturnPolicyIdList", "CombinedDecision")
	d.all.ReturnPolicyIDList, d.combined = r.boolean(root, "ReturnPolicyIdList"), r.boolean(root, "CombinedDecision")
	seen := map[string]bool{}
	for e := range r.children(root) {
		if root.Name.Space == "" && len(seen) == 0 {
			d.Format = formatOfChild(e.Name.Local, d.Format)
		}
		if seen[e.Name.Local] && e.Name.Local != "Attributes" && e.Name.Local != "Subject" && e.Name.Local != "Resource" {
			r.Failf(e.Offset, "<Request> has more than one <%s>", e.Name.Local)
		}
		seen[e.Name.Local] = true
		if d.Format.legacy() {
			d.groups = appendBounded(d.groups, r.legacyGroup(e, root))
		} else {
			r.requestChild(d, e, root)
		}
		if len(d.groups) > MaxValues {
			r.Failf(e.Offset, "%v", errTooManyValues)
		}
	}
	if d.Format.legacy() {
		// The source may start with declarations that it inherits, so places count from its end.
		d.source = r.Outer(root)
		shift := len(d.source) - r.Offset()
		for i := range d.groups {
			g := &d.groups[i]
			g.element, g.resourceID = g.element.moved(shift), g.resourceID.moved(shift)
		}
	}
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
	switch e.Name.Local {
	case "Attributes":
		d.groups = appendBounded(d.groups, r.group(e))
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
	id, _ := e.Find(xmlscan.XMLNamespace, "id")
	g := group{category: internCategory(r.required(e, "Category")), id: trimSpace(cmp.Or(id, get(e, "id")))}
	first := len(r.attributes)
	for child := range r.children(e) {
		switch {
		case child.Name.Local == "Attribute":
			r.allow(child, "AttributeId", "Issuer", "IncludeInResult")
			r.attribute(child, "")
		case child.Name.Local == "Content" && g.content == "":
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
			r.Failf(e.Offset, "<Content> must hold an element, not only text")
		}
		return ""
	}
	content := r.Outer(child)
	if _, second := r.next(); second != nil {
		r.Failf(second.Offset, "<Content> must hold one element, but <%.100s> is a second", second.Name.Local)
	}
	return content
}

var legacyCategories = map[string]string{
	"Subject": xacml.CategorySubject, "Resource": xacml.CategoryResource,
	"Action": xacml.CategoryAction, "Environment": xacml.CategoryEnvironment,
}

// legacyGroup reads a child of the <Request> of XACML 1.x and 2.0.
func (r *xmlReader) legacyGroup(e, root *element) group {
	g := group{category: legacyCategories[e.Name.Local]}
	switch {
	case g.category == "":
		r.unexpected(e, root)
	case e.Name.Local == "Subject":
		r.allow(e, "SubjectCategory")
		g.category = internCategory(cmp.Or(trimSpace(get(e, "SubjectCategory")), g.category))
	default:
		r.allow(e)
	}
	first := len(r.attributes)
	for child := range r.children(e) {
		switch {
		case child.Name.Local == "Attribute":
			r.allow(child, "AttributeId", "DataType", "Issuer", "IssueInstant")
			value := r.attribute(child, r.dataType(child))
			if r.attributes[len(r.attributes)-1].ID == xacml.ResourceID && value.to > 0 {
				g.resourceID = value
			}
		case child.Name.Local == "ResourceContent" && e.Name.Local == "Resource":
			r.Skip(child)
		default:
			r.unexpected(child, e)
		}
	}
	g.attributes = r.categorize(first, g.category)
	if e.Name.Local == "Resource" {
		g.element = span{e.Offset, r.Offset()}
	}
	return g
}

func (r *xmlReader) dataType(e *element) string {
	dataType, err := resolveType(r.required(e, "DataType"))
	if err != nil {
		r.Failf(e.Offset, "%v", err)
	}
	return dataType
}

// attribute reads an <Attribute>, which gives its values their data type before XACML 3.0.
// It returns the place of the last value's text.
func (r *xmlReader) attribute(e *element, given string) (last span) {
	a := xacml.Attribute{ID: r.required(e, "AttributeId"), Issuer: get(e, "Issuer"), IncludeInResult: r.boolean(e, "IncludeInResult")}
	first := len(r.values)
	var kept map[int]echo
	for child := range r.only(e, "AttributeValue") {
		dataType := given
		if given == "" || get(child, "DataType") != "" {
			dataType = r.dataType(child)
		}
		if given != "" && dataType != given {
			r.Failf(child.Offset, "the DataType of <AttributeValue> contradicts that of attribute %.100q", a.ID)
		}
		value, isXML := r.value(child, a.ID, dataType)
		if a.IncludeInResult && (value.Kind() == xacml.KindCustom || len(child.Attributes) > 1) {
			if kept == nil {
				kept = map[int]echo{}
			}
			kept[len(r.values)] = r.echo(child, isXML)
		}
		if err := r.addValue(value); err != nil {
			r.Failf(child.Offset, "%v", err)
		}
		last = span{child.Content, r.at}
	}
	if err := r.add(a, first); err != nil {
		r.Failf(e.Offset, "%v", err)
	}
	// The values have their final addresses only once they are all read.
	for i, echo := range kept {
		if r.echoes == nil {
			r.echoes = echoes{}
		}
		if i < len(r.values) {
			r.echoes[&r.values[i]] = echo
		}
	}
	return last
}

// value reads the rest of an <AttributeValue> or <AttributeAssignment> of attribute id, as the
// reader of policies does, and reports whether it held elements.
func (r *xmlReader) value(e *element, id, dataType string) (_ xacml.Value, isXML bool) {
	var text string
	kind := xacml.KindOf(dataType)
	switch {
	case kind == xacml.KindCustom:
		r.Charge(e.Offset, len(dataType))
		text, isXML = r.Inner(e, xmlscan.Comparable)
	case e.Name.Local == "AttributeAssignment":
		if text, isXML = r.Inner(e, xmlscan.Faithful); isXML {
			return xacml.XMLValue(dataType, text), true
		}
	default:
		text = r.textOf(e)
	}
	if kind == xacml.KindXPathExpression {
		category := internCategory(r.required(e, "XPathCategory"))
		return xacml.XPathExpression{Path: trimSpace(text), Category: category, Namespaces: r.namespaces(e)}.Value(), false
	}
	value, err := xacml.ParseValue(dataType, text)
	if err != nil {
		r.Failf(e.Offset, "attribute %.100q: %v", id, err)
	}
	return value, isXML
}

// namespaces lists the prefixes in scope as an xpathExpression carries them.
func (r *xmlReader) namespaces(e *element) string {
	var pairs []string
	for _, n := range r.InScope(e) {
		if isPrefixBinding(n) {
			pairs = append(pairs, n.Prefix+"="+n.URI)
		}
	}
	return strings.Join(pairs, " ")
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
				r.Failf(reference.Offset, "%v", errTooManyValues)
			}
		}
		if ids == nil {
			r.Failf(request.Offset, "<RequestReference> has no <AttributesReference>")
		}
		references = append(references, ids)
	}
	if references == nil {
		r.Failf(e.Offset, "<MultiRequests> has no <RequestReference>")
	}
	return references
}
