package opt

import (
	"slices"

	"github.com/xacmlc/xacmlc/compiler/internal/analysis"
	"github.com/xacmlc/xacmlc/compiler/internal/interp"
	"github.com/xacmlc/xacmlc/compiler/internal/plan"
	"github.com/xacmlc/xacmlc/internal/text/diag"
	"github.com/xacmlc/xacmlc/ir"
	"github.com/xacmlc/xacmlc/runtime/impl"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

// The fold pass does constant folding and propagation, and simplifies boolean operators:
//
//	integer-add(1, 2)          3
//	and(true, a, and(b, c))    and(a, b, c)
//	not(not(a))                a

// maxFolded is the most text, in bytes, that a computed constant may have. Variables that each
// double the next would otherwise fill the output.
const maxFolded = 16 << 10

// folder computes constants with the interpreter, and leaves in place what fails.
type folder struct {
	warnings []diag.Diagnostic
	budget   copyBudget
}

func fold(p *plan.Plan) { p.Root = new(folder).run(p.Root) }

// Warnings reports the constant expressions, and the policy sets, that are Indeterminate whenever they are evaluated.
func Warnings(program *ir.Program) []diag.Diagnostic {
	var f folder
	f.run(program.Root)
	for _, p := range analysis.Nodes[*ir.Policy](program.Root) {
		if analysis.Miscounted(p) {
			f.warn(p.Pos, "%s takes two or three children, not %d, so this policy set is always Indeterminate", p.AlgorithmName(), len(p.Children))
		}
	}
	return f.warnings
}

func (f *folder) warn(pos diag.Pos, format string, args ...any) {
	f.warnings = append(f.warnings, diag.Warningf(pos, "constant-fails", format, args...))
}

func (f *folder) run(root *ir.Policy) *ir.Policy {
	f.budget = copyBudget{}
	return (&rewriter{after: f.expr}).run(root)
}

func (f *folder) expr(e, _ ir.Expr) ir.Expr {
	switch e := e.(type) {
	case *ir.Ref:
		if analysis.IsConstant(e.Variable.Value) && f.budget.allow(e.Variable.Value) {
			return e.Variable.Value
		}
	case *ir.Apply:
		if e.Func.Op == ir.OpAnd || e.Func.Op == ir.OpOr {
			return simplifyLogic(e)
		}
		if inner, ok := negated(e); ok {
			if twice, ok := negated(inner); ok {
				return twice
			}
		}
		if foldable(e) {
			return f.compute(e)
		}
	default:
	}
	return e
}

func negated(e ir.Expr) (ir.Expr, bool) {
	if call, ok := e.(*ir.Apply); ok && call.Func.Op == ir.OpNot {
		return call.Args[0], true
	}
	return nil, false
}

// simplifyLogic flattens and and or, and drops the arguments that cannot matter. Those before an
// absorbing constant (false for and, true for or) stay, since they may fail.
func simplifyLogic(call *ir.Apply) ir.Expr {
	absorbing := call.Func.Op == ir.OpOr
	var args []ir.Expr
	for _, arg := range call.Args {
		if nested, ok := arg.(*ir.Apply); ok && nested.Func.Op == call.Func.Op {
			args = append(args, nested.Args...)
		} else if !analysis.IsBoolean(arg, !absorbing) {
			args = append(args, arg)
		}
		if len(args) > 0 && analysis.IsBoolean(args[len(args)-1], absorbing) {
			break
		}
	}
	switch len(args) {
	case 0:
		return &ir.Literal{At: call.At, Value: xacml.BooleanValue(!absorbing)}
	case 1:
		return args[0]
	}
	call.Args = args
	return call
}

func foldable(call *ir.Apply) bool {
	if call.Func.Purity != ir.Pure || call.Called().Purity != ir.Pure {
		return false
	}
	for _, arg := range call.Args {
		values, ok := analysis.ConstantValues(arg)
		// The default time zone is an option of the engine, not known yet.
		if !ok || (call.Func.Op != ir.OpBag && slices.ContainsFunc(values, impl.Zoneless)) {
			return false
		}
	}
	return true
}

func (f *folder) compute(call *ir.Apply) ir.Expr {
	result, failure := interp.Constant(call)
	if !failure.OK() {
		f.warn(call.Pos, "this expression is always Indeterminate: %s", failure.Message())
		return call
	}
	values := result.Slice()
	if call.Func.Op != ir.OpBag && !roundTrips(values) {
		return call
	}
	if call.Result.Bag {
		return &ir.Set{At: call.At, DataType: call.Result.DataType, Values: values}
	}
	return &ir.Literal{At: call.At, Value: values[0]}
}

// roundTrips reports whether the values can be written as short text and parsed back, as generated code does.
func roundTrips(values []xacml.Value) bool {
	size := 0
	for _, value := range values {
		text := value.String()
		if size += len(text) + 1; size > maxFolded {
			return false
		}
		switch value.Kind() {
		case xacml.KindString, xacml.KindAnyURI, xacml.KindXPathExpression, xacml.KindCustom:
		default:
			if again, err := xacml.ParseValue(value.DataType(), text); err != nil || again.String() != text {
				return false
			}
		}
	}
	return true
}
