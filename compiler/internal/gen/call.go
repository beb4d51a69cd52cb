package gen

import (
	"slices"
	"strconv"

	"github.com/dave/jennifer/jen"

	"github.com/xacmlc/xacmlc/compiler/internal/analysis"
	"github.com/xacmlc/xacmlc/compiler/internal/function"
	"github.com/xacmlc/xacmlc/ir"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

// A call is written as the function table says (see function.Go): as a Go operator, or as a call of
// package impl or of the host. A higher-order call is a loop over a function literal.
//
//	integer-greater-than(one(level), 3)    d.oneSubjectLevel(in) > 3
//	any-of[integer-less-than](3, level)    impl.AnyOf(c, d.subjectLevel(in), func(v2 int64) bool { return 3 < v2 })

// argument is an argument of a call: a literal, whose form depends on the parameter's type, or other code.
type argument struct {
	literal *ir.Literal
	code    code
	of      ir.Type
	// nameHint is the attribute that the argument reads. A constant that it is compared with is named after it.
	nameHint string
}

func (s *scope) argument(e ir.Expr) argument {
	if literal, ok := e.(*ir.Literal); ok {
		return argument{literal: literal, of: e.Type()}
	}
	return argument{code: s.expr(e), of: e.Type(), nameHint: s.nameHint(e)}
}

// maxArguments is the number of arguments that are written out in one call or slice literal.
const maxArguments = 128

// argumentsOf returns the arguments of a strict call. Very many of one type become one slice.
func (s *scope) argumentsOf(e *ir.Apply) (args []argument) {
	separate, last := len(e.Args), len(e.Func.Params)-1
	if separate > maxArguments && e.Func.Variadic && !e.Func.Host && e.Func.Params[last].DataType != "" {
		separate = last
	}
	for _, arg := range e.Args[:separate] {
		args = append(args, s.argument(arg))
	}
	if rest := e.Args[separate:]; len(rest) > 0 {
		args = append(args, argument{code: primary(s.slice(rest).Op("...")), of: rest[0].Type(), nameHint: "Value"})
	}
	return args
}

// slice returns the values of expressions of one type, evaluated in order by a tree of methods.
func (s *scope) slice(all []ir.Expr) code {
	const fanOut = 16
	goType := jen.Index().Add(s.goType(all[0].Type()))
	return s.outline(goType, func(inner *scope) code {
		var items []code
		if len(all) <= maxArguments {
			for _, e := range all {
				items = append(items, inner.expr(e))
			}
			return primary(jen.Add(goType).Values(codes(items)...))
		}
		for part := range slices.Chunk(all, max(maxArguments, (len(all)+fanOut-1)/fanOut)) {
			items = append(items, inner.slice(part))
		}
		return primary(jen.Qual("slices", "Concat").Call(codes(items)...))
	})
}

// element is an argument held by a local variable, with one value of the bag or value e.
func (s *scope) element(name string, e ir.Expr) argument {
	return argument{code: primary(jen.Id(name)), of: ir.Type{DataType: e.Type().DataType}, nameHint: s.nameHint(e)}
}

// call applies a function that is not higher-order. Eval is set if its constant is compiled ahead.
func (s *scope) call(called *ir.Function, eval function.Eval, args []argument) code {
	f := function.Of(called)
	s.weight++
	hint := "Value"
	for _, arg := range args {
		if arg.literal == nil {
			hint = arg.nameHint
		}
	}
	prepared := eval != nil && f.Prepare.GoType.Name != ""
	values := make([]code, len(args))
	for i, arg := range args {
		param := f.Params[min(i, len(f.Params)-1)]
		switch {
		case prepared && i == f.Prepare.Arg:
			values[i] = primary(s.prepared(arg.literal, f.Prepare.GoType))
		case f.Go.Texts && param.DataType == "":
			values[i] = s.text(arg, hint)
		case arg.literal != nil && param.DataType == "":
			values[i] = s.literalValue(arg.literal, hint)
		case arg.literal != nil && f.Go.Operator != "":
			values[i] = s.untypedLiteral(arg.literal, hint)
		case arg.literal != nil:
			values[i] = s.literal(arg.literal, hint)
		case param.DataType == "":
			values[i] = s.wrap(arg.code, arg.of)
		default:
			values[i] = arg.code
		}
	}
	switch {
	case !f.Op.Strict():
		return s.evaluatedLogic(f.Op, values)
	case f.Host:
		return s.callHost(called, values)
	case prepared:
		return primary(s.symbol(f.Prepare.GoFunc).Call(append([]jen.Code{s.c()}, codes(values)...)...))
	case f.Go.Operator != "" && len(values) == 1:
		return primary(jen.Op(f.Go.Operator).Add(values[0].operand(primaryPrecedence)))
	case f.Go.Operator != "":
		left, right := values[0].operand(primaryPrecedence), values[1].operand(primaryPrecedence)
		return code{left.Op(f.Go.Operator).Add(right), comparisonPrecedence}
	}
	callee := s.symbol(f.Go.Func)
	if f.Go.TypeArg {
		callee.Types(s.valueType(f.Result.DataType))
	}
	if f.Go.Context {
		return primary(callee.Call(append([]jen.Code{s.c()}, codes(values)...)...))
	}
	return primary(callee.Call(codes(values)...))
}

// text returns the text of an argument of any type.
func (s *scope) text(arg argument, hint string) code {
	if arg.literal != nil {
		arg.code = s.literal(arg.literal, hint)
	}
	if kind := arg.of.Kind(); kind == xacml.KindString || kind == xacml.KindAnyURI {
		return arg.code
	}
	return primary(s.wrap(arg.code, arg.of).operand(primaryPrecedence).Dot("String").Call())
}

// codes returns the arguments of a call, one a line if they are many.
func codes(values []code) []jen.Code {
	const argumentsInLine = 2
	all := make([]jen.Code, len(values))
	for i, value := range values {
		if all[i] = value.Statement; len(values) > argumentsInLine {
			all[i] = jen.Line().Add(value.Statement)
		}
	}
	return all
}

// evaluatedLogic is and, or or n-of as the function of a higher-order call or a match, where the
// arguments are values already.
func (s *scope) evaluatedLogic(form ir.Op, values []code) code {
	if form == ir.OpNOf {
		truths := jen.Index().Bool().Values(codes(values[1:])...)
		return primary(impl("NOf").Call(s.c(), values[0], jen.Lit(len(values)-1),
			jen.Func().Params(jen.Id("i").Int()).Bool().Block(jen.Return(truths.Index(jen.Id("i"))))))
	}
	found := jen.Qual("slices", "Contains").Call(jen.Index().Bool().Values(codes(values)...), jen.Lit(form == ir.OpOr))
	if form == ir.OpAnd {
		return primary(jen.Op("!").Add(found))
	}
	return primary(found)
}

// higherOrder evaluates the arguments in order, then loops over those that are bags.
func (s *scope) higherOrder(e *ir.Apply) code {
	if intersects := analysis.Intersection(e); intersects != nil {
		return s.call(intersects, nil, []argument{s.argument(e.Args[0]), s.argument(e.Args[1])})
	}
	loops := analysis.Loops(e)
	var names, values []jen.Code
	bags := make([]jen.Code, len(e.Args))
	args := make([]argument, len(e.Args))
	for i, arg := range e.Args {
		if literal, ok := arg.(*ir.Literal); ok {
			args[i] = s.argument(literal)
			continue
		}
		name := "arg" + strconv.Itoa(i+1)
		names, values, bags[i] = append(names, jen.Id(name)), append(values, s.expr(arg)), jen.Id(name)
		if arg.Type().Bag {
			name = "v" + strconv.Itoa(i+1)
		}
		args[i] = s.element(name, arg)
	}
	// One bag among literals needs no variables.
	simple := len(names) == 1 && len(loops) == 1
	if simple {
		bags[loops[0].Arg] = values[0]
	}

	result := s.call(e.Inner, s.plan.Prepared.Find(e.Inner, e.Args...), args)
	var sizes []jen.Code
	for i := len(loops) - 1; i >= 0; i-- {
		at := loops[i].Arg
		helper := map[bool]string{false: "AnyOf", true: "AllOf"}[loops[i].All]
		if e.Func.Op == ir.OpMap {
			helper = "Map"
		}
		each := jen.Func().Params(jen.Add(args[at].code).Add(s.goType(args[at].of))).
			Add(s.valueType(e.Result.DataType)).Block(jen.Return(result))
		result = primary(impl(helper).Call(s.c(), bags[at], each))
		sizes = append(sizes, jen.Add(bags[at]).Dot("Len").Call())
	}
	if len(loops) > 1 {
		result = joined(andPrecedence, []code{primary(s.c().Dot("Crossing").Call(sizes...)), result})
	}
	if simple || len(names) == 0 {
		return result
	}
	return primary(jen.Func().Params().Add(s.goType(e.Result)).Block(
		jen.List(names...).Op(":=").List(values...),
		jen.Return(result),
	).Call())
}

// callHost calls a function of the host. The values have the Go types of its parameters.
func (s *scope) callHost(f *ir.Function, values []code) code {
	_, isDirect := s.options.Symbols.Functions[f.ID]
	for i := range values {
		param := f.Params[min(i, len(f.Params)-1)]
		if !isDirect {
			values[i] = s.wrapAsBag(values[i], param)
		} else if param.Bag {
			values[i] = primary(values[i].operand(primaryPrecedence).Dot("Slice").Call())
		}
	}
	if isDirect {
		return primary(jen.Id("d").Dot(s.hostMethod(f)).Call(codes(values)...))
	}
	result := s.c().Dot("CallHost").Call(append([]jen.Code{jen.Lit(f.ID)}, codes(values)...)...)
	if !f.Result.Bag {
		result = impl("Sole").Call(result)
	}
	return unwrap(result, f.Result)
}

// hostMethod returns the method that calls a Go function marked //xacml:function, and turns its
// error or panic into a failure.
func (g *generator) hostMethod(f *ir.Function) string {
	if method, ok := g.methods[f]; ok {
		return method
	}
	direct, id := g.options.Symbols.Functions[f.ID], jen.Lit(f.ID)
	method := g.members.unique("call" + camel(direct.Func.Name))
	g.methods[f] = method
	s := g.newScope("", nil)

	var parameters, arguments []jen.Code
	if direct.Context {
		arguments = append(arguments, s.c().Dot("Ctx").Call())
	}
	for i, param := range f.Params {
		name, goType := "arg"+strconv.Itoa(i+1), g.valueType(param.DataType)
		if param.Bag {
			goType = jen.Index().Add(goType)
		}
		if f.Variadic && i == len(f.Params)-1 {
			parameters, arguments = append(parameters, jen.Id(name).Op("...").Add(goType)), append(arguments, jen.Id(name).Op("..."))
		} else {
			parameters, arguments = append(parameters, jen.Id(name).Add(goType)), append(arguments, jen.Id(name))
		}
	}
	results, err := []jen.Code{jen.Id("value")}, jen.Nil()
	if direct.Error {
		results, err = append(results, jen.Id("err")), jen.Id("err")
	}
	result := jen.Id("value")
	switch custom := f.Result.Kind() == xacml.KindCustom; {
	case custom && f.Result.Bag:
		result = s.c().Dot("HostValues").Call(id, jen.Lit(f.Result.DataType), result.Op("..."))
	case custom:
		result = impl("Sole").Call(s.c().Dot("HostValues").Call(id, jen.Lit(f.Result.DataType), result))
	case f.Result.Bag:
		result = xacmlQual("BagOf").Call(result.Op("..."))
	}
	g.code = append(g.code, comment(method+" calls the host's function "+quote(f.ID)+".").
		Add(receiver()).Id(method).Params(parameters...).Params(jen.Id("result").Add(g.goType(f.Result))).Block(s.body(
		jen.If(jen.Op("!").Add(s.c()).Dot("EnterHost").Call()).Block(jen.Return(jen.Id("result"))),
		jen.Defer().Add(s.c()).Dot("RecoverHost").Call(id),
		jen.List(results...).Op(":=").Add(g.symbol(direct.Func)).Call(arguments...),
		s.c().Dot("LeaveHost").Call(id, err),
		jen.Return(result),
	)...))
	return method
}
