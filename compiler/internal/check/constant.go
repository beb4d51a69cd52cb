package check

// A constant pattern or query is compiled here, so that a mistake in it is an error with a position,
// and not an Indeterminate at every decision:
//
//	string-regexp-match("a(b", $name)    the error points at the parenthesis

import (
	"github.com/xacmlc/xacmlc/compiler/internal/function"
	"github.com/xacmlc/xacmlc/ir"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

// constantArg identifies a constant argument. Equal ones are compiled once.
type constantArg struct {
	function *ir.Function
	argCount int
	text     string
}

// literal returns the literal that a checked expression is or names, or nil.
func (s *Scope) literal(e ir.Expr) *ir.Literal {
	if ref, ok := e.(*ir.Ref); ok {
		return s.variables[ref.Variable.ID].literal
	}
	literal, _ := e.(*ir.Literal)
	return literal
}

// checkConstant compiles the argument that a function prepares, if it is a literal.
func (s *Scope) checkConstant(f *ir.Function, args []ir.Expr) {
	prepare := function.PreparationOf(f)
	if prepare == nil || prepare.Arg >= len(args) {
		return
	}
	literal := s.literal(args[prepare.Arg])
	if literal == nil || literal.Value.Kind() == xacml.KindXPathExpression {
		return // a path was checked when it was read
	}
	key := constantArg{f, len(args), literal.Value.String()}
	err, known := s.compiled[key]
	if !known {
		_, err = prepare.Bind(literal.Value, len(args))
		s.compiled[key] = err
	}
	if err != nil {
		s.Errorf(s.source.ErrorPos(literal, err), "invalid-constant", "%s: %v", f.Name, err)
	}
}

// upgradeXPath turns a call of a 1.0 XPath function on literal strings into that of its 3.0
// successor on xpathExpressions, which keep their namespaces. Any other call stays as it is.
func (s *Scope) upgradeXPath(f *ir.Function, args ...ir.Expr) *ir.Function {
	if !function.IsLegacyXPath(f) {
		return f
	}
	var paths []*ir.Literal
	for _, arg := range args {
		if literal, ok := arg.(*ir.Literal); ok && literal.Value.Kind() == xacml.KindString {
			paths = append(paths, literal)
		} else if arg.Type().Kind() != xacml.KindXPathExpression {
			return f
		}
	}
	for _, literal := range paths {
		literal.Value = s.source.Path(literal).Value()
	}
	return function.For(f.Op, xacml.TypeXPathExpression)
}
