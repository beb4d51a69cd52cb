package cases

// A case names attributes as briefly as it can, and the policies supply the rest: the full
// identifier, the data type and the issuer are those with which they read the attribute.
//
//	subject: {id: bob, role: [editor, reviewer]}    subject-id, and two values of …:subject:role
//	action: read                                    action-id

import (
	"cmp"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/xacmlc/xacmlc/internal/text/diag"
	"github.com/xacmlc/xacmlc/internal/text/shortname"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

// section is a key of a case, such as "subject", with the category that it stands for.
type section struct {
	key, category string
	// id is the attribute that a single word stands for, if the category has one.
	id string
}

var sections = []section{
	{"subject", xacml.CategorySubject, xacml.SubjectID},
	{"resource", xacml.CategoryResource, xacml.ResourceID},
	{"action", xacml.CategoryAction, xacml.ActionID},
	{"environment", xacml.CategoryEnvironment, ""},
}

// fixtures is the named subjects, resources, actions or environments of a file.
type fixtures struct {
	names      []string
	attributes map[string][]xacml.Attribute
}

// define reads the fixtures of one section, such as a file's "subjects".
func (t *table) define(p section, n *yaml.Node) {
	s := &fixtures{attributes: map[string][]xacml.Attribute{}}
	t.shared[p.category] = s
	for _, e := range t.entries(n, p.key+"s") {
		if t.exhausted() {
			break
		}
		if value := resolve(e.value); value.Kind == yaml.ScalarNode {
			s.attributes[e.name] = t.identity(p, value)
		} else {
			s.attributes[e.name] = t.section(p, value)
		}
		s.names = append(s.names, e.name)
	}
}

func (t *table) request(fields map[string]*yaml.Node) *xacml.Request {
	request := new(xacml.Request)
	for _, p := range sections {
		if n := fields[p.key]; n != nil {
			request.Attributes = append(request.Attributes, t.section(p, n)...)
		}
	}
	if n := fields["categories"]; n != nil {
		for _, e := range t.entries(n, "categories") {
			category, known := t.names.FindCategory(e.name)
			switch {
			case !known:
				t.errorf(e.key, "the policies read no category %s%s", diag.Quote(e.name), choices(e.name, t.names.CategoryNames()))
			case slices.ContainsFunc(sections, func(p section) bool { return p.category == category }):
				t.errorf(e.key, "give this category as the case's %s", shortname.Category(category))
			default:
				request.Attributes = append(request.Attributes, t.attributes(section{key: e.name, category: category}, e.value)...)
			}
		}
	}
	request.Attributes = slices.DeleteFunc(request.Attributes, func(a xacml.Attribute) bool { return len(a.Values) == 0 })
	return request
}

// section reads a name, a mapping of attributes, or a list of those in which later ones replace
// the attributes of earlier ones.
func (t *table) section(p section, n *yaml.Node) (attributes []xacml.Attribute) {
	list := items(n)
	for _, item := range list {
		var next []xacml.Attribute
		switch s := t.shared[p.category]; {
		case isMapping(item):
			next = t.attributes(p, item)
		case s == nil && len(list) > 1:
			t.errorf(item, "a list here combines names from %q, which the file lacks; several values are written {id: [a, b]}", p.key+"s")
		case s == nil:
			next = t.identity(p, item)
		default:
			name, ok := t.text(item, p.key)
			var known bool
			if next, known = s.attributes[name]; ok && !known {
				t.errorf(item, "%s is not among the %ss above%s", diag.Quote(name), p.key, choices(name, s.names))
			}
		}
		if t.countNodes(item, len(attributes)+len(next)); t.exhausted() {
			return nil
		}
		replaced := map[[2]string]bool{}
		for _, a := range next {
			replaced[[2]string{a.ID, a.Issuer}] = true
		}
		attributes = append(slices.DeleteFunc(attributes, func(a xacml.Attribute) bool { return replaced[[2]string{a.ID, a.Issuer}] }), next...)
	}
	return attributes
}

// identity reads a single word as the subject-id, resource-id or action-id.
func (t *table) identity(p section, n *yaml.Node) []xacml.Attribute {
	text, ok := t.text(n, p.key)
	switch {
	case !ok:
	case p.id == "":
		t.errorf(n, "%s must be a mapping of attributes, or a name from %q", p.key, p.key+"s")
	case t.names.Readings(p.category, p.id) == nil:
		t.errorf(n, "%s would be the %s-id, which the policies never read; give attributes, as in {name: value}%s",
			diag.Quote(text), p.key, choices("", t.names.In(p.category).ShortNames()))
	default:
		return []xacml.Attribute{t.attribute(p, entry{p.id, n, n})}
	}
	return nil
}

func (t *table) attributes(p section, n *yaml.Node) (attributes []xacml.Attribute) {
	given := map[[2]string]*yaml.Node{}
	for _, e := range t.entries(n, p.key) {
		if t.exhausted() {
			break
		}
		a := t.attribute(p, e)
		if key := [2]string{a.ID, a.Issuer}; given[key] != nil && a.ID != "" {
			t.reportDuplicate(e.key, given[key], "the attribute %s is given twice", a.ID)
		} else {
			given[key], attributes = e.key, append(attributes, a)
		}
	}
	return attributes
}

// attribute reads a value, a list of values, or the long form {value: …, type: …, issuer: …}.
func (t *table) attribute(p section, e entry) xacml.Attribute {
	a, values := xacml.Attribute{Category: p.category}, e.value
	var dataType, issuer *yaml.Node
	if isMapping(values) {
		fields := t.fields(values, "the long form of an attribute", "value", "type", "issuer")
		if values, dataType, issuer = fields["value"], fields["type"], fields["issuer"]; values == nil {
			t.errorf(e.value, `the attribute %s has no "value"`, diag.Quote(e.name))
			return a
		}
	}
	if a.ID = t.attributeID(p, e, dataType != nil); a.ID == "" {
		return a
	}
	var types, issuers []string
	for _, reading := range t.names.Readings(a.Category, a.ID) {
		types, issuers = appendNew(types, reading.DataType), appendNew(issuers, reading.Issuer)
	}
	if dataType != nil {
		types = t.dataType(dataType)
	}
	switch {
	case issuer != nil:
		a.Issuer, _ = t.text(issuer, "issuer")
		if dataType == nil && !slices.Contains(issuers, a.Issuer) && !slices.Contains(issuers, "") {
			t.errorf(issuer, "the policies never read %s from the issuer %s%s", diag.Quote(e.name), diag.Quote(a.Issuer), choices(a.Issuer, issuers))
		}
	case len(issuers) == 1:
		a.Issuer = issuers[0]
	case len(issuers) > 1 && !slices.Contains(issuers, ""):
		t.errorf(e.key, "the policies read %s from several issuers; write {value: …, issuer: …}%s", diag.Quote(e.name), choices("", issuers))
	}
	for _, item := range items(values) {
		a.Values = append(a.Values, t.values(item, e.name, types)...)
		// The long form with a type says outright that the value is meant.
		if w := (word{a.Category, a.ID, resolve(item).Value}); dataType == nil {
			t.positions[w] = t.pos(item)
		} else {
			delete(t.positions, w)
		}
	}
	return a
}

func appendNew(texts []string, text string) []string {
	if slices.Contains(texts, text) {
		return texts
	}
	return append(texts, text)
}

// attributeID returns the identifier that a key stands for, or nothing after an error.
func (t *table) attributeID(p section, e entry, typed bool) string {
	scope, name := t.names.In(p.category), e.name
	found := scope.Find(name)
	if name == "id" && p.id != "" && (t.names.Readings(p.category, p.id) != nil || len(found) == 0) && !slices.Contains(found, name) {
		name, found = p.id, scope.Find(p.id)
	}
	switch {
	case len(found) == 1:
		return found[0]
	case len(found) > 1:
		t.errorf(e.key, "%s could be %s or %s; write more of its identifier", diag.Quote(name), diag.Quote(found[0]), diag.Quote(found[1]))
	case typed && name != "":
		return name
	default:
		hint := cmp.Or(choices(name, scope.ShortNames()), "; they read none")
		if strings.Contains(name, ":") && diag.DidYouMean(name, scope.ShortNames()) == "" {
			hint += " (if this is a key and a value, put a space after the colon)"
		}
		t.errorf(e.key, "the policies never read the %s attribute %s%s", p.key, diag.Quote(name), hint)
	}
	return ""
}

func (t *table) dataType(n *yaml.Node) []string {
	name, ok := t.text(n, "type")
	if !ok || strings.Contains(name, ":") {
		return []string{name}
	}
	var known []string
	for kind := range xacml.KindCustom {
		if known = append(known, kind.String()); kind.String() == name {
			return []string{kind.DataType()}
		}
	}
	t.errorf(n, "unknown data type %s%s", diag.Quote(name), choices(name, known))
	return nil
}

// values reads a scalar in each of the data types that allow it.
func (t *table) values(n *yaml.Node, name string, types []string) (values []xacml.Value) {
	text, ok := t.text(n, "the attribute "+diag.Quote(name))
	if !ok {
		return nil
	}
	var refusal error
	for _, dataType := range types {
		if value, err := parseValue(dataType, text); err == nil {
			values = append(values, value)
		} else {
			refusal = err
		}
	}
	if values == nil && refusal != nil {
		t.errorf(n, "attribute %s: %v", diag.Quote(name), refusal)
	}
	return values
}
