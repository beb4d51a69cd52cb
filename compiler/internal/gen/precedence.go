package gen

import "github.com/dave/jennifer/jen"

// precedence is that of Go's operators.
type precedence int

const (
	orPrecedence precedence = iota + 1
	andPrecedence
	comparisonPrecedence
	primaryPrecedence
)

// code is a Go expression that knows when it needs brackets.
type code struct {
	*jen.Statement
	precedence precedence
}

func primary(expression *jen.Statement) code { return code{expression, primaryPrecedence} }

// operand returns the expression as an operand of an operator of the given precedence.
func (x code) operand(of precedence) *jen.Statement {
	if x.precedence < of || (x.precedence == andPrecedence && of == orPrecedence) {
		return jen.Parens(x.Statement)
	}
	return jen.Add(x.Statement)
}

// joined puts each operand of && or || on a line of its own.
func joined(operator precedence, operands []code) code {
	if len(operands) == 1 {
		return operands[0]
	}
	token := map[precedence]string{orPrecedence: "||", andPrecedence: "&&"}[operator]
	all := operands[0].operand(operator)
	for _, next := range operands[1:] {
		all.Op(token).Line().Add(next.operand(operator))
	}
	return code{all, operator}
}
