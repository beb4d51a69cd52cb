package gen

import (
	"fmt"
	"slices"

	"github.com/dave/jennifer/jen"

	"github.com/xacmlc/xacmlc/compiler/internal/function"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

// xacml_engine.go has the package's entry points. Each keeps the state of a decision on its stack:
//
//	func (e *Engine) Decide(ctx context.Context, in *Input) (result xacml.Result) {
//		…
//		var d decision
//		d.context.Begin(ctx, e.env, nil)
//		d.context.End(&result, d.vault(in))
//		return result
//	}

func (g *generator) packageDoc() []string {
	return commentLines(fmt.Sprintf("Package %s decides %s, compiled from XACML.", g.pkg, describe(g.plan.Root)))
}

// engineFile declares the package's entry points. It runs last, since the other files add fields to decision.
func (g *generator) engineFile(root string) []jen.Code {
	engine := []jen.Code{jen.Id("env").Op("*").Add(impl("Env"))}
	state := []jen.Code{
		jen.Id("context").Add(impl("Context")),
		comment("fromRequest is set by Evaluate, whose input is filled from the request as it is needed.").Id("fromRequest").Bool(),
	}
	if len(g.indexBuilders) > 0 {
		engine = append(engine, jen.Id("indexes").Index(jen.Lit(len(g.indexBuilders))).Op("*").Add(impl("Index")))
		state = append(state, jen.Id("engine").Op("*").Id("Engine"))
		g.indexCode = append(g.indexCode, jen.Var().Id("indexBuilders").Op("=").Index(jen.Op("...")).Func().
			Params(jen.Op("*").Add(impl("IndexBuilder"))).Add(lines(g.indexBuilders...)))
	}
	return []jen.Code{
		comment("This fails to compile if the runtime is older than the generator: upgrade the xacmlc module.").
			Const().Id("_").Op("=").Add(impl("SupportsGeneratedCode2")),
		comment("Fingerprint identifies the meaning of the policies that this package was generated from.").
			Const().Id("Fingerprint").Op("=").Lit(g.plan.Program.Fingerprint),
		comment("Engine decides requests. Make one with New. It is safe for concurrent use.").Type().Id("Engine").Struct(engine...),
		jen.Var().Id("_").Add(xacmlQual("PDP")).Op("=").Parens(jen.Op("*").Id("Engine")).Call(jen.Nil()),
		g.declareNew(),
		g.declareDecide(root),
		g.declareEvaluate(root),
		comment("decision is the state of one call of Decide or Evaluate.").Type().Id("decision").Struct(append(state, g.fields...)...),
	}
}

func (g *generator) declareNew() jen.Code {
	body := []jen.Code{
		jen.List(jen.Id("env"), jen.Err()).Op(":=").Add(impl("NewEnv")).Call(g.needs(), jen.Id("options").Op("...")),
		jen.If(jen.Err().Op("!=").Nil()).Block(jen.Return(jen.Nil(), jen.Err())),
	}
	engine := jen.Op("&").Id("Engine").Values(jen.Id("env").Op(":").Id("env"))
	if len(g.indexBuilders) > 0 {
		body = append(body,
			jen.Id("e").Op(":=").Add(engine),
			jen.For(jen.List(jen.Id("i"), jen.Id("build")).Op(":=").Range().Id("indexBuilders")).Block(
				jen.Id("e").Dot("indexes").Index(jen.Id("i")).Op("=").Add(impl("BuildIndex")).Call(jen.Id("env"), jen.Id("build"))))
		engine = jen.Id("e")
	}
	return comment("New returns an engine, or an error if the options lack a store, function, data type or algorithm that the policy needs.").
		Func().Id("New").Params(jen.Id("options").Op("...").Add(xacmlQual("Option"))).Params(jen.Op("*").Id("Engine"), jen.Error()).
		Block(append(body, jen.Return(engine, jen.Nil()))...)
}

func (g *generator) needs() jen.Code {
	needs := g.usage.Needs(g.options.Symbols.Functions)
	var uses, functions []jen.Code
	for _, id := range needs.Uses {
		uses = append(uses, jen.Lit(id))
	}
	param := func(p xacml.Param) *jen.Statement {
		return fields{}.uri("DataType", p.DataType).flag("Bag", p.Bag).values()
	}
	for _, f := range needs.Functions {
		var params []jen.Code
		for _, p := range f.Params {
			params = append(params, param(p))
		}
		functions = append(functions, lines(fields{}.text("ID", f.ID).list("Params", xacmlQual("Param"), params).
			flag("Variadic", f.Variadic).with("Result", xacmlQual("Param").Add(param(f.Result)))...))
	}
	return impl("Needs").Add(lines(fields{}.list("Uses", jen.String(), uses).list("Functions", xacmlQual("Function"), functions).
		list("DataTypes", xacmlQual("DataType"), g.extensions(g.usage.DataTypes, g.options.Symbols.DataTypes, "Normalize")).
		list("Algorithms", xacmlQual("Algorithm"), g.extensions(g.usage.Algorithms, g.options.Symbols.Algorithms, "Combine")).
		with("Attributes", jen.Id(attributeList))...))
}

func (g *generator) extensions(ids []string, direct map[string]function.Symbol, field string) (items []jen.Code) {
	for _, id := range ids {
		f := fields{}.text("ID", id)
		if symbol, ok := direct[id]; ok {
			f = f.with(field, g.symbol(symbol))
		}
		items = append(items, f.values())
	}
	return items
}

// entryPoint declares a method of Engine that begins a decision between the statements before and after.
func (g *generator) entryPoint(name string, parameter string, goType, request jen.Code, before, after []jen.Code) *jen.Statement {
	start := []jen.Code{jen.Var().Id("d").Id("decision")}
	if len(g.indexBuilders) > 0 {
		start = append(start, jen.Id("d").Dot("engine").Op("=").Id("e"))
	}
	start = append(start, jen.Id("d").Dot("context").Dot("Begin").Call(jen.Id("ctx"), jen.Id("e").Dot("env"), request))
	refuseNil := jen.If(jen.Id(parameter).Op("==").Nil()).Block(jen.Return(impl("NoInput").Call()))
	return jen.Func().Params(jen.Id("e").Op("*").Id("Engine")).Id(name).
		Params(jen.Id("ctx").Qual("context", "Context"), jen.Id(parameter).Op("*").Add(goType)).
		Params(jen.Id("result").Add(xacmlQual("Result"))).
		Block(slices.Concat([]jen.Code{refuseNil}, before, start, after)...)
}

func finish(root string, input jen.Code) jen.Code {
	return jen.Id("d").Dot("context").Dot("End").Call(jen.Op("&").Id("result"), jen.Id("d").Dot(root).Call(input)).Line().Return(jen.Id("result"))
}

func (g *generator) declareDecide(root string) jen.Code {
	request, input := jen.Nil(), jen.Id("in")
	if g.usage.ReadsContent {
		request = jen.Id("in").Dot("Request").Call()
	}
	var before, after []jen.Code
	if merges := g.issuerMerges(); len(merges) > 0 {
		before = append([]jen.Code{comment("A designator without an issuer sees the values of every issuer.").
			Id("all").Op(":=").Op("*").Id("in")}, merges...)
		input = jen.Op("&").Id("all")
		if !g.usage.ReadsContent {
			context := jen.Id("d").Dot("context")
			after = append(after, comment("Finders are shown each value once.").If(jen.Add(context).Dot("Finds").Call()).Block(
				jen.Add(context).Dot("SetRequest").Call(jen.Id("in").Dot("Request").Call())))
		}
	}
	after = append(after, g.prefetchHint(input)...)
	return comment("Decide decides on typed input, which it neither changes nor keeps.").
		Add(g.entryPoint("Decide", "in", jen.Id("Input"), request, before, append(after, finish(root, input))))
}

func (g *generator) declareEvaluate(root string) jen.Code {
	input := jen.Op("&").Id("in")
	return comment("Evaluate decides a general request.").
		Add(g.entryPoint("Evaluate", "request", xacmlQual("Request"), jen.Id("request"), nil, slices.Concat([]jen.Code{
			jen.Id("d").Dot("fromRequest").Op("=").True(),
			jen.Var().Id("in").Id("Input"),
		}, g.prefetchHint(input), []jen.Code{finish(root, input)})))
}
