package check

import (
	"errors"
	"slices"

	"github.com/xacmlc/xacmlc/compiler/internal/function"
	"github.com/xacmlc/xacmlc/internal/text/diag"
	"github.com/xacmlc/xacmlc/ir"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

var boolean = ir.Type{DataType: xacml.TypeBoolean}

// Invalid returns a stand-in, with no type, for an expression whose error was reported.
func Invalid(pos diag.Pos) ir.Expr { return &ir.Apply{At: ir.At{Pos: pos}} }

func typed(e ir.Expr) bool { return e.Type().DataType != "" }

// Check types the variables, conditions and assignments of a policy and of its rules.
func (s *Scope) Check(policy *ir.Policy) {
	for _, v := range policy.Variables {
		s.checkVariable(s.variables[v.ID], 0)
	}
	s.checkDuties(policy.Duties)
	for _, child := range policy.Children {
		rule, ok := child.(*ir.Rule)
		if !ok {
			continue
		}
		s.checkDuties(rule.Duties)
		if c := rule.Condition; c != nil {
			if s.check(c, 0); typed(c) && c.Type() != boolean {
				s.Errorf(c.Position(), "type", "a condition must be a boolean, not %s%s", c.Type(), s.suggestType(c, boolean))
			}
		}
	}
}

func (s *Scope) checkDuties(duties []*ir.Duty) {
	for _, duty := range duties {
		for _, assignment := range duty.Assignments {
			s.check(assignment.Value, 0)
		}
	}
}

// check types an expression that stands depth levels down, and returns its height.
func (s *Scope) check(e ir.Expr, depth int) (height int) {
	if s.withinDepth(e, depth+1) {
		switch e := e.(type) {
		case *ir.Apply:
			for _, arg := range e.Args {
				height = max(height, s.check(arg, depth+1))
			}
			s.checkCall(e)
		case *ir.Ref:
			height = s.checkReference(e, depth)
		case *ir.Quantified:
			height = s.checkQuantified(e, depth)
		default:
		}
	}
	s.withinDepth(e, height+1)
	return height + 1
}

func (s *Scope) withinDepth(e ir.Expr, depth int) bool {
	if depth > MaxExpressionDepth && !s.tooDeep {
		s.tooDeep = true
		s.Errorf(e.Position(), "limit", "expressions and their variables nest deeper than the limit of %d", MaxExpressionDepth)
	}
	return !s.tooDeep
}

func (s *Scope) checkCall(call *ir.Apply) {
	types := make([]ir.Type, len(call.Args))
	if call.Func == nil || slices.ContainsFunc(call.Args, func(arg ir.Expr) bool { return !typed(arg) }) {
		return
	}
	call.Func = s.upgradeXPath(call.Func, call.Args...)
	for i, arg := range call.Args {
		types[i] = arg.Type()
	}
	result, err := function.Check(call.Func, call.Inner, types, s.wording.FunctionArg)
	if err != nil {
		s.callError(err, call.Pos, call.Args)
		return
	}
	call.Result = result
	s.checkConstant(call.Called(), call.Args)
}

// callError reports a type error at the argument that it is about, or else at the call.
func (s *Scope) callError(err error, pos diag.Pos, args []ir.Expr) {
	if about, ok := errors.AsType[*function.ArgError](err); ok && about.Index != function.InnerArg {
		if s.retypeLiterals(about, args) {
			return
		}
		pos = args[about.Index].Position()
	}
	s.Errorf(pos, "type", "%v", err)
}

// CheckMatch types a match of a target. It uses no variables, so it need not wait for the end of its policy.
func (s *Scope) CheckMatch(match *ir.Match) {
	if match.Func == nil || !typed(match.Value) || !typed(match.Source) {
		return
	}
	if !match.Func.Op.Strict() {
		s.Errorf(match.Pos, "type", "%s cannot be %s: it must compare two single values", match.Func.Name, s.wording.MatchFunction)
		return
	}
	match.Func = s.upgradeXPath(match.Func, match.Value, match.Source)
	result, err := function.Check(match.Func, nil, []ir.Type{match.Value.Type(), {DataType: match.Source.Type().DataType}}, s.wording.FunctionArg)
	switch {
	case err != nil:
		s.callError(err, match.Pos, []ir.Expr{match.Value, match.Source})
	case result != boolean:
		s.Errorf(match.Pos, "type", "%s cannot be %s: it returns %s, not boolean", match.Func.Name, s.wording.MatchFunction, result)
	default:
		s.checkConstant(match.Func, []ir.Expr{match.Value, match.Source})
	}
}
