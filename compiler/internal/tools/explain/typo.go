package explain

// A Deny that misses by a typo is the likeliest cause of a wrong Permit: the request has "Locked"
// for "locked", or the text "true" for true. Such a Deny is always shown, whatever the decision,
// and does not count towards maxNearMisses.

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/xacmlc/xacmlc/internal/text/diag"
	"github.com/xacmlc/xacmlc/internal/text/shortname"
	"github.com/xacmlc/xacmlc/internal/text/spell"
	"github.com/xacmlc/xacmlc/ir"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

// maxMissesByTypo is how many rules and policies are shown for one and the same typo.
const maxMissesByTypo = 32

// typo is a likely mistake that made a test fail.
type typo struct {
	// name is the attribute that is missing. It is zero for a typo in a value.
	name xacml.AttributeName
	note string
}

// typoSearch finds the rules and policies that could deny and missed by typos.
type typoSearch struct {
	*builder
	// The results are kept, since policies, variables and attributes are shared.
	hasTypo map[ir.Node]bool
	ofExprs map[ir.Expr][]typo
	notes   map[xacml.AttributeName]string
	shown   map[typo]int
}

// findTypos fills b.typos, and adds those nodes and the policies above them to b.near.
func (b *builder) findTypos() {
	s := typoSearch{
		builder: b,
		hasTypo: map[ir.Node]bool{}, ofExprs: map[ir.Expr][]typo{}, notes: map[xacml.AttributeName]string{}, shown: map[typo]int{},
	}
	b.typos = map[ir.Node][]typo{}
	s.visit(b.explainer.root)
}

// visit reports whether a node, or one below it, missed by a typo.
func (s *typoSearch) visit(node ir.Node) bool {
	if hasTypo, seen := s.hasTypo[node]; seen || !s.canGive(node, xacml.Deny) {
		return hasTypo
	}
	var (
		v       = s.nodes[node]
		typos   []typo
		hasTypo bool
	)
	if rule, isRule := node.(*ir.Rule); !v.target.holds {
		typos = s.ofTarget(node.Head().Target)
	} else if isRule && rule.Condition != nil {
		if o, _ := s.observed(rule.Condition); !o.truth().holds {
			typos = s.ofExpr(rule.Condition)
		}
	}
	for _, found := range typos {
		if s.shown[found]++; s.shown[found] <= maxMissesByTypo {
			s.typos[node], hasTypo = typos, true
		}
	}
	for _, child := range v.children {
		hasTypo = s.visit(child) || hasTypo
	}
	if s.hasTypo[node] = hasTypo; hasTypo {
		s.near[node] = true
	}
	return hasTypo
}

// ofTarget returns the typos without which a target would match, or nil if it would fail anyway.
func (s *typoSearch) ofTarget(target ir.Target) (typos []typo) {
	for _, anyOf := range target.AnyOfs {
		var (
			fewest   []typo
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
		typos = union(typos, fewest)
	}
	return typos
}

// ofAllOf returns the typos in some matches, and whether all the others may hold.
func (s *typoSearch) ofAllOf(allOf ir.AllOf) (typos []typo, possible bool) {
	for _, match := range allOf {
		if s.wouldMatch(match) {
			continue
		}
		source, evaluated := s.observed(match.Source)
		designator, isDesignator := match.Source.(*ir.Designator)
		var found []typo
		if isDesignator {
			if source.values = s.valuesOf(designator.Name); len(source.values) == 0 {
				found = s.ofMissing(designator.Name)
			}
		}
		constant, _ := s.observed(match.Value)
		found = union(found, ofValues(constant.values, source.values))
		// A match that the decision never reached may hold by a finder's or a selector's values.
		if found == nil && (evaluated || len(source.values) > 0) {
			return nil, false
		}
		typos = union(typos, found)
	}
	return typos, true
}

// ofExpr returns the typos in the operands that gave an expression its value.
func (s *typoSearch) ofExpr(e ir.Expr) (typos []typo) {
	o, evaluated := s.exprs[e]
	if known, seen := s.ofExprs[e]; seen || !evaluated {
		return known
	}
	operands := ir.Operands(e)
	switch e := e.(type) {
	case *ir.Designator:
		if len(o.values) == 0 {
			typos = s.ofMissing(e.Name)
		}
	case *ir.Ref:
		operands = []ir.Expr{e.Variable.Value}
	case *ir.Apply:
		operands = s.decidingOperands(e)
		if len(e.Args) == 2 && e.Result.DataType == xacml.TypeBoolean && o.truth().isFalse() {
			left, _ := s.observed(e.Args[0])
			right, _ := s.observed(e.Args[1])
			typos = ofValues(left.values, right.values)
		}
	default:
	}
	for _, operand := range operands {
		typos = union(typos, s.ofExpr(operand))
	}
	s.ofExprs[e] = typos
	return typos
}

func (s *typoSearch) ofMissing(name xacml.AttributeName) []typo {
	note, known := s.notes[name]
	if !known {
		note = cmp.Or(s.hint(name), s.standardName(name))
		s.notes[name] = note
	}
	if note == "" {
		return nil
	}
	return []typo{{name, note}}
}

// hint says what the request has in place of a missing attribute, if anything.
func (b *builder) hint(name xacml.AttributeName) string {
	if b.hints == nil {
		b.hints, b.given = map[xacml.AttributeName]string{}, map[[2]string]*xacml.Attribute{}
		lacking, instead := b.explainer.readAttributes.Find(&b.request)
		for i, name := range lacking {
			b.hints[name] = instead[i]
		}
		for i := range b.request.Attributes {
			if a := &b.request.Attributes[i]; len(a.Values) > 0 {
				b.given[[2]string{a.Category, a.ID}] = a
			}
		}
	}
	// Beyond near misses, a reader wants to know of values that another issuer gave or another rule reads.
	switch a := b.given[[2]string{name.Category, name.ID}]; {
	case b.hints[name] != "" || a == nil:
		return b.hints[name]
	case name.Issuer != "" && a.Issuer != name.Issuer:
		return "the request has it, but not from this issuer"
	default:
		return fmt.Sprintf("the request has it as %s, not %s", shortname.Type(a.Values[0].DataType()), shortname.Type(name.DataType))
	}
}

// standardName says that the request has an attribute whose standard name the policy gets wrong.
// Unlike a hint, it does so even if another rule reads that attribute by its right name.
func (s *typoSearch) standardName(name xacml.AttributeName) string {
	meant := name
	meant.ID = cmp.Or(spell.Attribute(name.ID), name.ID)
	meant.Category = cmp.Or(spell.Category(name.Category), spell.RightCategory(name.Category, meant.ID), name.Category)
	if meant == name || len(s.valuesOf(meant)) == 0 {
		return ""
	}
	return fmt.Sprintf("the request has %s in category %s", diag.Quote(meant.ID), diag.Quote(meant.Category))
}

// ofValues returns a text of each side that differ only in case or padding, if there are such.
func ofValues(left, right []xacml.Value) []typo {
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
			return []typo{{note: fmt.Sprintf("%s and %s differ only in case or white space", diag.Quote(other), diag.Quote(v.Text()))}}
		}
	}
	return nil
}

func isText(v xacml.Value) bool { return v.Kind() == xacml.KindString || v.Kind() == xacml.KindAnyURI }

// union returns the typos of both lists, each once, up to as many as a reader can use.
func union(typos, more []typo) []typo {
	for _, one := range more {
		if len(typos) < foldedLimits.operands && !slices.Contains(typos, one) {
			typos = append(slices.Clip(typos), one)
		}
	}
	return typos
}

// typoNotes returns a note for each typo of a node that its step does not mention already.
func (b *builder) typoNotes(node ir.Node, step *Step) (notes []*Step) {
	for _, found := range b.typos[node] {
		switch {
		case found.name == xacml.AttributeName{}:
			notes = append(notes, &Step{Kind: KindNote, Text: found.note})
		case !step.mentions(found):
			name := Attribute(found.name)
			notes = append(notes, &Step{Kind: KindAttribute, Text: b.explainer.names.Attribute(found.name), Attribute: &name, Result: "missing", Note: found.note})
		}
	}
	return notes
}

func (s *Step) mentions(found typo) bool {
	return s.Note == found.note && s.Attribute != nil && *s.Attribute == Attribute(found.name) ||
		slices.ContainsFunc(s.Steps, func(inner *Step) bool { return inner.mentions(found) })
}
