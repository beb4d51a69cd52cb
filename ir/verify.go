package ir

import (
	"errors"
	"fmt"
	"slices"

	"github.com/xacmlc/xacmlc/runtime/xacml"
)

// Verify checks that a tree is well typed and well formed, as the front end and every pass must
// leave it. It shares no code with the type checker.
func Verify(root *Policy) error {
	v := verifier{variables: map[*Variable]bool{}}
	Walk(root, Visitor{Node: v.node, Match: v.match, Expr: v.expr})
	return errors.Join(v.faults...)
}

type verifier struct {
	faults    []error
	variables map[*Variable]bool
}

var boolean = Type{DataType: xacml.TypeBoolean}

func (v *verifier) require(holds bool, pos Pos, what string) {
	if !holds {
		v.faults = append(v.faults, fmt.Errorf("%s: %s", pos, what))
	}
}

func isEffect(d xacml.Decision) bool { return d == xacml.Permit || d == xacml.Deny }

func (v *verifier) node(node Node) {
	pos := node.Head().Pos
	for _, duty := range node.Head().Duties {
		v.require(isEffect(duty.On), duty.Pos, "a duty is for neither Permit nor Deny")
	}
	Expressions(node, func(e Expr) { v.closed(e, nil) })
	switch node := node.(type) {
	case *Rule:
		v.require(isEffect(node.Effect), pos, "a rule's effect is neither Permit nor Deny")
		v.require(node.Condition == nil || node.Condition.Type() == boolean, pos, "a condition is not boolean")
	case *Policy:
		v.require((node.Custom != nil) == (node.Algorithm == HostAlgorithm), pos, "Custom and Algorithm disagree")
		v.require(node.Custom == nil || len(node.Custom.ChildParameters) == len(node.Children), pos, "not every child has parameters")
		v.require(node.IsSet || node.Algorithm != OnlyOneApplicable, pos, "only-one-applicable combines rules")
		for _, child := range node.Children {
			_, isPolicy := child.(*Policy)
			v.require(isPolicy == node.IsSet, child.Head().Pos, "a child is of the wrong kind")
		}
	}
}

func (v *verifier) match(match *Match) {
	_, isDesignator := match.Source.(*Designator)
	_, isSelector := match.Source.(*Selector)
	v.require(isDesignator || isSelector, match.Pos, "a match reads neither a designator nor a selector")
	_, isLiteral := match.Value.(*Literal)
	_, isSet := match.Value.(*Set)
	v.require(isLiteral || (isSet && match.Func.Op == OpEqual), match.Pos, "a match has no constant")
	v.require(match.Func.Result == boolean && takes(match.Func, true, match.Value, match.Source), match.Pos, "a match is ill-typed")
}

func (v *verifier) expr(e Expr) {
	pos := e.Position()
	switch e := e.(type) {
	case *Apply:
		f, want := e.Called(), e.Called().Result
		want.Bag = want.Bag || e.Func.Op == OpMap
		v.require(e.Func.Op.HigherOrder() == (e.Inner != nil) && takes(f, e.Inner != nil, e.Args...) && e.Result == want,
			pos, "a call of "+e.Func.Name+" is ill-typed")
	case *Ref:
		v.require(e.Result == e.Variable.Value.Type(), pos, "a reference has not its variable's type")
		if !v.variables[e.Variable] {
			v.variables[e.Variable] = true
			v.closed(e.Variable.Value, nil)
		}
	case *Quantified:
		domain, body := e.Domain.Type(), e.Body.Type()
		results := [...]Type{ForAny: boolean, ForAll: boolean, Map: {DataType: body.DataType, Bag: true}, Select: domain}
		v.require(domain == Type{DataType: e.Iterator.DataType, Bag: true} && !body.Bag && (e.Quantifier == Map || body == boolean) &&
			e.Result == results[e.Quantifier], pos, "a "+e.Quantifier.String()+" is ill-typed")
	case *In:
		v.require(e.Value.Type().DataType == e.Set.DataType, pos, "a value is tested against a set of another type")
	case *Set:
		for _, value := range e.Values {
			v.require(value.DataType() == e.DataType, pos, "a set holds a value of another type")
		}
	case *Literal, *Designator, *Selector, *IteratorRef:
	}
}

// takes reports whether the arguments fit a function. If each is set, it gets a bag's values one by one.
func takes(f *Function, each bool, args ...Expr) bool {
	if len(args) != len(f.Params) && (!f.Variadic || len(args) < len(f.Params)-1) {
		return false
	}
	for i, arg := range args {
		given, param := arg.Type(), f.Params[min(i, len(f.Params)-1)]
		if param.Bag != (given.Bag && !each) || param.DataType != "" && param.DataType != given.DataType {
			return false
		}
	}
	return true
}

// closed requires that e refers to no iterators but its own and the enclosing ones.
func (v *verifier) closed(e Expr, enclosing []*Iterator) {
	switch e := e.(type) {
	case *IteratorRef:
		v.require(slices.Contains(enclosing, e.Iterator), e.Pos, "an iterator is used outside its quantified expression")
	case *Quantified:
		v.closed(e.Domain, enclosing)
		v.closed(e.Body, append(slices.Clip(enclosing), e.Iterator))
	default:
		for _, operand := range Operands(e) {
			v.closed(operand, enclosing)
		}
	}
}
