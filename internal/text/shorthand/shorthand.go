// Package shorthand expands the short names that people type for the store's URIs, such as users for
// local:///topazproject#filter:graph=users.
package shorthand

import (
	"strings"

	"github.com/xacmlc/xacmlc/permstore"
	"github.com/xacmlc/xacmlc/permstore/itql"
)

// Name expands the wildcard in a resource, a permission or a subject. Any other name stands for itself.
func Name(name string) string {
	if name == "topaz:permissions#all" {
		return permstore.All
	}
	return name
}

// Graph expands a name without a colon, such as users.
func Graph(name string) string {
	if name != "" && !strings.Contains(name, ":") {
		return permstore.GraphPrefix + name
	}
	return name
}

// Predicate expands the prefixes that ITQL does, so that a query finds a fact by the name it was given.
func Predicate(name string) string { return itql.Expand(name) }
