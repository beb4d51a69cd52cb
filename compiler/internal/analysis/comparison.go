package analysis

import "github.com/xacmlc/xacmlc/ir"

// Comparison is a test of an expression against constants. It holds if "constant Op value" does for
// some value of Constant and some value of Subject. It fails only if Subject does. For example:
//
//	integer-greater-than(one(level), 3)     3 < one(level)
//	string-is-in("admin", role)             "admin" == role
//	any-of[string-starts-with]("/a", path)  "/a" starts path
type Comparison struct {
	// Op is OpEqual, an order, or OpStartsWith.
	Op                ir.Op
	Constant, Subject ir.Expr
}

// Compares reports whether op can be that of a [Comparison].
func Compares(op ir.Op) bool {
	return op >= ir.OpEqual && op <= ir.OpGreaterOrEqual || op == ir.OpStartsWith
}

// ComparisonOf returns the comparison that e is. If resolve is not nil, it replaces e and each of
// its operands first, as [Definition] does to look through variables.
func ComparisonOf(e ir.Expr, resolve func(ir.Expr) ir.Expr) (Comparison, bool) {
	if resolve == nil {
		resolve = func(e ir.Expr) ir.Expr { return e }
	}
	if in, ok := resolve(e).(*ir.In); ok {
		return Comparison{ir.OpEqual, in.Set, in.Value}, true
	}
	call, ok := resolve(e).(*ir.Apply)
	if !ok || len(call.Args) != 2 {
		return Comparison{}, false
	}
	c := Comparison{call.Func.Op, resolve(call.Args[0]), resolve(call.Args[1])}
	switch {
	case c.Op == ir.OpIsIn, c.Op == ir.OpAtLeastOneMemberOf, c.Op == ir.OpAnyOfAny && call.Inner.Op == ir.OpEqual:
		c.Op = ir.OpEqual
	case c.Op == ir.OpAnyOf:
		c.Op = call.Inner.Op
	}
	if !IsConstant(c.Constant) {
		c.Op, ok = c.Op.Mirror()
		c.Constant, c.Subject = c.Subject, c.Constant
	}
	return c, ok && Compares(c.Op) && IsConstant(c.Constant)
}

// Definition returns what an expression stands for: itself, or the value of the variable that it names.
func Definition(e ir.Expr) ir.Expr {
	for {
		ref, ok := e.(*ir.Ref)
		if !ok {
			return e
		}
		e = ref.Variable.Value
	}
}

// Conjuncts returns the tests that a condition makes in turn, all of which must be true.
func Conjuncts(condition ir.Expr) []ir.Expr {
	if condition == nil {
		return nil
	}
	if and, ok := condition.(*ir.Apply); ok && and.Func.Op == ir.OpAnd {
		return and.Args
	}
	return []ir.Expr{condition}
}
