package ir

import (
	"strings"

	"github.com/xacmlc/xacmlc/internal/text/shortname"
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
	// swapped is set if the second argument is written first.
	swapped bool
}

var operators = map[Op]operator{
	OpEqual:              {text: "==", level: comparison},
	OpLess:               {text: "<", level: comparison},
	OpLessOrEqual:        {text: "<=", level: comparison},
	OpGreater:            {text: ">", level: comparison},
	OpGreaterOrEqual:     {text: ">=", level: comparison},
	OpEqualIgnoreCase:    {text: "equals-ignoring-case", level: comparison},
	OpIsIn:               {text: "in", level: comparison},
	OpAtLeastOneMemberOf: {text: "overlaps", level: comparison},
	OpSubset:             {text: "subset-of", level: comparison},
	OpStartsWith:         {text: "starts-with", level: comparison, swapped: true},
	OpEndsWith:           {text: "ends-with", level: comparison, swapped: true},
	OpContains:           {text: "contains", level: comparison, swapped: true},
	OpRegexpMatch:        {text: "matches", level: comparison, swapped: true},
	OpAdd:                {text: "+", level: sum},
	OpConcatenate:        {text: "+", level: sum},
	OpSubtract:           {text: "-", level: sum},
	OpMultiply:           {text: "*", level: product},
	OpDivide:             {text: "/", level: product},
	OpMod:                {text: "mod", level: product},
}

func (w *writer) apply(call *Apply, outer level) {
	operation := call.Func.Op
	op, isOperator := operators[operation]
	switch {
	case w.Calls:
		w.plainCall(call)
	case isJunction(call):
		w.chain(call.Args, operator{text: call.Func.Name}, outer)
	case call.Inner != nil:
		w.higherOrder(call, outer)
	case isOperator && op.level == comparison:
		w.compare(operation, operand{value: call.Args[0]}, operand{value: call.Args[1]}, outer)
	case isOperator && len(call.Args) > 1 && call.Result.Kind() != xacml.KindAnyURI:
		w.chain(call.Args, op, outer)
	case operation == OpBag:
		w.list("[", call.Args, "]")
	case operation == OpBagSize:
		w.list("size(", call.Args, ")")
	case operation == OpOneAndOnly:
		w.list("one(", call.Args, ")")
	case operation >= OpQueryITQL && operation <= OpQueryOQL && len(call.Args) > 1:
		w.list(shortname.Word(call.Func.Name)+"(", w.queryOnOneLine(call.Args), ")")
	default:
		w.list(shortname.Word(call.Func.Name)+"(", call.Args, ")")
	}
}

func (w *writer) plainCall(call *Apply) {
	if w.write(shortname.Word(call.Func.Name)); call.Inner != nil {
		w.write("[", shortname.Word(call.Inner.Name), "]")
	}
	if w.CallNote != nil {
		w.write(w.CallNote(call.Called(), call.Args))
	}
	w.list("(", call.Args, ")")
}

func (w *writer) list(open string, args []Expr, end string) {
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
func (w *writer) chain(args []Expr, op operator, outer level) {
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
	value      Expr
	quantifier string
}

func (w *writer) compare(operation Op, left, right operand, outer level) {
	defer w.bracket(comparison < outer && !w.Calls)()
	op := operators[operation]
	_, leftIsLiteral := left.value.(*Literal)
	_, rightIsLiteral := right.value.(*Literal)
	switch mirror, mirrors := operation.Mirror(); {
	case operation == OpEqual && left.quantifier == "" && right.quantifier == "any":
		op.text, right.quantifier = "in", ""
	case op.swapped:
		left, right = right, left
	case mirrors && leftIsLiteral && !rightIsLiteral:
		op, left, right = operators[mirror], right, left
	}
	w.operand(left)
	w.write(" ", op.text, " ")
	w.operand(right)
}

func (w *writer) operand(o operand) {
	if o.quantifier == "" {
		w.expr(o.value, sum)
	} else {
		w.list(o.quantifier+"(", []Expr{o.value}, ")")
	}
}

// higherOrder uses any() and all() where the order of the quantifiers does not matter.
func (w *writer) higherOrder(call *Apply, outer level) {
	quantifier := ""
	switch call.Func.Op {
	case OpAnyOf, OpAnyOfAny:
		quantifier = "any"
	case OpAllOf, OpAllOfAll:
		quantifier = "all"
	}
	if quantifier == "" || operators[call.Inner.Op].level != comparison || len(call.Args) != 2 {
		w.list(call.Func.Name+"("+shortname.Word(call.Inner.Name)+", ", call.Args, ")")
		return
	}
	var sides [2]operand
	for i, arg := range call.Args {
		if sides[i].value = arg; arg.Type().Bag {
			sides[i].quantifier = quantifier
		}
	}
	w.compare(call.Inner.Op, sides[0], sides[1], outer)
}

// queryOnOneLine returns the arguments with the query's layout dropped. Where room is short, only
// the start of the query is kept, so that the values after it can be seen.
func (w *writer) queryOnOneLine(args []Expr) []Expr {
	query, ok := args[1].(*Literal)
	if !ok {
		return args
	}
	const shortWords = 2
	words := strings.Fields(w.clip(query.Value.String()))
	if w.Width > 0 && len(words) > shortWords {
		words = append(words[:shortWords], "…")
	}
	return append([]Expr{args[0], &Literal{Value: xacml.StringValue(strings.Join(words, " "))}}, args[2:]...)
}
