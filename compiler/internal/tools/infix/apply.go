package infix

import (
	"strings"

	"github.com/xacmlc/xacmlc/internal/function"
	"github.com/xacmlc/xacmlc/internal/ir"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

// level is how tightly an operator binds. An and inside an or is always bracketed.
type level uint8

const (
	loosest level = iota
	comparison
	sum
	product
	tightest
)

// operator is how a function of two or more arguments is written between them.
type operator struct {
	text  string
	level level
	// mirror is the operator for swapped arguments, if there is one.
	mirror string
	// swapped is set if the second argument is written first.
	swapped bool
}

// operators is keyed by a function's name without its data type.
var operators = map[string]operator{
	"equal":                      {text: "==", level: comparison, mirror: "=="},
	"less-than":                  {text: "<", level: comparison, mirror: ">"},
	"less-than-or-equal":         {text: "<=", level: comparison, mirror: ">="},
	"greater-than":               {text: ">", level: comparison, mirror: "<"},
	"greater-than-or-equal":      {text: ">=", level: comparison, mirror: "<="},
	"equal-ignore-case":          {text: "equals-ignoring-case", level: comparison, mirror: "equals-ignoring-case"},
	"is-in":                      {text: "in", level: comparison},
	"at-least-one-member-of":     {text: "overlaps", level: comparison},
	"subset":                     {text: "subset-of", level: comparison},
	"starts-with":                {text: "starts-with", level: comparison, swapped: true},
	"ends-with":                  {text: "ends-with", level: comparison, swapped: true},
	"contains":                   {text: "contains", level: comparison, swapped: true},
	"regexp-match":               {text: "matches", level: comparison, swapped: true},
	"string-match":               {text: "matches", level: comparison, swapped: true},
	"add":                        {text: "+", level: sum},
	"add-dayTimeDuration":        {text: "+", level: sum},
	"add-yearMonthDuration":      {text: "+", level: sum},
	"concatenate":                {text: "+", level: sum},
	"subtract":                   {text: "-", level: sum},
	"subtract-dayTimeDuration":   {text: "-", level: sum},
	"subtract-yearMonthDuration": {text: "-", level: sum},
	"multiply":                   {text: "*", level: product},
	"divide":                     {text: "/", level: product},
	"mod":                        {text: "mod", level: product},
}

// Operation returns the name of a standard function without its data type, such as "is-in". It is
// empty for a function of the host or the store.
func Operation(f *function.Function) string {
	if f.Host != nil || f.Purity != function.Pure || f.Form != function.Strict {
		return ""
	}
	if _, operation, typed := strings.Cut(f.Name, "-"); typed {
		return operation
	}
	return f.Name
}

func (w *writer) apply(call *ir.Apply, outer level) {
	operation := Operation(call.Func)
	op, isOperator := operators[operation]
	switch {
	case isJunction(call):
		w.chain(call.Args, operator{text: call.Func.Name}, outer)
	case call.Inner != nil:
		w.higherOrder(call, outer)
	case isOperator && op.level == comparison:
		w.compare(op, operand{Expr: call.Args[0]}, operand{Expr: call.Args[1]}, outer)
	case isOperator && len(call.Args) > 1:
		w.chain(call.Args, op, outer)
	case operation == "bag":
		w.list("[", call.Args, "]")
	case operation == "bag-size":
		w.list("size(", call.Args, ")")
	case operation == "one-and-only":
		w.list("one(", call.Args, ")")
	case strings.HasPrefix(call.Func.Name, "query:") && len(call.Args) > 1:
		w.list(Word(call.Func.Name)+"(", w.queryOnOneLine(call.Args), ")")
	default:
		w.list(Word(call.Func.Name)+"(", call.Args, ")")
	}
}

func (w *writer) list(open string, args []ir.Expr, end string) {
	w.write(open)
	for i := 0; i < len(args) && !w.full(); i++ {
		if i > 0 {
			w.write(", ")
		}
		w.expr(args[i], loosest)
	}
	w.write(end)
}

// chain writes an operator that associates to the left.
func (w *writer) chain(args []ir.Expr, op operator, outer level) {
	defer w.bracket(op.level < outer)()
	for i := 0; i < len(args) && !w.full(); i++ {
		if i > 0 {
			w.write(" ", op.text, " ")
			w.expr(args[i], op.level+1)
		} else {
			w.expr(args[i], max(op.level, comparison))
		}
	}
}

func (w *writer) bracket(needed bool) (end func()) {
	if !needed {
		return func() {}
	}
	w.write("(")
	return func() { w.write(")") }
}

// operand is one side of a comparison, which for a bag says whether any or all values count.
type operand struct {
	ir.Expr
	quantifier string
}

func (w *writer) compare(op operator, left, right operand, outer level) {
	defer w.bracket(comparison < outer)()
	switch {
	case op.text == "==" && left.quantifier == "" && right.quantifier == "any":
		op.text, right.quantifier = "in", ""
	case op.swapped:
		left, right = right, left
	case op.mirror != "" && ir.IsConstant(left.Expr) && !ir.IsConstant(right.Expr):
		op.text, left, right = op.mirror, right, left
	}
	w.operand(left)
	w.write(" ", op.text, " ")
	w.operand(right)
}

func (w *writer) operand(o operand) {
	if o.quantifier == "" {
		w.expr(o.Expr, sum)
	} else {
		w.list(o.quantifier+"(", []ir.Expr{o.Expr}, ")")
	}
}

// higherOrder uses any() and all() where the order of the quantifiers does not matter.
func (w *writer) higherOrder(call *ir.Apply, outer level) {
	quantifier := ""
	switch call.Func.Form {
	case function.AnyOf, function.AnyOfAny:
		quantifier = "any"
	case function.AllOf, function.AllOfAll:
		quantifier = "all"
	}
	op := operators[Operation(call.Inner)]
	if quantifier == "" || op.level != comparison || len(call.Args) != 2 {
		w.list(call.Func.Name+"("+Word(call.Inner.Name)+", ", call.Args, ")")
		return
	}
	var sides [2]operand
	for i, arg := range call.Args {
		if sides[i].Expr = arg; arg.Type().Bag {
			sides[i].quantifier = quantifier
		}
	}
	w.compare(op, sides[0], sides[1], outer)
}

// queryOnOneLine returns the arguments with the query's layout dropped. Where room is short, only
// the start of the query is kept, so that the values after it can be seen.
func (w *writer) queryOnOneLine(args []ir.Expr) []ir.Expr {
	query, ok := args[1].(*ir.Literal)
	if !ok {
		return args
	}
	const shortWords = 2
	words := strings.Fields(w.clip(query.Value.String()))
	if w.Width > 0 && len(words) > shortWords {
		words = append(words[:shortWords], "…")
	}
	return append([]ir.Expr{args[0], &ir.Literal{Value: xacml.StringValue(strings.Join(words, " "))}}, args[2:]...)
}
