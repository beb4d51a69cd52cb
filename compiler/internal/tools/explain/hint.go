package explain

import (
	"fmt"

	"github.com/xacmlc/xacmlc/internal/text/shortname"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

// hint says what the request has in place of a missing attribute, if anything.
func (b *builder) hint(name xacml.AttributeName) string {
	if b.nearMisses == nil {
		b.nearMisses, b.given = map[xacml.AttributeName]string{}, map[[2]string]*xacml.Attribute{}
		lacking, instead := b.readAttributes.Find(&b.request)
		for i, name := range lacking {
			b.nearMisses[name] = instead[i]
		}
		for i := range b.request.Attributes {
			if a := &b.request.Attributes[i]; len(a.Values) > 0 {
				b.given[[2]string{a.Category, a.ID}] = a
			}
		}
	}
	// Beyond near misses, a reader wants to know of values that another issuer gave or another rule reads.
	switch a := b.given[[2]string{name.Category, name.ID}]; {
	case b.nearMisses[name] != "" || a == nil:
		return b.nearMisses[name]
	case name.Issuer != "" && a.Issuer != name.Issuer:
		return "the request has it, but not from this issuer"
	default:
		return fmt.Sprintf("the request has it as %s, not %s", shortname.Type(a.Values[0].DataType()), shortname.Type(name.DataType))
	}
}
