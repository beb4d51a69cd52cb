package gen

import (
	"crypto/sha256"
	"fmt"
	"go/token"
	"strings"

	"github.com/xacmlc/xacmlc/internal/text/shortname"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

// fieldNames names the field of Input for each attribute: its category, then the end of its id.
//
// When attributes would share a name, all of them get a longer one and none keeps the short. A
// caller's code then stops compiling after such a change to the policy, where numbering the
// names could silently give its values to another attribute.
func fieldNames(attributes []xacml.AttributeName) []string {
	names := make([]string, len(attributes))
	for i, a := range attributes {
		names[i] = fieldName(a, shortName(a.ID, ":/#."))
	}
	refinements := []func(xacml.AttributeName, string) string{
		func(a xacml.AttributeName, name string) string { return name + camel(shortname.Type(a.DataType)) },
		func(a xacml.AttributeName, _ string) string {
			parts := segments(a.ID, ":/#.")
			return fieldName(a, camel(strings.Join(parts[max(len(parts)-3, 0):], " ")))
		},
	}
	for _, refine := range refinements {
		for _, clash := range clashes(names) {
			refined := make([]string, len(clash))
			for j, i := range clash {
				refined[j] = refine(attributes[i], names[i])
			}
			if len(clashes(refined)) == 0 {
				for j, i := range clash {
					names[i] = refined[j]
				}
			}
		}
	}
	for _, clash := range clashes(names) {
		for _, i := range clash {
			sum := sha256.Sum256(fmt.Appendf(nil, "%q", attributes[i]))
			names[i] += fmt.Sprintf("_%x", sum[:5])
		}
	}
	return names
}

func fieldName(a xacml.AttributeName, id string) string {
	name := id
	if category := nodeName(shortname.Category(a.Category)); !strings.HasPrefix(id, category) {
		name = category + id
	}
	if a.Issuer != "" {
		name += "From" + nodeName(a.Issuer)
	}
	if !token.IsExported(name) || name == "Request" || name == "Contents" {
		return "Attribute" + name
	}
	return name
}

// clashes returns the places of each name that occurs more than once.
func clashes(names []string) (groups [][]int) {
	places := map[string][]int{}
	for i, name := range names {
		places[name] = append(places[name], i)
	}
	for i, name := range names {
		if group := places[name]; len(group) > 1 && group[0] == i {
			groups = append(groups, group)
		}
	}
	return groups
}
