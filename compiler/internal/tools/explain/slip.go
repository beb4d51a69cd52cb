package explain

// A Deny that misses by a slip is the likeliest cause of a wrong Permit: the request has "Locked"
// for "locked", or the text "true" for true. Such a Deny is always shown, whatever the decision,
// and takes none of the places of the other near misses.

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/xacmlc/xacmlc/internal/text/diag"
	"github.com/xacmlc/xacmlc/internal/text/spell"
	"github.com/xacmlc/xacmlc/ir"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

// maxMissesBySlip is how many rules and policies are shown for one and the same slip.
const maxMissesBySlip = 32

// slip is a likely mistake that made a test fail.
type slip struct {
	// name is the attribute that is missing. It is zero for a slip in a value.
	name xacml.AttributeName
	note string
}

// slipSearch finds the rules and policies that could deny and missed by slips.
type slipSearch struct {
	*builder
	denies search
	// The results are kept, since policies, variables and attributes are shared.
	leads   map[ir.Node]bool
	ofExprs map[ir.Expr][]slip
	notes   map[xacml.AttributeName]string
	shown   map[slip]int
}

// findSlips fills b.slips, and adds those nodes and the policies above them to b.near.
func (b *builder) findSlips() {
	s := slipSearch{
		builder: b, denies: search{Trace: b.Trace, view: View{Wanted: xacml.Deny}, gives: map[*ir.Policy]bool{}},
		leads: map[ir.Node]bool{}, ofExprs: map[ir.Expr][]slip{}, notes: map[xacml.AttributeName]string{}, shown: map[slip]int{},
	}
	b.slips = map[ir.Node][]slip{}
	s.visit(b.root)
}

// visit reports whether a node, or one below it, missed by a slip.
func (s *slipSearch) visit(node ir.Node) bool {
	if leads, seen := s.leads[node]; seen || !s.denies.canGive(node) {
		return leads
	}
	var (
		v     = s.nodes[node]
		slips []slip
		leads bool
	)
	if rule, isRule := node.(*ir.Rule); !v.target.holds {
		slips = s.ofTarget(node.Head().Target)
	} else if isRule && rule.Condition != nil {
		if o, _ := s.observed(rule.Condition); !o.truth().holds {
			slips = s.ofExpr(rule.Condition)
		}
	}
	for _, found := range slips {
		if s.shown[found]++; s.shown[found] <= maxMissesBySlip {
			s.slips[node], leads = slips, true
		}
	}
	for _, child := range v.children {
		leads = s.visit(child) || leads
	}
	if s.leads[node] = leads; leads {
		s.near[node] = true
	}
	return leads
}

// ofTarget returns the slips without which a target would match, or nil if it has other faults.
func (s *slipSearch) ofTarget(target ir.Target) (slips []slip) {
	for _, anyOf := range target.AnyOfs {
		var (
			fewest   []slip
			possible bool
		)
		for _, allOf := range anyOf {
			if found, ok := s.ofAllOf(allOf); ok && (!possible || len(found) < len(fewest)) {
				fewest, possible = found, true
			}
		}
		if !possible {
			return nil
		}
		slips = merged(slips, fewest)
	}
	return slips
}

// ofAllOf returns the slips in some matches, and whether all the others may hold.
func (s *slipSearch) ofAllOf(allOf ir.AllOf) (slips []slip, possible bool) {
	for _, match := range allOf {
		if s.denies.wouldMatch(match) {
			continue
		}
		source, evaluated := s.observed(match.Source)
		designator, isDesignator := match.Source.(*ir.Designator)
		var found []slip
		if isDesignator {
			if source.values = s.valuesOf(designator.Name); len(source.values) == 0 {
				found = s.ofMissing(designator.Name)
			}
		}
		constant, _ := s.observed(match.Value)
		found = merged(found, ofValues(constant.values, source.values))
		// A match that the decision never reached may hold by a finder's or a selector's values.
		if found == nil && (evaluated || len(source.values) > 0) {
			return nil, false
		}
		slips = merged(slips, found)
	}
	return slips, true
}

// ofExpr returns the slips in the operands that gave an expression its value.
func (s *slipSearch) ofExpr(e ir.Expr) (slips []slip) {
	o, evaluated := s.exprs[e]
	if known, seen := s.ofExprs[e]; seen || !evaluated {
		return known
	}
	operands := ir.Operands(e)
	switch e := e.(type) {
	case *ir.Designator:
		if len(o.values) == 0 {
			slips = s.ofMissing(e.Name)
		}
	case *ir.Ref:
		operands = []ir.Expr{e.Variable.Value}
	case *ir.Apply:
		operands = s.decidingOperands(e)
		if len(e.Args) == 2 && e.Result.DataType == xacml.TypeBoolean && o.truth().missed() {
			left, _ := s.observed(e.Args[0])
			right, _ := s.observed(e.Args[1])
			slips = ofValues(left.values, right.values)
		}
	default:
	}
	for _, operand := range operands {
		slips = merged(slips, s.ofExpr(operand))
	}
	s.ofExprs[e] = slips
	return slips
}

func (s *slipSearch) ofMissing(name xacml.AttributeName) []slip {
	note, known := s.notes[name]
	if !known {
		note = cmp.Or(s.hint(name), s.standardName(name))
		s.notes[name] = note
	}
	if note == "" {
		return nil
	}
	return []slip{{name, note}}
}

// standardName says that the request has an attribute whose standard name the policy gets wrong.
// Unlike a hint, it does so even if another rule reads that attribute by its right name.
func (s *slipSearch) standardName(name xacml.AttributeName) string {
	meant := name
	meant.ID = cmp.Or(spell.Attribute(name.ID), name.ID)
	meant.Category = cmp.Or(spell.Category(name.Category), spell.RightCategory(name.Category, meant.ID), name.Category)
	if meant == name || len(s.valuesOf(meant)) == 0 {
		return ""
	}
	return fmt.Sprintf("the request has %s in category %s", diag.Quote(meant.ID), diag.Quote(meant.Category))
}

// ofValues returns a text of each side that differ only in case or padding, if there are such.
func ofValues(left, right []xacml.Value) []slip {
	if len(left) == 0 || len(right) == 0 || !isText(left[0]) || !isText(right[0]) {
		return nil
	}
	plain := func(v xacml.Value) string { return strings.ToLower(strings.TrimSpace(v.Text())) }
	texts := map[string]string{}
	for _, v := range left {
		texts[plain(v)] = v.Text()
	}
	for _, v := range right {
		if other, alike := texts[plain(v)]; alike && other != v.Text() {
			return []slip{{note: fmt.Sprintf("%s and %s differ only in case or white space", diag.Quote(other), diag.Quote(v.Text()))}}
		}
	}
	return nil
}

func isText(v xacml.Value) bool { return v.Kind() == xacml.KindString || v.Kind() == xacml.KindAnyURI }

// merged returns the slips of both lists, each once, up to as many as a reader can use.
func merged(slips, more []slip) []slip {
	for _, one := range more {
		if len(slips) < foldedLimits.operands && !slices.Contains(slips, one) {
			slips = append(slices.Clip(slips), one)
		}
	}
	return slips
}

// slipNotes returns a note for each slip of a node that its step does not tell of already.
func (b *builder) slipNotes(node ir.Node, step *Step) (notes []*Step) {
	for _, found := range b.slips[node] {
		switch {
		case found.name == xacml.AttributeName{}:
			notes = append(notes, &Step{Kind: KindNote, Text: found.note})
		case !step.tells(found):
			name := Attribute(found.name)
			notes = append(notes, &Step{Kind: KindAttribute, Text: b.names.Attribute(found.name), Attribute: &name, Result: "missing", Note: found.note})
		}
	}
	return notes
}

func (s *Step) tells(found slip) bool {
	return s.Note == found.note && s.Attribute != nil && *s.Attribute == Attribute(found.name) ||
		slices.ContainsFunc(s.Steps, func(below *Step) bool { return below.tells(found) })
}
