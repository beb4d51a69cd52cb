package gen

import (
	"github.com/dave/jennifer/jen"
)

// Go's compiler takes more than linear time over one function. A scope therefore counts the operations
// that it emits, its weight, and outlines the rest of an expression that weighs too much:
//
//	c.Holds(a && b && d.vaultPart(in))

// maxWeight is the number of operations from which part of a target or an expression moves into a
// method of its own.
const maxWeight = 64

// scope is the body of one generated function.
type scope struct {
	*generator
	// name is what the function decides, as part of an identifier.
	name string
	// shape is set if the function serves the rows of a table, and so has a parameter row.
	shape *shape
	// iterators holds the variables of the quantified expressions around the code being emitted.
	iterators   []iterator
	usesContext bool
	// weight counts the operations emitted so far.
	weight int
}

// c returns the decision's *impl.Context.
func (s *scope) c() *jen.Statement {
	s.usesContext = true
	return jen.Id("c")
}

// body returns the statements, after the declaration of c if they use it.
func (s *scope) body(statements ...jen.Code) []jen.Code {
	return s.bodyWith(jen.Id("d").Dot("context"), statements...)
}

func (s *scope) bodyWith(context jen.Code, statements ...jen.Code) []jen.Code {
	if !s.usesContext {
		return statements
	}
	return append([]jen.Code{jen.Id("c").Op(":=").Op("&").Add(context)}, statements...)
}

func (s *scope) parameters() []jen.Code {
	parameters := []jen.Code{jen.Id("in").Op("*").Id("Input")}
	if s.shape != nil {
		parameters = append(parameters, jen.Id("row").Op("*").Id(s.shape.rowType))
	}
	for _, it := range s.iterators {
		parameters = append(parameters, jen.Id(it.name).Add(s.valueType(it.DataType)))
	}
	return parameters
}

func (s *scope) arguments() []jen.Code {
	arguments := []jen.Code{jen.Id("in")}
	if s.shape != nil {
		arguments = append(arguments, jen.Id("row"))
	}
	for _, it := range s.iterators {
		arguments = append(arguments, jen.Id(it.name))
	}
	return arguments
}

// continuation returns the scope of another function that sees the same row and iterators.
func (s *scope) continuation() *scope {
	return &scope{generator: s.generator, name: s.name, shape: s.shape, iterators: s.iterators}
}

// invoke calls a method that was declared in a scope like this one.
func (s *scope) invoke(method string) *jen.Statement {
	return jen.Id("d").Dot(method).Call(s.arguments()...)
}

// declare emits a method of decision. In the output it comes before the methods that build declares.
func (s *scope) declare(method string, doc *jen.Statement, result jen.Code, build func(*scope) []jen.Code) {
	inner := s.continuation()
	declaration := jen.Add(doc)
	s.code = append(s.code, declaration)
	statements := build(inner)
	declaration.Add(receiver()).Id(method).Params(inner.parameters()...).Add(result).Block(inner.body(statements...)...)
}

// callMethod calls a method of decision with the input and the given arguments.
func callMethod(method string, arguments ...jen.Code) *jen.Statement {
	return jen.Id("d").Dot(method).Call(append([]jen.Code{jen.Id("in")}, arguments...)...)
}

// inputMethod declares a method of decision whose only parameter is the input.
func inputMethod(method string, result jen.Code, body ...jen.Code) *jen.Statement {
	return receiver().Id(method).Params(jen.Id("in").Op("*").Id("Input")).Add(result).Block(body...)
}

func receiver() *jen.Statement { return jen.Func().Params(jen.Id("d").Op("*").Id("decision")) }

// newScope returns a scope in which to declare the methods of a policy, variable or shape.
func (g *generator) newScope(name string, shape *shape) *scope {
	return &scope{generator: g, name: name, shape: shape}
}

// outline moves an expression into a method of its own, and returns the call.
func (s *scope) outline(result jen.Code, build func(*scope) code) code {
	method := s.members.unique(unexported(s.name, "policy") + "Part")
	s.declare(method, comment(method+" is part of an expression too long for one function."), result, func(inner *scope) []jen.Code {
		return []jen.Code{jen.Return(build(inner))}
	})
	s.weight++
	return primary(s.invoke(method))
}

// chain joins count operands with && or ||. A long chain becomes a tree of methods.
func (s *scope) chain(operator precedence, count int, operand func(s *scope, i int) code) code {
	return s.chainOf(operator, 0, count, operand)
}

func (s *scope) chainOf(operator precedence, from, to int, operand func(*scope, int) code) code {
	const fanOut = 16
	if to-from == 1 {
		return operand(s, from)
	}
	if from == to {
		return primary(jen.Lit(operator == andPrecedence))
	}
	step := (to - from + fanOut - 1) / fanOut
	var operands []code
	for ; from < to; from += step {
		end := min(from+step, to)
		switch {
		case s.weight > maxWeight && to-from > 1:
			start := from
			return joined(operator, append(operands, s.outline(jen.Bool(), func(inner *scope) code {
				return inner.chainOf(operator, start, to, operand)
			})))
		case step == 1:
			operands = append(operands, operand(s, from))
		default:
			step, end = max(step, fanOut), min(from+max(step, fanOut), to)
			start := from
			operands = append(operands, s.outline(jen.Bool(), func(inner *scope) code {
				return inner.chainOf(operator, start, end, operand)
			}))
		}
	}
	return joined(operator, operands)
}
