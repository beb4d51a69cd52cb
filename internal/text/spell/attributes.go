package spell

import (
	"slices"
	"strings"
	"sync"

	"github.com/xacmlc/xacmlc/runtime/xacml"
)

const xacmlPrefix = "urn:oasis:names:tc:xacml:"

// subjectCategories are those of the core standard, and that of the RBAC profile.
var subjectCategories = []string{
	xacml.CategorySubject, xacml.CategoryRecipientSubject, xacml.CategoryIntermediarySubject, xacml.CategoryCodebase,
	xacml.CategoryRequestingMachine, xacmlPrefix + "2.0:subject-category:role-enablement-authority",
}

var otherCategories = []string{xacml.CategoryResource, xacml.CategoryAction, xacml.CategoryEnvironment}

// attributes lists the standard attributes, without xacmlPrefix, by the category that they describe.
// Those that may describe any are listed under none. The sources are appendix B of XACML 2.0 and
// 3.0, and the RBAC, Privacy, Hierarchical Resource, Multiple Decision and Time Extensions profiles.
var attributes = []struct{ category, ids string }{
	{xacml.CategorySubject, `1.0:subject:subject-id 1.0:subject:subject-id-qualifier 1.0:subject:key-info 1.0:subject-category
		1.0:subject:authentication-time 1.0:subject:authentication-method 1.0:subject:authn-locality:authentication-method
		1.0:subject:request-time 1.0:subject:session-start-time 1.0:subject:name-format 2.0:subject:role
		3.0:subject:authn-locality:ip-address 1.0:subject:authn-locality:ip-address
		3.0:subject:authn-locality:dns-name 1.0:subject:authn-locality:dns-name`},
	{xacml.CategoryResource, `1.0:resource:resource-id 1.0:resource:resource-location 1.0:resource:simple-file-name 1.0:resource:xpath
		2.0:resource:target-namespace 1.0:resource:target-namespace 2.0:resource:scope 1.0:resource:scope
		2.0:resource:document-id 2.0:resource:resource-parent 2.0:resource:resource-ancestor 2.0:resource:resource-ancestor-or-self
		2.0:resource:purpose`},
	{xacml.CategoryAction, `1.0:action:action-id 1.0:action:implied-action 1.0:action:action-namespace 2.0:action:purpose`},
	{xacml.CategoryEnvironment, `1.0:environment:current-time 1.0:environment:current-date 1.0:environment:current-dateTime`},
	{"", `3.0:content-selector 3.0:profile:multiple:content-selector 3.0:multiple:content-selector 3.0:entity:time-zone`},
}

// sectorAttributes are those of the Intellectual Property Control and Export Compliance profiles.
// Names such as "organization" are common, so they are compared only with their profile's prefix.
var sectorAttributes = []struct{ category, prefix, names string }{
	{xacml.CategorySubject, "3.0:ipc:subject:", "subject-id organization business-context subject-to-organization-relationship agreement-id"},
	{xacml.CategoryResource, "3.0:ipc:resource:", `copyright patent proprietary public-domain trademark ip-owner ip-licensee agreement-type
		agreement-id valid-agreement-exists number-of-valid-agreements work-effort authorized-end-use effective-date expiration-date`},
	{xacml.CategorySubject, "3.0:ec-us:subject:", "nationality current-nationality organization us-person"},
	{xacml.CategoryResource, "3.0:ec-us:resource:", "jurisdiction eccn usml authority-to-export effective-date expiration-date"},
}

type attributeTable struct {
	categories, attributes *Standard
	sectors                []string
	described              map[string]string
}

var table = sync.OnceValue(func() *attributeTable {
	t := &attributeTable{categories: NewStandard(slices.Concat(subjectCategories, otherCategories)...), described: map[string]string{}}
	var ids []string
	for _, group := range attributes {
		for id := range strings.FieldsSeq(group.ids) {
			ids, t.described[xacmlPrefix+id] = append(ids, xacmlPrefix+id), group.category
		}
	}
	for _, group := range sectorAttributes {
		for name := range strings.FieldsSeq(group.names) {
			id := xacmlPrefix + group.prefix + name
			t.sectors, t.described[id] = append(t.sectors, id), group.category
		}
	}
	t.attributes = NewStandard(ids...)
	// A category's prefix is often written for an attribute's, and the reverse.
	vocabulary := slices.Concat(t.attributes.vocabulary, t.categories.vocabulary)
	t.attributes.vocabulary, t.categories.vocabulary = vocabulary, vocabulary
	return t
})

// Category returns the standard category of which a category is a near miss, or "". A name without
// a prefix is one only if it is spelt right, as the JSON Profile's "Resource" is: "auction" is not.
func Category(category string) string {
	meant := table().categories.Nearest(category)
	if name := joined(words(category)); LastPart(category) == category && name != joined(words(LastPart(meant))) && synonyms[name] == "" {
		return ""
	}
	return meant
}

// Attribute returns the standard attribute of which an identifier is a near miss, or "". A name
// without a prefix, such as "role", is the user's own.
func Attribute(id string) string {
	t := table()
	if _, standard := t.described[id]; standard || LastPart(id) == id {
		return ""
	}
	if meant := t.attributes.Nearest(id); meant != "" || !strings.Contains(strings.ToLower(id), "xacml") {
		return meant
	}
	return Nearest(id, t.sectors, nil)
}

// RightCategory returns the category that a standard attribute belongs to, if it is read from a
// standard category of another kind, and otherwise "".
func RightCategory(category, id string) string {
	if slices.Contains(subjectCategories, category) {
		category = xacml.CategorySubject
	} else if !slices.Contains(otherCategories, category) {
		return ""
	}
	if right := table().described[id]; right != category {
		return right
	}
	return ""
}
