package link

import (
	"github.com/xacmlc/xacmlc/compiler/internal/graph"
	"github.com/xacmlc/xacmlc/internal/config/policyfile"
	"github.com/xacmlc/xacmlc/internal/text/diag"
	"github.com/xacmlc/xacmlc/ir"
)

// Document is a policy or policy set that references can name.
type Document struct {
	// Policy is nil, or has no id, if its file broke before that was read.
	Policy  *ir.Policy
	Role    policyfile.Role
	Wording *Wording

	references []*reference
	// nested holds the policies inside Policy, to explain a reference to one.
	nested []*ir.Policy
	// height is the levels of policies below Policy: in the file, and once linked, through references too.
	height int
	state  graph.State
}

// Wording is how messages speak of the references of a syntax. The examples are those of XML.
type Wording struct {
	// Version, Earliest and Latest name the parts of a [Constraint]: EarliestVersion.
	Version, Earliest, Latest string
	// UsePolicy and UseSet say how to mend a reference that asks for the other kind: it is a
	// <Policy>, so use <PolicyIdReference>.
	UsePolicy, UseSet string
	// Nested says why no reference can name a nested policy.
	Nested string
}

// reference is a child of a policy set that names a document.
type reference struct {
	// wanted stands among the parent's children until it is linked.
	wanted     *ir.Policy
	constraint Constraint
	parent     *ir.Policy
	// index is the place among the parent's children, and depth that of the parent.
	index, depth int
	// suggested is the document that was offered in place of a missing target.
	target, suggested *Document
}

// Nest appends a child that is written in place to a policy set of the document. Depth is the
// parent's: 1 for the document's own Policy.
func (d *Document) Nest(parent *ir.Policy, depth int, child *ir.Policy) {
	parent.Children = append(parent.Children, child)
	d.nested, d.height = append(d.nested, child), max(d.height, depth)
}

// Refer is like Nest for a reference. Wanted has only Pos, ID and IsSet, and [Link] replaces it.
func (d *Document) Refer(parent *ir.Policy, depth int, wanted *ir.Policy, c Constraint) {
	d.references = append(d.references, &reference{wanted: wanted, constraint: c, parent: parent, index: len(parent.Children), depth: depth})
	parent.Children = append(parent.Children, wanted)
}

// symbol is what a reference names. A policy and a policy set may have the same id.
type symbol struct {
	isSet bool
	id    string
}

func symbolOf(policy *ir.Policy) symbol { return symbol{policy.IsSet, policy.ID} }

func describe(policy *ir.Policy) string { return policy.Noun() + " " + diag.Quote(policy.ID) }
