package gen

import (
	"crypto/sha256"
	"fmt"
	"reflect"

	"github.com/xacmlc/xacmlc/compiler/internal/analysis"
	"github.com/xacmlc/xacmlc/compiler/internal/encode"
	"github.com/xacmlc/xacmlc/compiler/internal/function"
	"github.com/xacmlc/xacmlc/compiler/internal/plan"
	"github.com/xacmlc/xacmlc/ir"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

// To find the children that can share code, each is encoded with its constants, the leaves, left out.
// Equal encodings mean one shape. Both of these rules are "rule #0: permit if role == #1":
//
//	rule clerks: permit if role == "clerk"
//	rule judges: permit if role == "judge"

// leaf is a part of the tree that generated code holds as data, and that may differ between the
// rows of a table: an *ir.Literal, *ir.Set, *ir.Selector, *ir.Policy, ruleLeaf, ruleListLeaf or dutiesLeaf.
type leaf any

// ruleLeaf is the name of a rule.
type ruleLeaf struct {
	rule   *ir.Rule
	parent *ir.Policy
}

// ruleListLeaf is the rules of a policy, when they are rows.
type ruleListLeaf struct{ policy *ir.Policy }

// dutiesLeaf is the constant duties that a node has for an effect.
type dutiesLeaf struct {
	node   *ir.Header
	effect xacml.Decision
}

// leafKey is the same for two leaves only if one can stand for the other.
func leafKey(l leaf) string {
	var e encode.Encoder
	switch l := l.(type) {
	case ir.Expr:
		e.Expr(l)
	case *ir.Policy:
		e.Texts(l.ID, l.Version)
		e.Flags(l.IsSet, l.Synthetic)
	case ruleLeaf:
		e.Texts(l.parent.ID, l.rule.ID)
	case ruleListLeaf:
		e.Texts(fmt.Sprintf("%p", l.policy))
	case dutiesLeaf:
		duties, _ := analysis.DutiesOn(l.node, l.effect)
		e.Duties(duties)
	}
	return string(e.Buffer)
}

// shapeEncoder takes a child apart into its leaves and a key for everything else. Children with the
// same key differ only in their leaves, so one piece of code serves them all.
type shapeEncoder struct {
	encode.Encoder
	prepared function.Prepared
	digests  encode.Digests
	ruleList map[*ir.Policy][]*member
	// variables numbers the variables, since two policies may each have one of the same name.
	variables map[*ir.Variable]int

	// parent is the policy of the rule that is being encoded.
	parent *ir.Policy
	leaves []leaf
	places map[leaf]int
}

func newShapeEncoder(prepared function.Prepared, digests encode.Digests, ruleList map[*ir.Policy][]*member) *shapeEncoder {
	s := &shapeEncoder{prepared: prepared, digests: digests, ruleList: ruleList, variables: map[*ir.Variable]int{}}
	s.OnName, s.OnDuties, s.OnChildren, s.OnExpr = s.name, s.duties, s.children, s.expr
	return s
}

func (s *shapeEncoder) split(child ir.Node, parent *ir.Policy, guards plan.Guards) (key [sha256.Size]byte, leaves []leaf) {
	s.Buffer, s.parent, s.leaves = s.Buffer[:0], parent, nil
	if s.places == nil || len(s.places) > 1024 {
		s.places = map[leaf]int{}
	}
	clear(s.places)
	_, isRule := child.(*ir.Rule)
	s.Flags(isRule)
	s.Node(child)
	s.guards(guards)
	return sha256.Sum256(s.Buffer), s.leaves
}

// leaf encodes a leaf as its index, so that two uses of one leaf are not mistaken for two leaves.
func (s *shapeEncoder) leaf(l leaf) {
	place, ok := s.places[l]
	if !ok {
		place = len(s.leaves)
		s.places[l], s.leaves = place, append(s.leaves, l)
	}
	s.Number(place)
}

func (s *shapeEncoder) name(node ir.Node) bool {
	switch node := node.(type) {
	case *ir.Rule:
		s.leaf(ruleLeaf{node, s.parent})
	case *ir.Policy:
		s.parent = node
		s.leaf(node)
	}
	node.Head().Target.Matches(func(m *ir.Match) { s.Flags(s.prepared.Find(m.Func, m.Value, m.Source) != nil) })
	return true
}

func (s *shapeEncoder) children(policy *ir.Policy) bool {
	inRuleList := s.ruleList[policy] != nil
	if s.Flags(inRuleList); inRuleList {
		s.leaf(ruleListLeaf{policy})
	}
	return inRuleList
}

func (s *shapeEncoder) duties(node *ir.Header) bool {
	for _, effect := range effects {
		duties, constant := analysis.DutiesOn(node, effect)
		isLeaf := constant && len(duties) > 0
		if s.Flags(isLeaf); isLeaf {
			s.leaf(dutiesLeaf{node, effect})
		} else {
			s.Duties(duties)
		}
	}
	return true
}

func (s *shapeEncoder) expr(e ir.Expr) (replaced bool) {
	switch e := e.(type) {
	case *ir.Literal, *ir.Set, *ir.Selector:
		s.Texts(reflect.TypeOf(e).String(), e.Type().DataType)
		s.leaf(e)
		return true
	case *ir.Ref:
		if s.variables[e.Variable] == 0 {
			s.variables[e.Variable] = len(s.variables) + 1
		}
		s.Texts("variable")
		s.Number(s.variables[e.Variable])
		return true
	case *ir.Apply:
		if s.prepared.Find(e.Called(), e.Args...) != nil {
			s.Texts("prepared")
		}
		if e.Func.Op == ir.OpCachedBag {
			s.Texts("site", analysis.CacheSite(e.Args[2], s.digests))
		}
	case *ir.Designator, *ir.In, *ir.Quantified, *ir.IteratorRef:
	}
	return false
}

func (s *shapeEncoder) guards(guards plan.Guards) {
	slot := func(slot plan.Slot) {
		s.Texts(slot.Name.Category, slot.Name.ID, slot.Name.Issuer, slot.Name.DataType)
		s.Flags(slot.Required, slot.Single)
	}
	s.Number(len(guards.Needs))
	for _, needed := range guards.Needs {
		slot(needed)
	}
	for _, guard := range guards.All {
		slot(guard.Slot)
		s.Number(len(guard.Tests))
		for _, test := range guard.Tests {
			s.Expr(test.Equal)
			for _, literal := range []*ir.Literal{test.Prefix, test.Min, test.Max} {
				if s.Flags(literal != nil); literal != nil {
					s.Expr(literal)
				}
			}
		}
	}
}
