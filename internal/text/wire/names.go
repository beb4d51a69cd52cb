package wire

import (
	"fmt"
	"slices"
	"strings"

	"github.com/xacmlc/xacmlc/internal/text/xmlscan"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

const (
	xacmlURN   = xmlscan.XACML
	namespace3 = xacmlURN + "3.0:core:schema:wd-17"
	namespace2 = xacmlURN + "2.0:context:schema:os"
	namespace1 = xacmlURN + "1.0:context"

	contentSelector = xacmlURN + "3.0:content-selector"
)

func isScope(id string) bool {
	return id == xacmlURN+"2.0:resource:scope" || id == xacmlURN+"1.0:resource:scope"
}

// isSelector knows the identifier of the Multiple Decision Profile and that of its drafts.
func isSelector(id string) bool {
	return id == xacmlURN+"3.0:profile:multiple:content-selector" || id == xacmlURN+"3.0:multiple:content-selector"
}

var standardIDs = []string{xacml.SubjectID, xacml.ResourceID, xacml.ActionID, xacml.CurrentTime, xacml.CurrentDate, xacml.CurrentDateTime}

// internID returns the constant for a standard identifier, which an engine then compares by address.
func internID(id string) string {
	if i := slices.Index(standardIDs, id); i >= 0 {
		return standardIDs[i]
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

// jsonCategory is internCategory that also knows the shorthand names, in any letter case.
func jsonCategory(name string) string {
	name = trimSpace(name)
	for i := range categories {
		if equalFold(categories[i].shorthand, name) {
			return categories[i].id
		}
	}
	return internCategory(name)
}

// typeShorthands holds the last part of each standard data type's identifier.
var typeShorthands = func() (names [xacml.KindCustom]string) {
	for kind := range xacml.KindCustom {
		names[kind] = kind.String()
	}
	return names
}()

// resolveType returns the identifier of a data type. A name that is neither a URI nor a shorthand
// is refused, and so is a standard URI in another letter case: as a custom type, its values would
// silently escape every rule.
func resolveType(name string) (string, error) {
	if name = trimSpace(name); strings.IndexByte(name, ':') >= 0 {
		kind := indexFold(typeShorthands[:], name[strings.LastIndexAny(name, "#:")+1:])
		if kind < 0 {
			return name, nil
		}
		if standard := xacml.Kind(kind).DataType(); name != standard && equalFold(standard, name) {
			return "", fmt.Errorf("unknown data type %q: the standard one is %q", name, standard)
		}
		return name, nil
	}
	if kind := indexFold(typeShorthands[:], name); kind >= 0 {
		return xacml.Kind(kind).DataType(), nil
	}
	return "", fmt.Errorf("unknown data type %.100q: use a URI or one of %s", name, strings.Join(typeShorthands[:], ", "))
}

// indexFold finds a name among ASCII names in any letter case.
func indexFold(names []string, name string) int {
	return slices.IndexFunc(names, func(known string) bool { return equalFold(known, name) })
}

// equalFold is strings.EqualFold for an ASCII name. Comparing lengths rules out characters such as the Kelvin sign,
// which fold to ASCII letters.
func equalFold(ascii, name string) bool {
	return len(ascii) == len(name) && (ascii == name || strings.EqualFold(ascii, name))
}
