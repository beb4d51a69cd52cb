// Package shortname gives long identifiers the short names by which people read and write them:
// urn:oasis:names:tc:xacml:2.0:subject:role of the access subject is subject.role.
package shortname

import (
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/xacmlc/xacmlc/runtime/xacml"
)

// maxEndings bounds the short forms of one identifier.
const maxEndings = 8

// Endings returns the short forms of an identifier, shortest first: each ending that follows one
// of : / # . and starts with a letter. The last is the identifier itself.
func Endings(id string) []string {
	var endings []string
	for i := len(id) - 1; i > 0 && len(endings) < maxEndings; i-- {
		if first, _ := utf8.DecodeRuneInString(id[i:]); strings.IndexByte(":/#.", id[i-1]) >= 0 && unicode.IsLetter(first) {
			endings = append(endings, id[i:])
		}
	}
	return append(endings, id)
}

// Scope is a set of identifiers that can be named by their endings.
type Scope struct {
	ids      []string
	known    map[string]bool
	byEnding map[string][]string
}

func (s *Scope) add(id string) {
	if s.known == nil {
		s.known, s.byEnding = map[string]bool{}, map[string][]string{}
	}
	if s.known[id] {
		return
	}
	s.known[id], s.ids = true, append(s.ids, id)
	for _, ending := range Endings(id) {
		s.byEnding[ending] = append(s.byEnding[ending], id)
	}
}

// Find returns the identifiers that a name could mean. A whole identifier means only itself.
func (s *Scope) Find(name string) []string {
	if s.known[name] {
		return []string{name}
	}
	return s.byEnding[name]
}

// Short returns the shortest name that means the identifier and no other.
func (s *Scope) Short(id string) string {
	for _, ending := range Endings(id) {
		if ids := s.byEnding[ending]; len(ids) == 1 && ids[0] == id {
			return ending
		}
	}
	return id
}

// ShortNames returns the short name of each identifier, in order of first use.
func (s *Scope) ShortNames() []string {
	names := make([]string, len(s.ids))
	for i, id := range s.ids {
		names[i] = s.Short(id)
	}
	return names
}

// standardCategories keep their short names whatever else a program reads.
var standardCategories = []string{
	xacml.CategorySubject, xacml.CategoryResource, xacml.CategoryAction, xacml.CategoryEnvironment,
	xacml.CategoryRecipientSubject, xacml.CategoryIntermediarySubject, xacml.CategoryCodebase, xacml.CategoryRequestingMachine,
}

// Names holds the attributes that a program reads, and gives each a short name. It is not changed
// after NewNames.
type Names struct {
	categories Scope
	ids        map[string]*Scope
	readings   map[[2]string][]xacml.AttributeName
}

// NewNames takes the attributes that a program reads.
func NewNames(attributes []xacml.AttributeName) *Names {
	n := &Names{ids: map[string]*Scope{}, readings: map[[2]string][]xacml.AttributeName{}}
	for _, category := range standardCategories {
		n.categories.add(Category(category))
	}
	for _, name := range attributes {
		if n.ids[name.Category] == nil {
			n.ids[name.Category] = new(Scope)
			if !slices.Contains(standardCategories, name.Category) {
				n.categories.add(name.Category)
			}
		}
		n.ids[name.Category].add(name.ID)
		key := [2]string{name.Category, name.ID}
		n.readings[key] = append(n.readings[key], name)
	}
	return n
}

// In returns the identifiers that the program reads in a category.
func (n *Names) In(category string) *Scope {
	if scope := n.ids[category]; scope != nil {
		return scope
	}
	return new(Scope)
}

// Readings returns each data type and issuer with which the program reads an attribute.
func (n *Names) Readings(category, id string) []xacml.AttributeName {
	return n.readings[[2]string{category, id}]
}

// Category returns the short name of a category.
func (n *Names) Category(category string) string {
	if category == "" || slices.Contains(standardCategories, category) {
		return Category(category)
	}
	return n.categories.Short(category)
}

// CategoryNames lists the short names of the standard categories and of those that are read.
func (n *Names) CategoryNames() []string { return n.categories.ShortNames() }

// FindCategory returns the category that a name means, if there is exactly one.
func (n *Names) FindCategory(name string) (string, bool) {
	if n.ids[name] != nil {
		return name, true
	}
	for _, category := range standardCategories {
		if name == category || name == Category(category) {
			return category, true
		}
	}
	if found := n.categories.Find(name); len(found) == 1 {
		return found[0], true
	}
	return "", false
}

// Attribute returns a name such as subject.role, or subject.role@issuer.
func (n *Names) Attribute(name xacml.AttributeName) string {
	return Qualified(n.Category(name.Category), n.In(name.Category).Short(name.ID), name.Issuer)
}

// Qualified joins the short parts of an attribute's name. The issuer may be empty.
func Qualified(category, id, issuer string) string {
	if issuer == "" {
		return Word(category) + "." + Word(id)
	}
	return Qualified(category, id, "") + "@" + Word(issuer)
}

// Type returns the last part of a data type's identifier, such as "anyURI".
func Type(dataType string) string { return dataType[strings.LastIndexAny(dataType, "#:")+1:] }

// Category returns "subject", "resource" and so on for a standard category.
func Category(category string) string {
	switch {
	case category == "":
		return "request"
	case category == xacml.CategorySubject:
		return "subject"
	case strings.HasPrefix(category, "urn:oasis:names:tc:xacml:"):
		return Type(category)
	}
	return category
}

// Word quotes text that would not read as one word.
func Word(text string) string {
	if text == "" || strings.ContainsFunc(text, func(r rune) bool { return !unicode.IsPrint(r) || strings.ContainsRune(` "(),`, r) }) {
		return strconv.Quote(text)
	}
	return text
}
