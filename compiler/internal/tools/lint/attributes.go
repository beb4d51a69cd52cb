package lint

import (
	"hash/maphash"

	"github.com/xacmlc/xacmlc/internal/text/diag"
	"github.com/xacmlc/xacmlc/internal/text/shortname"
	"github.com/xacmlc/xacmlc/internal/text/spell"
	"github.com/xacmlc/xacmlc/ir"
)

// maxCompared bounds the attributes, and maxComparedBytes the identifiers, that are searched for a typo.
const maxCompared, maxComparedBytes = 20_000, 200

// attributes warns of one attribute with two data types, and of two with nearly one name. It is
// given the first designator of each attribute, data type and issuer.
func (l *linter) attributes(designators []*ir.Designator) {
	var distinct []*ir.Designator
	first, typed := map[[2]string]*ir.Designator{}, map[[3]string]bool{}
	for _, d := range designators {
		key, typeKey := [2]string{d.Name.Category, d.Name.ID}, [3]string{d.Name.Category, d.Name.ID, d.Name.DataType}
		if other := first[key]; other == nil {
			first[key], distinct = d, append(distinct, d)
		} else if !typed[typeKey] {
			here, there := shortname.Type(d.Name.DataType), shortname.Type(other.Name.DataType)
			l.warn(d.Pos, codeAttributeTypes, diag.Related{Pos: other.Pos, Message: "it is read as " + there + " here"},
				"attribute %s is read as %s here and as %s elsewhere; a value of one type is missing for the other", diag.Quote(d.Name.ID), here, there)
		}
		typed[typeKey] = true
	}
	l.spellings(distinct)
}

type spelling struct {
	*ir.Designator
	canonical string
}

// spellings finds identifiers that are nearly the same without comparing every pair, by symmetric
// deletion: each is indexed under itself and under each text that lacks one of its letters. Two
// that differ by one typo then share a key, as "role" and "rloe" share "roe".
func (l *linter) spellings(designators []*ir.Designator) {
	seed, byKey := maphash.MakeSeed(), map[uint64]*spelling{}
	for i, d := range designators {
		this := &spelling{d, spell.Canonical(d.Name.ID)}
		category := spell.Canonical(d.Name.Category)
		var other *spelling
		try := func(before, after string) {
			key := maphash.Comparable(seed, [2]string{category, before + after})
			switch known := byKey[key]; {
			case known == nil:
				byKey[key] = this
			case other == nil && known != this && (known.canonical == this.canonical || spell.IsTypo(known.Name.ID, this.Name.ID)):
				other = known
			}
		}
		key := maphash.Comparable(seed, [3]string{category, this.canonical})
		if other = byKey[key]; other == nil {
			byKey[key] = this
		}
		if id := d.Name.ID; i < maxCompared && len(id) <= maxComparedBytes {
			try(id, "")
			for cut := range len(id) {
				try(id[:cut], id[cut+1:])
			}
		}
		if other == nil {
			continue
		}
		related := diag.Related{Pos: other.Pos, Message: "the other spelling is here"}
		if other.Name.ID == d.Name.ID {
			l.warn(d.Pos, codeAttributeSpelling, related, "category %s is spelt nearly like %s", diag.Quote(d.Name.Category), diag.Quote(other.Name.Category))
		} else {
			l.warn(d.Pos, codeAttributeSpelling, related, "attribute %s is spelt nearly like %s", diag.Quote(d.Name.ID), diag.Quote(other.Name.ID))
		}
	}
}
