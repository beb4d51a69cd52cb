package explain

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

// statement is the state of explaining one target, condition or duty.
type statement struct {
	depth int
	// brief is set for a near miss, which shows only what it read, and no triples.
	brief bool
	// said holds the attributes and variables whose values have been given.
	said map[subject]bool
	// sought holds the values that the enclosing test looks for in a bag.
	sought []xacml.Value
}

// subject is an attribute or a variable.
type subject struct {
	name     xacml.AttributeName
	failed   bool
	variable *ir.Variable
}

func newStatement() statement { return statement{said: map[subject]bool{}} }

// first reports whether the subject is mentioned for the first time.
func (s statement) first(about subject) bool {
	said := s.said[about]
	s.said[about] = true
	return !said
}

// test explains a condition.
func (b *builder) test(e ir.Expr, s statement) *Step {
	s.said[subject{variable: variableOf(e)}] = false
	if b.plainAttribute(e) == nil && !isWrittenOut(e) {
		return b.facts(e, s)[0].at(e.Position())
	}
	return b.valued(&Step{Text: b.infix.Expr(e), Steps: b.facts(e, s)}, e).at(e.Position())
}

func variableOf(e ir.Expr) *ir.Variable {
	if ref, ok := e.(*ir.Ref); ok {
		return ref.Variable
	}
	return nil
}

// facts returns the step for the value of an expression. It is left out if the expression was not
// evaluated, or if the reader can see its value already.
func (b *builder) facts(e ir.Expr, s statement) []*Step {
	o, seen := b.observed(e)
	if _, isIterator := e.(*ir.IteratorRef); !seen || isIterator || isWrittenOut(e) {
		return nil
	}
	if s.depth++; s.depth > maxExpressionDepth {
		return []*Step{{Kind: KindNote, Text: "deeper steps are not shown"}}
	}
	if designator := b.plainAttribute(e); designator != nil {
		if !s.first(subject{name: designator.Name, failed: !o.failure.OK()}) {
			return nil
		}
		return []*Step{b.attribute(designator)}
	}
	if ref, ok := e.(*ir.Ref); ok {
		designator := b.plainAttribute(ref.Variable.Value)
		if !s.first(subject{variable: ref.Variable}) || s.brief && designator != nil && o.failure.OK() && s.depth > 1 && !s.first(subject{name: designator.Name}) {
			return nil
		}
		return []*Step{b.variable(ref, s)}
	}
	step := b.valued(&Step{Kind: KindExpression, Text: b.infix.Expr(e)}, e).at(e.Position())
	if call, ok := e.(*ir.Apply); ok {
		if step.add(b.operandsOf(call, s)...); !b.all && step.Result == "" && isEvident(call) {
			return step.Steps
		}
		if !s.brief {
			step.add(b.triples(call, s)...)
		}
	}
	if loop, ok := e.(*ir.Quantified); ok {
		step.add(b.facts(loop.Domain, s)...)
		step.add(b.lastIteration(loop, s)...)
	}
	if !slices.ContainsFunc(ir.Operands(e), func(operand ir.Expr) bool { return !b.exprs[operand].failure.OK() }) {
		step.Error = o.failure.Message()
	}
	return []*Step{step}
}

// lastIteration shows the value that settled a quantified expression, and the body for that value.
// If no one value did, it shows the attributes and variables that the body read.
func (b *builder) lastIteration(loop *ir.Quantified, s statement) []*Step {
	body, seen := b.observed(loop.Body)
	t := body.truth()
	if !seen || t.failure.OK() && (loop.Quantifier != ir.ForAny || !t.holds) && (loop.Quantifier != ir.ForAll || t.holds) {
		return b.invariants(loop.Body, s)
	}
	value := b.iterators[loop.Iterator]
	step := &Step{
		Kind: KindVariable, ID: loop.Iterator.ID, Text: b.infix.Expr(&ir.IteratorRef{Iterator: loop.Iterator}),
		Values: []string{value.String()}, Count: 1, shown: b.infix.Value(value),
	}
	return append([]*Step{step}, b.facts(loop.Body, s)...)
}

func (b *builder) invariants(e ir.Expr, s statement) (steps []*Step) {
	operands := ir.Operands(e)
	if len(operands) == 0 {
		return b.facts(e, s)
	}
	for i := 0; i < len(operands) && len(steps) < b.operands; i++ {
		steps = append(steps, b.invariants(operands[i], s)...)
	}
	return steps
}

// isEvident reports whether a call's value is plain to see from that of its argument.
func isEvident(call *ir.Apply) bool {
	operation := call.Called().Op
	return operation == ir.OpFromString || operation == ir.OpToString || operation == ir.OpBagSize || operation == ir.OpOneAndOnly
}

// isWrittenOut reports whether e is a literal or a bag of literals.
func isWrittenOut(e ir.Expr) bool {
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

// valued gives a step the value of an expression.
func (b *builder) valued(step *Step, e ir.Expr) *Step {
	o, _ := b.observed(e)
	if !o.failure.OK() || e.Type() == (ir.Type{DataType: xacml.TypeBoolean}) {
		step.Result = o.truth().String()
		return step
	}
	step.Values, step.Count = []string{}, len(o.values)
	var texts []string
	for _, value := range o.values[:min(len(o.values), b.values)] {
		step.Values, texts = append(step.Values, value.String()), append(texts, b.infix.Value(value))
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
	step := &Step{Kind: KindAttribute, Text: b.names.Attribute(designator.Name), Attribute: &name}
	switch o := b.exprs[designator]; {
	case len(o.values) > 0:
		b.valued(step, designator)
	case o.failure.OK():
		step.Result, step.Note = "missing", b.hint(designator.Name)
	case o.failure.Code() == xacml.StatusMissingAttribute:
		step.Result, step.Note, step.Error = "missing", b.hint(designator.Name), "it must be present"
	default:
		step.Result, step.Error = xacml.Indeterminate.String(), o.failure.Message()
	}
	return step
}

func (b *builder) variable(ref *ir.Ref, s statement) *Step {
	step := b.valued(&Step{Kind: KindVariable, ID: ref.Variable.ID, Text: b.infix.Expr(ref)}, ref).at(ref.Variable.Pos)
	definition := ref.Variable.Value
	switch designator := b.plainAttribute(definition); {
	case designator != nil && step.Count > 0 && !b.all:
		name := Attribute(designator.Name)
		step.Attribute, step.Text = &name, step.Text+" = "+b.names.Attribute(designator.Name)
	case b.variables[ref.Variable]:
		step.Repeated = true
	default:
		b.variables[ref.Variable] = true
		step.add(b.facts(definition, s)...)
	}
	return step
}

// operandsOf shows the operands that gave a call its value.
func (b *builder) operandsOf(call *ir.Apply, s statement) (steps []*Step) {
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
		steps = append(steps, b.facts(arg, s)...)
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
func (b *builder) triples(call *ir.Apply, s statement) (steps []*Step) {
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
