package link

// The author will follow a suggestion, so one is made only if that leads to no other error and to
// no other meaning. A reference to "mian" inside the policy set "main" is not offered "main", which
// would make a cycle.

import (
	"cmp"
	"slices"

	"github.com/xacmlc/xacmlc/compiler/internal/graph"
	"github.com/xacmlc/xacmlc/internal/text/diag"
	"github.com/xacmlc/xacmlc/internal/text/spell"
	"github.com/xacmlc/xacmlc/ir"
)

// suggestReference says what a reference that finds nothing may have meant. From holds the reference.
func (l *linker) suggestReference(from *Document, r *reference) string {
	// follow returns the document that the reference would find under another name, if that is safe.
	follow := func(key symbol) *Document {
		d := l.find(key, r.constraint)
		// One that is a sibling already was not meant, and would stand in for the one that is missing.
		if d == nil || slices.Contains(r.parent.Children, ir.Node(d.Policy)) || graph.Reaches(d, from, (*Document).successors) {
			return nil
		}
		return d
	}
	wanted := symbolOf(r.wanted)
	if r.suggested = follow(symbol{!wanted.isSet, wanted.id}); r.suggested != nil {
		if wanted.isSet {
			return "; " + from.Wording.UsePolicy
		}
		return "; " + from.Wording.UseSet
	}
	if note := l.nestedNote(wanted.id); note != "" {
		return note
	}
	meant := spell.Nearest(wanted.id, l.ids, func(id string) bool { return follow(symbol{wanted.isSet, id}) != nil })
	r.suggested = follow(symbol{wanted.isSet, meant})
	return diag.Suggest(meant)
}

// successors returns the documents that d refers to, or will once the suggestions so far are followed.
func (d *Document) successors() (documents []*Document) {
	for _, r := range d.references {
		if target := cmp.Or(r.target, r.suggested); target != nil {
			documents = append(documents, target)
		}
	}
	return documents
}

func (l *linker) suggestRoot(id string) string {
	return cmp.Or(l.nestedNote(id), diag.Suggest(spell.Nearest(id, l.ids, func(id string) bool {
		return (l.newestRoot(symbol{true, id}) == nil) != (l.newestRoot(symbol{false, id}) == nil)
	})))
}

func (l *linker) nestedNote(id string) string {
	for _, d := range l.documents {
		for _, nested := range d.nested {
			if nested.ID == id {
				return "; the one at " + nested.Pos.String() + " is nested, and " + d.Wording.Nested
			}
		}
	}
	return ""
}
