package gen

import (
	"fmt"
	"strconv"

	"github.com/xacmlc/xacmlc/internal/function"
	"github.com/xacmlc/xacmlc/internal/ir"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

// leaf is a part of the tree that generated code holds as data, and that may differ between the
// rows of a table: an *ir.Literal, *ir.Set, *ir.Selector, *ir.Policy, ruleLeaf, listLeaf or dutiesLeaf.
type leaf any

// ruleLeaf is the name of a rule.
type ruleLeaf struct {
	rule   *ir.Rule
	parent *ir.Policy
}

// listLeaf is the rules of a policy, when they are rows.
type listLeaf struct{ policy *ir.Policy }

// dutiesLeaf is the constant duties that a node has for an effect.
type dutiesLeaf struct {
	node   *ir.Header
	effect xacml.Decision
}

// leafKey is the same for two leaves only if one can stand for the other.
func leafKey(l leaf) string {
	var key []byte
	appendValues := func(e ir.Expr) {
		values, _ := ir.ConstantValues(e)
		key = fmt.Appendf(key, "%q%d:", e.Type().DataType, len(values))
		for _, value := range values {
			key = ir.AppendValueKey(key, value)
		}
	}
	switch l := l.(type) {
	case *ir.Selector:
		key = ir.AppendSourceKey(key, l)
	case ir.Expr:
		appendValues(l)
	case *ir.Policy:
		key = fmt.Appendf(key, "%q%q%t%t", l.ID, l.Version, l.IsSet, l.Synthetic)
	case ruleLeaf:
		key = fmt.Appendf(key, "%q%q", l.parent.ID, l.rule.ID)
	case listLeaf:
		key = fmt.Appendf(key, "%p", l.policy)
	case dutiesLeaf:
		duties, _ := l.node.DutiesOn(l.effect)
		for _, duty := range duties {
			key = fmt.Appendf(key, "duty%q%t%d", duty.ID, duty.IsAdvice, duty.On)
			for _, a := range duty.Assignments {
				key = fmt.Appendf(key, "%q%q%q", a.ID, a.Category, a.Issuer)
				appendValues(a.Value)
			}
		}
	}
	return string(key)
}

// dissector takes a child apart into its leaves and a key for everything else. Children with the
// same key differ only in their leaves, so one piece of code serves them all.
type dissector struct {
	key    []byte
	leaves []leaf
	// numbers stands in, briefly, for whatever the key compares by identity.
	numbers map[any]int
	places  map[leaf]int
	digests ir.Digests
	listed  map[*ir.Policy][]*member
}

func (d *dissector) dissect(child ir.Node, parent *ir.Policy, guards ir.Guards) (string, []leaf) {
	d.key, d.leaves = d.key[:0], nil
	if len(d.places) > 1024 {
		d.places = map[leaf]int{}
	}
	clear(d.places)
	d.node(child, parent)
	d.guards(guards)
	return string(d.key), d.leaves
}

func (d *dissector) mark(tag byte, numbers ...int) {
	d.key = append(d.key, tag)
	for _, number := range numbers {
		d.key = append(strconv.AppendInt(d.key, int64(number), 10), ',')
	}
}

func (d *dissector) number(identity any) int {
	number, ok := d.numbers[identity]
	if !ok {
		number = len(d.numbers)
		d.numbers[identity] = number
	}
	return number
}

// leaf notes a leaf by its place, so that two uses of one leaf are not mistaken for two leaves.
func (d *dissector) leaf(l leaf) {
	place, ok := d.places[l]
	if !ok {
		place = len(d.leaves)
		d.places[l], d.leaves = place, append(d.leaves, l)
	}
	d.mark('#', place)
}

func flag(set bool) int {
	if set {
		return 1
	}
	return 0
}

func (d *dissector) node(node ir.Node, parent *ir.Policy) {
	switch node := node.(type) {
	case *ir.Rule:
		d.mark('R', int(node.Effect), flag(node.Condition != nil))
		d.leaf(ruleLeaf{node, parent})
		if node.Condition != nil {
			d.expr(node.Condition)
		}
	case *ir.Policy:
		d.mark('P', int(node.Algorithm), flag(node.Legacy), flag(node.IsSet))
		d.leaf(node)
		if d.listed[node] != nil {
			d.leaf(listLeaf{node})
			break
		}
		d.mark('C', len(node.Children))
		for _, child := range node.Children {
			d.node(child, node)
		}
	}
	d.target(node.Head().Target)
	for _, effect := range effects {
		d.duties(node.Head(), effect)
	}
}

func (d *dissector) target(target ir.Target) {
	d.mark('T', flag(target.Legacy), len(target.AnyOfs))
	for _, anyOf := range target.AnyOfs {
		d.mark('|', len(anyOf))
		for _, allOf := range anyOf {
			d.mark('&', len(allOf))
			for _, match := range allOf {
				d.mark('M', d.number(match.Func), flag(match.Bound != nil))
				d.expr(match.Value)
				d.expr(match.Source)
			}
		}
	}
}

func (d *dissector) duties(node *ir.Header, effect xacml.Decision) {
	duties, constant := node.DutiesOn(effect)
	switch {
	case len(duties) == 0:
		d.mark('-')
	case constant:
		d.leaf(dutiesLeaf{node, effect})
	default:
		d.mark('D', len(duties))
		for _, duty := range duties {
			d.mark('O', d.number(duty.ID), flag(duty.IsAdvice), len(duty.Assignments))
			for _, a := range duty.Assignments {
				d.mark('=', d.number(a.ID), d.number(a.Category), d.number(a.Issuer))
				d.expr(a.Value)
			}
		}
	}
}

func (d *dissector) expr(e ir.Expr) {
	switch e := e.(type) {
	case *ir.Designator:
		d.mark('d', d.number(e.Name), flag(e.MustBePresent))
	case *ir.Ref:
		d.mark('$', d.number(e.Variable))
	case *ir.Apply:
		d.mark('(', d.number(e.Func), d.number(e.Inner), flag(e.Bound != nil), len(e.Args))
		if e.Func.Form == function.CachedBag {
			d.mark('@', d.number(d.digests.Of(e.Args[2])))
		}
	case *ir.In:
		d.mark('i')
	case *ir.Quantified:
		d.mark('q', int(e.Quantifier), d.number(e.Iterator.ID))
	case *ir.IteratorRef:
		d.mark('e', d.number(e.Iterator.ID))
	case *ir.Literal:
		d.mark('l', d.number(e.Type()))
		d.leaf(e)
	default:
		d.mark('s', d.number(e.Type()))
		if _, isSelector := e.(*ir.Selector); isSelector {
			d.mark('x')
		}
		d.leaf(e)
	}
	for _, operand := range ir.Operands(e) {
		d.expr(operand)
	}
}

func (d *dissector) guards(guards ir.Guards) {
	d.mark('G', len(guards.Needs), len(guards.All))
	for _, slot := range guards.Needs {
		d.mark('n', d.number(slot))
	}
	for _, guard := range guards.All {
		d.mark('g', d.number(guard.Slot), len(guard.Tests))
		for _, test := range guard.Tests {
			if test.Equal != nil {
				d.expr(test.Equal)
			}
			for _, literal := range []*ir.Literal{test.Prefix, test.Min, test.Max} {
				if d.mark('.'); literal != nil {
					d.expr(literal)
				}
			}
		}
	}
}
