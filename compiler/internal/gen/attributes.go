package gen

import (
	"github.com/dave/jennifer/jen"

	"github.com/xacmlc/xacmlc/internal/config/language"
	"github.com/xacmlc/xacmlc/ir"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

// Each attribute is a field of Input, read through a method that is small enough for Go to inline. If
// the field is empty, the slow path loads it from the request, and then asks the finders:
//
//	func (d *decision) subjectRole(in *Input) xacml.Bag[string] {
//		if in.SubjectRole.Empty() {
//			return d.findSubjectRole(in)
//		}
//		return in.SubjectRole
//	}

// probeMethod is the method through which indexes read attributes.
const probeMethod = "probe"

// attributes is the attributes that the policy reads.
type attributes struct {
	all   []*attribute
	named map[xacml.AttributeName]*attribute
	// stats decides which attributes get a mask.
	stats             map[attributeRead]*matchStats
	masks             map[attributeRead]*mask
	masksInOrder      []*mask
	probed            []*attribute
	oneAndOnlyMethods []jen.Code
}

// attribute is a field of Input.
type attribute struct {
	*ir.Designator
	// field names it in Input, variable its impl.Attribute, and method its reader.
	field, variable, method string
	// loader names the method that returns the values which the caller gave.
	loader string
	// probe names the constant by which indexes ask for it, if any does.
	probe  string
	isRead bool
}

func newAttributes(g *generator) *attributes {
	all := &attributes{named: map[xacml.AttributeName]*attribute{}, stats: map[attributeRead]*matchStats{}, masks: map[attributeRead]*mask{}}
	names := make([]xacml.AttributeName, len(g.usage.Attributes))
	for i, designator := range g.usage.Attributes {
		names[i] = designator.Name
	}
	for i, field := range fieldNames(names) {
		a := &attribute{
			Designator: g.usage.Attributes[i], field: field,
			variable: g.globals.unique("attribute" + field), method: g.members.unique(unexported(field, "attribute")),
		}
		a.loader = g.members.unique("load" + field)
		all.all, all.named[a.Name] = append(all.all, a), a
	}
	ir.Walk(g.plan.Root, ir.Visitor{Match: func(m *ir.Match) {
		if key, ok := maskable(m); ok {
			if all.stats[key] == nil {
				all.stats[key] = &matchStats{literals: map[xacml.Value]bool{}}
			}
			all.stats[key].add(m)
		}
	}})
	return all
}

func (a *attribute) read() *jen.Statement {
	a.isRead = true
	return callMethod(a.method)
}

func (a *attribute) inputField() *jen.Statement { return jen.Id("in").Dot(a.field) }

func (a *attribute) load() *jen.Statement { return callMethod(a.loader) }

// ifSingle runs the statements if the attribute's field has exactly one value, which they see as v.
func (a *attribute) ifSingle(statements ...jen.Code) jen.Code {
	return jen.If(jen.List(jen.Id("v"), jen.Id("ok")).Op(":=").Add(a.inputField()).Dot("Single").Call(), jen.Id("ok")).Block(statements...)
}

func (a *attribute) address() *jen.Statement { return jen.Op("&").Id(a.variable) }

func (a *attribute) declare() jen.Code {
	return jen.Var().Id(a.variable).Op("=").Add(impl("Attribute")).Add(
		fields{}.uri("Category", a.Name.Category).uri("ID", a.Name.ID).uri("DataType", a.Name.DataType).text("Issuer", a.Name.Issuer).values())
}

// reader declares the methods that return an attribute's values: those given, or else the finders'.
// The first is small enough for Go to inline.
func (g *generator) reader(a *attribute) jen.Code {
	goType := g.goType(a.Type())
	context := callMethod("find")
	if a.Type().Kind() == xacml.KindCustom {
		return inputMethod(a.method, goType, jen.Return(context.Dot("FindCustom").Call(a.address(), a.load())))
	}
	absent := a.load().Dot("Empty").Call()
	if !language.FromClock(a.Name) {
		absent.Op("&&").Id("d").Dot("context").Dot("Finds").Call()
	}
	find := g.members.unique("find" + a.field)
	return inputMethod(a.method, goType,
		jen.If(a.inputField().Dot("Empty").Call()).Block(jen.Return(callMethod(find))),
		jen.Return(a.inputField()),
	).Line().Line().Add(inputMethod(find, goType,
		jen.If(absent).Block(jen.Return(unwrap(context.Dot("Find").Call(a.address()), a.Type()))),
		jen.Return(a.inputField()),
	))
}

// loader declares the method that returns the values which the caller gave for an attribute.
// Evaluate starts with an empty Input of its own, and fills a field when it is first needed.
func (g *generator) loader(a *attribute, number int) jen.Code {
	context, loaded := jen.Id("d").Dot("context"), jen.Id("d").Dot("loaded").Index(jen.Lit(number))
	values := impl("Load").Call(jen.Op("&").Add(context), a.address(), unwrapper(a.Name.DataType))
	if method, ok := map[string]string{
		xacml.TypeString: "LoadStrings", xacml.TypeAnyURI: "LoadAnyURIs", xacml.TypeInteger: "LoadIntegers",
	}[a.Name.DataType]; ok {
		values = jen.Add(context).Dot(method).Call(a.address())
	}
	return inputMethod(a.loader, g.goType(a.Type()),
		jen.If(jen.Id("d").Dot("fromRequest").Op("&&").Op("!").Add(loaded)).Block(jen.List(loaded, a.inputField()).Op("=").List(jen.True(), values)),
		jen.Return(a.inputField()),
	)
}

// oneAndOnlyOf returns the designator of a call that is the one-and-only of an attribute.
func oneAndOnlyOf(call *ir.Apply) (*ir.Designator, bool) {
	if call.Func.Op != ir.OpOneAndOnly {
		return nil, false
	}
	source, ok := call.Args[0].(*ir.Designator)
	return source, ok && source.Type().Kind() != xacml.KindCustom
}

// oneAndOnlyMethod returns the method that computes the one-and-only of an attribute.
func (g *generator) oneAndOnlyMethod(source *ir.Designator) string {
	key := attributeRead{source.Name, source.MustBePresent}
	if method, ok := g.methods[key]; ok {
		return method
	}
	a, s := g.attributes.named[source.Name], g.newScope("", nil)
	method, doc := "one"+a.field, " returns the only value of Input."+a.field+", and fails if there is not exactly one."
	if source.MustBePresent {
		method, doc = "required"+a.field, doc+" The attribute must be present."
	}
	method = g.members.unique(method)
	g.methods[key] = method
	goType := g.valueType(source.Name.DataType)
	value := impl("OneAndOnly").Call(s.c(), s.designator(source))
	if len(g.attributes.oneAndOnlyMethods) >= maxMemoFields {
		g.attributes.oneAndOnlyMethods = append(g.attributes.oneAndOnlyMethods,
			comment(method+doc).Add(inputMethod(method, goType, append([]jen.Code{a.ifSingle(jen.Return(jen.Id("v")))}, s.body(jen.Return(value))...)...)))
		return method
	}
	// With the value memoised, the method is small enough for Go to inline.
	read, memo, known := g.members.unique(method+"Slow"), g.members.unique(method+"Memo"), g.members.unique(method+"Known")
	g.fields = append(g.fields, jen.Id(memo).Add(goType), jen.Id(known).Bool())
	memoise := jen.List(jen.Id("d").Dot(memo), jen.Id("d").Dot(known)).Op("=").List(jen.Id("v"), jen.True())
	g.attributes.oneAndOnlyMethods = append(g.attributes.oneAndOnlyMethods, comment(method+doc).
		Add(inputMethod(method, goType, jen.If(jen.Id("d").Dot(known)).Block(jen.Return(jen.Id("d").Dot(memo))), jen.Return(s.invoke(read)))).
		Line().Line().Add(inputMethod(read, goType, append([]jen.Code{a.ifSingle(memoise, jen.Return(jen.Id("v")))}, s.body(jen.Return(value))...)...)))
	return method
}

func declareFind() jen.Code {
	return comment("find returns the decision's context, with the request that finders are shown.").
		Add(inputMethod("find", jen.Op("*").Add(impl("Context")),
			jen.Id("c").Op(":=").Op("&").Id("d").Dot("context"),
			jen.If(jen.Id("c").Dot("Finds").Call().Op("&&").Id("c").Dot("Request").Call().Op("==").Nil()).Block(
				jen.Id("c").Dot("SetRequest").Call(jen.Id("in").Dot("Request").Call())),
			jen.Return(jen.Id("c")),
		))
}

// probed returns the constant under which indexes ask for an attribute.
func (g *generator) probed(a *attribute) string {
	if a.probe == "" {
		a.probe = g.globals.unique("probe" + a.field)
		g.attributes.probed = append(g.attributes.probed, a)
	}
	return a.probe
}

func (g *generator) declareProbes() {
	if len(g.indexBuilders) == 0 {
		return
	}
	probed := g.attributes.probed
	var constants []jen.Code
	for i, a := range probed {
		constants = append(constants, jen.Id(a.probe).Op("=").Lit(i))
	}
	if len(constants) > 0 {
		g.indexCode = append(g.indexCode, comment("The attributes that indexes read.").Const().Defs(constants...))
	}
	delete(g.members.taken, probeMethod)
	g.dispatch(dispatcher{
		name: probeMethod, doc: "returns value i of an attribute for an index, unless only a finder could tell.",
		parameters: []string{"attribute", "i"}, result: impl("Probe"), otherwise: impl("Unsettled").Call(), out: &g.indexCode,
		cases: len(probed),
		each: func(s *scope, i int, label *jen.Statement) []jen.Code {
			a := probed[i]
			return []jen.Code{label.Block(
				jen.If(jen.Op("!").Add(a.inputField()).Dot("Empty").Call().Op("||").Op("!").Add(a.load()).Dot("Empty").Call()).Block(jen.Return(s.probe(a.inputField(), a.Type()))),
				jen.If(s.c().Dot("Settled").Call(a.address())).Block(jen.Return(s.probe(a.read(), a.Type()))),
			)}
		},
	})
}

func (s *scope) probe(bag jen.Code, t ir.Type) jen.Code {
	switch t.Kind() {
	case xacml.KindString, xacml.KindAnyURI:
		return impl("TextProbe").Call(bag, jen.Id("i"))
	case xacml.KindInteger:
		return impl("IntegerProbe").Call(bag, jen.Id("i"))
	}
	return impl("ValueProbe").Call(s.c(), bag, jen.Id("i"), s.wrapper(t.DataType))
}
