package wire

import (
	"fmt"
	"strings"

	"github.com/xacmlc/xacmlc/runtime/xacml"
)

const (
	xacmlURN     = "urn:oasis:names:tc:xacml:"
	namespace3   = xacmlURN + "3.0:core:schema:wd-17"
	namespace2   = xacmlURN + "2.0:context:schema:os"
	namespace1   = xacmlURN + "1.0:context"
	xmlNamespace = "http://www.w3.org/XML/1998/namespace"

	contentSelector = xacmlURN + "3.0:content-selector"
)

func isScope(id string) bool {
	return id == xacmlURN+"2.0:resource:scope" || id == xacmlURN+"1.0:resource:scope"
}

// isSelector knows the identifier of the Multiple Decision Profile and that of its drafts.
func isSelector(id string) bool {
	return id == xacmlURN+"3.0:profile:multiple:content-selector" || id == xacmlURN+"3.0:multiple:content-selector"
}

// internID returns the constant for a standard identifier, which an engine then compares by address.
func internID(id string) string {
	switch id {
	case xacml.SubjectID:
		return xacml.SubjectID
	case xacml.ResourceID:
		return xacml.ResourceID
	case xacml.ActionID:
		return xacml.ActionID
	case xacml.CurrentTime:
		return xacml.CurrentTime
	case xacml.CurrentDate:
		return xacml.CurrentDate
	case xacml.CurrentDateTime:
		return xacml.CurrentDateTime
	}
	return id
}

// categories lists the standard categories with their names in the JSON Profile.
var categories = [...]struct{ shorthand, id string }{
	{"AccessSubject", xacml.CategorySubject},
	{"Resource", xacml.CategoryResource},
	{"Action", xacml.CategoryAction},
	{"Environment", xacml.CategoryEnvironment},
	{"RecipientSubject", xacml.CategoryRecipientSubject},
	{"IntermediarySubject", xacml.CategoryIntermediarySubject},
	{"Codebase", xacml.CategoryCodebase},
	{"RequestingMachine", xacml.CategoryRequestingMachine},
}

// internCategory is internID for categories.
func internCategory(id string) string {
	for i := range categories {
		if categories[i].id == id {
			return categories[i].id
		}
	}
	return id
}

// jsonCategory is internCategory that also knows the shorthand names.
func jsonCategory(name string) string {
	for i := range categories {
		if categories[i].shorthand == name {
			return categories[i].id
		}
	}
	return internCategory(name)
}

// typeShorthands holds the last part of each standard data type's identifier.
var typeShorthands = func() (names [xacml.KindCustom]string) {
	for kind := range xacml.KindCustom {
		id := kind.DataType()
		names[kind] = id[strings.LastIndexAny(id, "#:")+1:]
	}
	return names
}()

// resolveType returns the identifier of a data type. A name that is neither a URI nor a shorthand
// is refused: as a custom type, its values would silently escape every rule.
func resolveType(name string) (string, error) {
	if strings.IndexByte(name, ':') >= 0 {
		return name, nil
	}
	if kind := indexFold(typeShorthands[:], name); kind >= 0 {
		return xacml.Kind(kind).DataType(), nil
	}
	return "", fmt.Errorf("unknown data type %.100q: use a URI or one of %s", name, strings.Join(typeShorthands[:], ", "))
}

// indexFold finds a name among ASCII names in any letter case. Comparing lengths keeps out the
// other characters that fold to ASCII letters.
func indexFold(names []string, name string) int {
	for i, known := range names {
		if len(known) == len(name) && (known == name || strings.EqualFold(known, name)) {
			return i
		}
	}
	return -1
}
