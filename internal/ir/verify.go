package ir

import (
	"errors"
	"fmt"
	"slices"

	"github.com/xacmlc/xacmlc/internal/function"
	"github.com/xacmlc/xacmlc/internal/text/diag"
	"github.com/xacmlc/xacmlc/runtime/impl"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

// Verify checks the invariants that the front end and every pass must keep.
func Verify(program *Program) error {
	v := verifier{variables: map[*Variable]bool{}}
	Walk(program.Root, Visitor{Node: v.node, Match: v.match, Expr: v.expr})
	return errors.Join(v.faults...)
}

type verifier struct {
	faults    []error
	variables map[*Variable]bool
}

var boolean = function.Type{DataType: xacml.TypeBoolean}

func (v *verifier) require(holds bool, pos diag.Pos, what string) {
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
		v.require((node.Custom != nil) == (node.Algorithm == impl.CustomAlgorithm), pos, "Custom and Algorithm disagree")
		v.require(node.Custom == nil || len(node.Custom.ChildParameters) == len(node.Children), pos, "not every child has parameters")
		v.require(node.Guards == nil || len(node.Guards) == len(node.Children), pos, "not every child has guards")
		v.require(node.IsSet || node.Algorithm != impl.OnlyOneApplicable, pos, "only-one-applicable combines rules")
		v.require(node.Guards == nil || !node.Positional(), pos, "an index could skip a child whose place matters")
		for _, child := range node.Children {
			_, isPolicy := child.(*Policy)
			v.require(isPolicy == node.IsSet, child.Head().Pos, "a child is of the wrong kind")
		}
	}
}

func (v *verifier) match(match *Match) {
	switch match.Source.(type) {
	case *Designator, *Selector:
	default:
		v.require(false, match.Pos, "a match reads neither a designator nor a selector")
	}
	_, isLiteral := match.Value.(*Literal)
	_, isSet := match.Value.(*Set)
	v.require(isLiteral || (isSet && match.Func.Relation == function.Equal), match.Pos, "a match has no constant")
	v.require(match.Bound == nil || match.Func.Prepare != nil, match.Pos, "a match is bound without a preparation")
	result, err := match.Func.Check(nil, []function.Type{
		{DataType: match.Value.Type().DataType}, {DataType: match.Source.Type().DataType},
	})
	v.require(err == nil && result == boolean, match.Pos, "a match is ill-typed")
}

func (v *verifier) expr(e Expr) {
	pos := e.Position()
	switch e := e.(type) {
	case *Apply:
		types := make([]function.Type, len(e.Args))
		for i, arg := range e.Args {
			types[i] = arg.Type()
		}
		result, err := e.Func.Check(e.Inner, types)
		v.require(err == nil && result == e.Result, pos, "a call of "+e.Func.Name+" is ill-typed")
		v.require(e.Bound == nil || e.Called().Prepare != nil, pos, "a call is bound without a preparation")
	case *Ref:
		v.require(e.Result == e.Variable.Value.Type(), pos, "a reference has not its variable's type")
		if !v.variables[e.Variable] {
			v.variables[e.Variable] = true
			v.closed(e.Variable.Value, nil)
		}
	case *Quantified:
		domain, body := e.Domain.Type(), e.Body.Type()
		v.require(domain == function.Type{DataType: e.Iterator.DataType, Bag: true} && !body.Bag && (e.Quantifier == Map || body == boolean) &&
			e.Result == e.Quantifier.ResultOf(domain, body), pos, "a "+e.Quantifier.String()+" is ill-typed")
	case *In:
		v.require(e.Value.Type().DataType == e.Set.DataType, pos, "a value is tested against a set of another type")
	case *Set:
		for _, value := range e.Values {
			v.require(value.DataType() == e.DataType, pos, "a set holds a value of another type")
		}
	}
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
