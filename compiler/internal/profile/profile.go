// Package profile knows the identifiers of the XACML profiles that xacmlc lacks, so that a message
// can name the profile and need not call the identifier unknown.
//
//	profile.Unsupported("urn:oasis:names:tc:xacml:3.0:data-type:entity")    // "the Related and Nested Entities profile"
package profile

import (
	"regexp"
	"sync"
)

const (
	xacml3   = `urn:oasis:names:tc:xacml:3\.0:`
	function = xacml3 + `function:`
)

// unsupported gives a pattern for the whole of each profile's identifiers and namespaces.
var unsupported = []struct{ name, pattern string }{
	{"the Related and Nested Entities profile", xacml3 + `data-type:entity|` + function + `(attribute-(designator|selector)|entity-[a-z-]+)`},
	{"the Separation of Duties profile", xacml3 + `sod:.+|` + function + `get-(string|anyURI)-identifier`},
	{"the Dynamic Attribute Authority profile", xacml3 + `daa:.+`},
	{"the Data Loss Prevention / Network Access Control (DLP/NAC) profile", xacml3 + `data-type:(ipAddress|dnsName)-(value|pattern)|` +
		function + `(ipAddress|dnsName)-(match|endpoint-match|(value|pattern)-[a-z-]+)`},
	{"the Administration and Delegation profile", xacml3 + `(delegation:.+|attribute-category:(delegate|delegation-info|delegated:.+))`},
	{"the GeoXACML profile", `urn:ogc:def:(\w+:)?geoxacml:.+|https?://www\.opengis\.net/(spec/)?geoxacml.*`},
	{"the drafts of XACML 4.0 (ACAL)", `urn:oasis:names:tc:(acal:.+|xacml:4\.0:(core|xpath|jsonpath):.+)`},
	{"AT&T's zone-offset extension", `urn:com:att:research:(datatype|function):[a-z-]*offset[a-z-]*`},
}

var patterns = sync.OnceValue(func() (compiled []*regexp.Regexp) {
	for _, profile := range unsupported {
		compiled = append(compiled, regexp.MustCompile(`^(?:`+profile.pattern+`)$`))
	}
	return compiled
})

// Unsupported returns the unsupported profile that an identifier or a namespace belongs to, such as
// "the GeoXACML profile", or "".
func Unsupported(id string) string {
	for i, pattern := range patterns() {
		if pattern.MatchString(id) {
			return unsupported[i].name
		}
	}
	return ""
}
