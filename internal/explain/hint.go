package explain

import (
	"fmt"
	"strings"

	"github.com/xacmlc/xacmlc/internal/diag"
	"github.com/xacmlc/xacmlc/internal/infix"
	"github.com/xacmlc/xacmlc/internal/ir"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

// maxHintCandidates bounds the attributes of a request that one hint looks at.
const maxHintCandidates = 64

// hint says what the request has in place of a missing attribute, if anything.
func (b *builder) hint(name xacml.AttributeName) string {
	if b.given == nil {
		b.given = map[string][]*xacml.Attribute{}
		for i := range b.request.Attributes {
			if a := &b.request.Attributes[i]; len(a.Values) > 0 && len(b.given[ending(a.ID)]) < maxHintCandidates {
				b.given[ending(a.ID)] = append(b.given[ending(a.ID)], a)
			}
		}
	}
	alike := b.given[ending(name.ID)]
	for _, a := range alike {
		switch {
		case a.ID != name.ID || a.Category != name.Category:
		case name.Issuer != "" && a.Issuer != name.Issuer:
			return "the request has it, but not from this issuer"
		default:
			return fmt.Sprintf("the request has it as %s, not %s", ir.TypeName(a.Values[0].DataType()), ir.TypeName(name.DataType))
		}
	}
	for _, a := range alike {
		switch {
		case b.isRead(a):
		case a.ID == name.ID:
			return "the request has it in category " + diag.Quote(a.Category)
		case a.Category == name.Category:
			return misspelt(a, name)
		}
	}
	for i := range min(len(b.request.Attributes), maxHintCandidates) {
		if a := &b.request.Attributes[i]; a.Category == name.Category && !b.isRead(a) && diag.DidYouMean(a.ID, []string{name.ID}) != "" {
			return misspelt(a, name)
		}
	}
	return ""
}

func (b *builder) isRead(a *xacml.Attribute) bool { return b.names.Readings(a.Category, a.ID) != nil }

func misspelt(given *xacml.Attribute, read xacml.AttributeName) string {
	return fmt.Sprintf("the request has %s, not %s", diag.Quote(given.ID), diag.Quote(read.ID))
}

func ending(id string) string { return strings.ToLower(infix.Endings(id)[0]) }
