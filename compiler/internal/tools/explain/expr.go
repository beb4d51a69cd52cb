package explain

// The steps of an expression are its value and, below that, the operands that decided it. An
// attribute or variable is printed once, and a literal never, since the text shows it:
//
//	condition subject.age >= 18 and subject.role == "editor": false
//	└─ subject.age >= 18: false
//	   └─ subject.age = 17

import (
	"fmt"
	"slices"
	"strings"

	"github.com/xacmlc/xacmlc/compiler/internal/analysis"
	"github.com/xacmlc/xacmlc/ir"
	"github.com/xacmlc/xacmlc/permstore/itql"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

// maxExpressionDepth is how deep into an expression, through its variables, an explanation goes.
const maxExpressionDepth = 200

// exprContext is the state of explaining one target, condition or duty.
type exprContext struct {
	depth int
	// brief is set for a near miss, which shows only what it read, and no triples.
	brief bool
	// printed holds the attributes and variables whose values have been printed.
	printed map[printedName]bool
	// sought holds the values that the enclosing test looks for in a bag.
	sought []xacml.Value
}

// printedName is an attribute or a variable.
type printedName struct {
	name     xacml.AttributeName
	failed   bool
	variable *ir.Variable
}

func newExprContext() exprContext { return exprContext{printed: map[printedName]bool{}} }

// first reports whether an attribute or variable is printed for the first time.
func (s exprContext) first(name printedName) bool {
	printed := s.printed[name]
	s.printed[name] = true
	return !printed
}

// test explains a condition.
func (b *builder) test(e ir.Expr, s exprContext) *Step {
	s.printed[printedName{variable: variableOf(e)}] = false
	if b.plainAttribute(e) == nil && !isLiteral(e) {
		return b.exprSteps(e, s)[0].at(e.Position())
	}
	return b.withValue(&Step{Text: b.printer.Expr(e), Steps: b.exprSteps(e, s)}, e).at(e.Position())
}

func variableOf(e ir.Expr) *ir.Variable {
	if ref, ok := e.(*ir.Ref); ok {
		return ref.Variable
	}
	return nil
}

// exprSteps returns the step for the value of an expression. It is left out if the expression was not
// evaluated, or if the reader can see its value already.
func (b *builder) exprSteps(e ir.Expr, s exprContext) []*Step {
	o, seen := b.observed(e)
	if _, isIterator := e.(*ir.IteratorRef); !seen || isIterator || isLiteral(e) {
		return nil
	}
	if s.depth++; s.depth > maxExpressionDepth {
		return []*Step{{Kind: KindNote, Text: "deeper steps are not shown"}}
	}
	if designator := b.plainAttribute(e); designator != nil {
		if !s.first(printedName{name: designator.Name, failed: !o.failure.OK()}) {
			return nil
		}
		return []*Step{b.attribute(designator)}
	}
	if ref, ok := e.(*ir.Ref); ok {
		designator := b.plainAttribute(ref.Variable.Value)
		if !s.first(printedName{variable: ref.Variable}) || s.brief && designator != nil && o.failure.OK() && s.depth > 1 && !s.first(printedName{name: designator.Name}) {
			return nil
		}
		return []*Step{b.variable(ref, s)}
	}
	step := b.withValue(&Step{Kind: KindExpression, Text: b.printer.Expr(e)}, e).at(e.Position())
	if call, ok := e.(*ir.Apply); ok {
		if step.add(b.operandsOf(call, s)...); !b.all && step.Result == "" && isEvident(call) {
			return step.Steps
		}
		if !s.brief {
			step.add(b.triples(call, s)...)
		}
	}
	if loop, ok := e.(*ir.Quantified); ok {
		step.add(b.exprSteps(loop.Domain, s)...)
		step.add(b.lastIteration(loop, s)...)
	}
	if !slices.ContainsFunc(ir.Operands(e), func(operand ir.Expr) bool { return !b.exprs[operand].failure.OK() }) {
		step.Error = o.failure.Message()
	}
	return []*Step{step}
}

// lastIteration shows the value that settled a quantified expression, and the body for that value.
// If no one value did, it shows the attributes and variables that the body read.
func (b *builder) lastIteration(loop *ir.Quantified, s exprContext) []*Step {
	body, seen := b.observed(loop.Body)
	t := body.truth()
	if !seen || t.failure.OK() && (loop.Quantifier != ir.ForAny || !t.holds) && (loop.Quantifier != ir.ForAll || t.holds) {
		return b.invariants(loop.Body, s)
	}
	value := b.iterators[loop.Iterator]
	step := &Step{
		Kind: KindVariable, ID: loop.Iterator.ID, Text: b.printer.Expr(&ir.IteratorRef{Iterator: loop.Iterator}),
		Values: []string{value.String()}, Count: 1, shown: b.printer.Value(value),
	}
	return append([]*Step{step}, b.exprSteps(loop.Body, s)...)
}

func (b *builder) invariants(e ir.Expr, s exprContext) (steps []*Step) {
	operands := ir.Operands(e)
	if len(operands) == 0 {
		return b.exprSteps(e, s)
	}
	for i := 0; i < len(operands) && len(steps) < b.operands; i++ {
		steps = append(steps, b.invariants(operands[i], s)...)
	}
	return steps
}

// isEvident reports whether a call's value is plain to see from that of its argument.
func isEvident(call *ir.Apply) bool {
	op := call.Called().Op
	return op == ir.OpFromString || op == ir.OpToString || op == ir.OpBagSize || op == ir.OpOneAndOnly
}

// isLiteral reports whether e is a literal or a bag of literals.
func isLiteral(e ir.Expr) bool {
	if call, ok := e.(*ir.Apply); ok && call.Func.Op == ir.OpBag {
		return !slices.ContainsFunc(call.Args, func(arg ir.Expr) bool { return !analysis.IsConstant(arg) })
	}
	return analysis.IsConstant(e)
}

// plainAttribute returns the designator if e is one, or takes its only value without a failure of its own.
func (b *builder) plainAttribute(e ir.Expr) *ir.Designator {
	if call, ok := e.(*ir.Apply); ok && call.Func.Op == ir.OpOneAndOnly && b.exprs[e].failure == b.exprs[call.Args[0]].failure {
		e = call.Args[0]
	}
	designator, _ := e.(*ir.Designator)
	return designator
}

// withValue gives a step the value of an expression.
func (b *builder) withValue(step *Step, e ir.Expr) *Step {
	o, _ := b.observed(e)
	if !o.failure.OK() || e.Type() == (ir.Type{DataType: xacml.TypeBoolean}) {
		step.Result = o.truth().String()
		return step
	}
	step.Values, step.Count = []string{}, len(o.values)
	var texts []string
	for _, value := range o.values[:min(len(o.values), b.values)] {
		step.Values, texts = append(step.Values, value.String()), append(texts, b.printer.Value(value))
	}
	if hidden := len(o.values) - len(texts); hidden > 0 {
		texts = append(texts, fmt.Sprintf("and %d more", hidden))
	}
	if step.shown = strings.Join(texts, ", "); len(o.values) != 1 || e.Type().Bag && step.Kind != KindAttribute {
		step.shown = "[" + step.shown + "]"
	}
	return step
}

func (b *builder) attribute(designator *ir.Designator) *Step {
	name := Attribute(designator.Name)
	step := &Step{Kind: KindAttribute, Text: b.explainer.names.Attribute(designator.Name), Attribute: &name}
	switch o := b.exprs[designator]; {
	case len(o.values) > 0:
		b.withValue(step, designator)
	case o.failure.OK():
		step.Result, step.Note = "missing", b.hint(designator.Name)
	case o.failure.Code() == xacml.StatusMissingAttribute:
		step.Result, step.Note, step.Error = "missing", b.hint(designator.Name), "it must be present"
	default:
		step.Result, step.Error = xacml.Indeterminate.String(), o.failure.Message()
	}
	return step
}

func (b *builder) variable(ref *ir.Ref, s exprContext) *Step {
	step := b.withValue(&Step{Kind: KindVariable, ID: ref.Variable.ID, Text: b.printer.Expr(ref)}, ref).at(ref.Variable.Pos)
	definition := ref.Variable.Value
	switch designator := b.plainAttribute(definition); {
	case designator != nil && step.Count > 0 && !b.all:
		name := Attribute(designator.Name)
		step.Attribute, step.Text = &name, step.Text+" = "+b.explainer.names.Attribute(designator.Name)
	case b.variables[ref.Variable]:
		step.Repeated = true
	default:
		b.variables[ref.Variable] = true
		step.add(b.exprSteps(definition, s)...)
	}
	return step
}

// operandsOf shows the operands that gave a call its value.
func (b *builder) operandsOf(call *ir.Apply, s exprContext) (steps []*Step) {
	args := call.Args
	if !b.all {
		args = b.decidingOperands(call)
	}
	if call.Func.Op == ir.OpIsIn || call.Called().Op == ir.OpEqual {
		s.sought = nil
		for _, arg := range call.Args {
			if o, _ := b.observed(arg); !arg.Type().Bag {
				s.sought = append(s.sought, o.values...)
			}
		}
	}
	for i, arg := range args {
		if len(steps) >= b.operands {
			return append(steps, more(len(args)-i, "operands")...)
		}
		steps = append(steps, b.exprSteps(arg, s)...)
	}
	return steps
}

// decidingOperands returns the one that failed, or that settled an and or an or, or else all.
func (b *builder) decidingOperands(call *ir.Apply) []ir.Expr {
	for i, arg := range call.Args {
		o, seen := b.observed(arg)
		if t := o.truth(); seen && (!t.failure.OK() || call.Func.Op == ir.OpAnd && !t.holds || call.Func.Op == ir.OpOr && t.holds) {
			return call.Args[i : i+1]
		}
	}
	return call.Args
}

// triples shows what proves a call of a store function: the row that was looked for, if it is there.
func (b *builder) triples(call *ir.Apply, s exprContext) (steps []*Step) {
	proofs := b.proofs[call]
	if proofs.err != nil {
		return []*Step{{Kind: KindNote, Text: "no proof was found", Error: proofs.err.Error()}}
	}
	rows := proofs.rows
	if i := slices.IndexFunc(rows, func(p itql.Proof) bool { return len(s.sought) > 0 && p.Row == s.sought[0].String() }); i >= 0 && !b.all {
		rows = rows[i : i+1]
	}
	given := map[Triple]bool{}
	for _, row := range rows[:min(len(rows), b.rows)] {
		for _, from := range row.Triples {
			if triple := Triple(from); !given[triple] {
				given[triple] = true
				steps = append(steps, &Step{Kind: KindTriple, Triple: &triple})
			}
		}
	}
	return append(steps, more(len(rows)-b.rows, "rows")...)
}
