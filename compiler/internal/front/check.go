package front

import (
	"errors"
	"slices"

	"github.com/xacmlc/xacmlc/compiler/internal/function"
	"github.com/xacmlc/xacmlc/internal/text/diag"
	"github.com/xacmlc/xacmlc/ir"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

// scope is what one policy's expressions need in order to be typed.
type scope struct {
	variables map[string]*variable
	defined   []string
	constants map[*ir.Literal]constant
	// iterators holds the variables of the quantified expressions around what is being read.
	iterators []*ir.Iterator
	// path holds the variables being typed, each of which uses the next.
	path    []string
	tooDeep bool
}

// variable is a variable that was used or defined.
type variable struct {
	// Value is nil until the definition is read.
	ir.Variable
	state  visit
	height int
	// literal is the variable's value if it is a constant, perhaps by way of other variables.
	literal *ir.Literal
}

func (s *scope) variable(id string) *variable {
	v := s.variables[id]
	if v == nil {
		if s.variables == nil {
			s.variables = map[string]*variable{}
		}
		v = &variable{Variable: ir.Variable{ID: id}}
		s.variables[id] = v
	}
	return v
}

func (p *parser) variable(e *element, policy *ir.Policy) {
	id, ok := p.required(e, "VariableId")
	value := p.soleExpression(e, asConstant)
	if !ok {
		return
	}
	v := p.scope.variable(id)
	if v.Value != nil {
		p.conflict(e.at.Pos, v.Pos, "duplicate-variable", "variable %s is defined twice", diag.Quote(id))
		return
	}
	v.Pos, v.Value = e.at.Pos, value
	p.scope.defined = append(p.scope.defined, id)
	policy.Variables = append(policy.Variables, &v.Variable)
}

func (p *parser) variableReference(e *element) ir.Expr {
	id, ok := p.required(e, "VariableId")
	p.leaf(e)
	if !ok {
		return invalid(e)
	}
	if iterator := p.scope.iterator(id); iterator != nil {
		return &ir.IteratorRef{At: at(e), Iterator: iterator}
	}
	return &ir.Ref{At: at(e), Variable: &p.scope.variable(id).Variable}
}

// checkTypes types the expressions of a policy and of its rules.
func (p *parser) checkTypes(policy *ir.Policy) {
	for _, v := range policy.Variables {
		p.checkVariable(p.scope.variables[v.ID], 0)
	}
	p.checkDuties(policy.Duties)
	for _, child := range policy.Children {
		rule, ok := child.(*ir.Rule)
		if !ok {
			continue
		}
		p.checkDuties(rule.Duties)
		if c := rule.Condition; c != nil {
			if p.check(c, 0); typed(c) && c.Type() != (ir.Type{DataType: xacml.TypeBoolean}) {
				p.errorf(c.Position(), "type", "a condition must be a boolean, not %s%s", c.Type(), p.suggestType(c, ir.Type{DataType: xacml.TypeBoolean}))
			}
		}
	}
}

func (p *parser) checkDuties(duties []*ir.Duty) {
	for _, duty := range duties {
		for _, assignment := range duty.Assignments {
			p.check(assignment.Value, 0)
		}
	}
}

// check types an expression that stands depth levels down, and returns its height.
func (p *parser) check(e ir.Expr, depth int) (height int) {
	if p.withinDepth(e, depth+1) {
		switch e := e.(type) {
		case *ir.Apply:
			for _, arg := range e.Args {
				height = max(height, p.check(arg, depth+1))
			}
			p.checkCall(e)
		case *ir.Ref:
			height = p.checkReference(e, depth)
		case *ir.Quantified:
			height = p.checkQuantified(e, depth)
		default:
		}
	}
	p.withinDepth(e, height+1)
	return height + 1
}

func (p *parser) withinDepth(e ir.Expr, depth int) bool {
	if depth > MaxExpressionDepth && !p.scope.tooDeep {
		p.scope.tooDeep = true
		p.errorf(e.Position(), "limit", "expressions and their variables nest deeper than the limit of %d", MaxExpressionDepth)
	}
	return !p.scope.tooDeep
}

func (p *parser) checkReference(ref *ir.Ref, depth int) (height int) {
	v := p.scope.variables[ref.Variable.ID]
	switch {
	case p.fault != nil:
	case v.Value == nil:
		p.errorf(ref.Pos, "unknown-variable", "this policy defines no variable %s%s", diag.Quote(v.ID), p.suggestVariable(ref, depth))
	case v.state == visiting:
		path := p.scope.path
		p.errorf(ref.Pos, "cycle", "variables refer to each other in a cycle: %s", cyclePath(path[slices.Index(path, v.ID):]))
	default:
		p.checkVariable(v, depth+1)
		ref.Result = v.Value.Type()
	}
	return v.height
}

func (p *parser) checkVariable(v *variable, depth int) {
	if v.state == visited {
		return
	}
	v.state = visiting
	p.scope.path = append(p.scope.path, v.ID)
	v.height = p.check(v.Value, depth)
	v.literal = p.scope.literal(v.Value)
	p.scope.path = p.scope.path[:len(p.scope.path)-1]
	v.state = visited
}

// literal returns the literal that a checked expression is or names, or nil.
func (s *scope) literal(e ir.Expr) *ir.Literal {
	if ref, ok := e.(*ir.Ref); ok {
		return s.variables[ref.Variable.ID].literal
	}
	literal, _ := e.(*ir.Literal)
	return literal
}

func (p *parser) checkCall(call *ir.Apply) {
	types := make([]ir.Type, len(call.Args))
	if call.Func == nil || slices.ContainsFunc(call.Args, func(arg ir.Expr) bool { return !typed(arg) }) {
		return
	}
	call.Func = p.xpathFunction(call.Func, call.Args...)
	for i, arg := range call.Args {
		types[i] = arg.Type()
	}
	result, err := function.Check(call.Func, call.Inner, types)
	if err != nil {
		p.callError(err, call.Pos, call.Args)
		return
	}
	call.Result = result
	if call.Inner != nil {
		p.checkConstant(call.Inner, call.Args)
	} else {
		p.checkConstant(call.Func, call.Args)
	}
}

// callError reports a type error at the argument that it is about, or else at the call.
func (p *parser) callError(err error, pos diag.Pos, args []ir.Expr) {
	if about, ok := errors.AsType[*function.ArgError](err); ok && about.Index != function.InnerArg {
		if p.retypeLiterals(about, args) {
			return
		}
		pos = args[about.Index].Position()
	}
	p.errorf(pos, "type", "%v", err)
}

// checkConstant compiles the argument that a function prepares, if it is a literal.
func (p *parser) checkConstant(f *ir.Function, args []ir.Expr) {
	prepare := function.PreparationOf(f)
	if prepare == nil || prepare.Arg >= len(args) {
		return
	}
	literal := p.scope.literal(args[prepare.Arg])
	if literal == nil || literal.Value.Kind() == xacml.KindXPathExpression {
		return // a path was checked when it was read
	}
	key := preparedKey{function: f, argCount: len(args), text: literal.Value.String()}
	err := p.checkOnce(key, func() error {
		_, err := prepare.Bind(literal.Value, len(args))
		return err
	})
	if err != nil {
		source := p.scope.constants[literal]
		p.errorf(placeOf(err, source.at, source.text, key.text), "invalid-constant", "%s: %v", f.Name, err)
	}
}

// xpathFunction turns a call of a 1.0 XPath function on literal strings into that of its 3.0
// successor on xpathExpressions, which keep their namespaces. Any other call stays as it is.
func (p *parser) xpathFunction(f *ir.Function, args ...ir.Expr) *ir.Function {
	if !isLegacyXPath(f) {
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
		source := p.scope.constants[literal]
		literal.Value = source.path.Value()
		if err := p.checkXPath(source.path); err != nil {
			p.errorf(placeOf(err, source.at, source.text, source.path.Path), "invalid-xpath", "%v", err)
		}
	}
	return function.For(f.Op, xacml.TypeXPathExpression)
}
