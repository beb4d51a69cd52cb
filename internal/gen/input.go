package gen

import (
	"fmt"
	"slices"

	"github.com/dave/jennifer/jen"

	"github.com/xacmlc/xacmlc/internal/ir"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

// attributesPerFunction bounds the functions that do something for every attribute.
const attributesPerFunction = 128

// inputFile declares Input and all that reads and fills it. The policies must have been emitted.
func (g *generator) inputFile() []jen.Code {
	g.declareProbes()
	var masks []jen.Code
	for _, m := range g.attributes.masksInOrder {
		masks = append(masks, g.declareMask(m)...)
	}
	declarations := []jen.Code{g.declareInput()}
	declarations = append(declarations, g.declareRequest()...)
	declarations = append(declarations, g.declareLoad()...)
	var readers []jen.Code
	for _, a := range g.attributes.all {
		declarations = append(declarations, a.declare())
		if a.isRead {
			readers = append(readers, g.reader(a))
		}
	}
	if len(readers) > 0 {
		declarations = append(declarations, declareFind())
	}
	return slices.Concat(declarations, readers, g.attributes.soleReaders, masks)
}

func (g *generator) declareInput() jen.Code {
	var members []jen.Code
	for _, a := range g.attributes.all {
		doc := fmt.Sprintf("%s is the %s attribute %s of category %s", a.field,
			ir.TypeName(a.Name.DataType), quote(a.Name.ID), quote(ir.CategoryName(a.Name.Category)))
		if a.Name.Issuer != "" {
			doc += ", as issued by " + quote(a.Name.Issuer)
		}
		doc += where(a.Pos) + "."
		if a.fromClock() {
			doc += " The engine's clock supplies it if it is empty."
		}
		members = append(members, comment(doc).Id(a.field).Add(g.goType(a.Type())))
	}
	if g.usage.ReadsContent {
		members = append(members, comment("Contents is the XML that the policy's XPath expressions read.").
			Id("Contents").Index().Add(xacmlQual("Content")))
	}
	return comment("Input has a field for each attribute that the policy reads. Fill one with xacml.One or xacml.BagOf; " +
		"an empty field is an absent attribute.").Type().Id("Input").Struct(members...)
}

// spread returns the statements, or calls of methods that hold them if they are too many.
func (g *generator) spread(statements []jen.Code, declare func(name string) *jen.Statement, call func(name string) jen.Code, stem string,
) (body, methods []jen.Code) {
	if len(statements) <= attributesPerFunction {
		return statements, nil
	}
	for chunk := range slices.Chunk(statements, attributesPerFunction) {
		name := g.members.unique(stem)
		body, methods = append(body, call(name)), append(methods, declare(name).Block(chunk...))
	}
	return body, methods
}

func inputReceiver() *jen.Statement { return jen.Func().Params(jen.Id("in").Op("*").Id("Input")) }

func requestParameter() jen.Code { return jen.Id("request").Op("*").Add(xacmlQual("Request")) }

func (g *generator) declareRequest() []jen.Code {
	var adds []jen.Code
	// Issued values come last, as they do for Decide.
	for _, issued := range []bool{false, true} {
		for _, a := range g.attributes.all {
			if issued == (a.Name.Issuer != "") {
				adds = append(adds, impl("AddAttribute").Call(jen.Id("request"), a.address(), a.given(), g.wrapper(a.Name.DataType)))
			}
		}
	}
	body, methods := g.spread(adds,
		func(name string) *jen.Statement { return inputReceiver().Id(name).Params(requestParameter()) },
		func(name string) jen.Code { return jen.Id("in").Dot(name).Call(jen.Id("request")) }, "addAttributes")
	var contents fields
	if g.usage.ReadsContent {
		contents = contents.with("Contents", jen.Id("in").Dot("Contents"))
	}
	body = slices.Concat([]jen.Code{jen.Id("request").Op(":=").Op("&").Add(xacmlQual("Request")).Add(contents.values())},
		body, []jen.Code{jen.Return(jen.Id("request"))})
	return append([]jen.Code{comment("Request returns the input as a general request.").
		Add(inputReceiver()).Id("Request").Params().Op("*").Add(xacmlQual("Request")).Block(body...)}, methods...)
}

func (g *generator) declareLoad() []jen.Code {
	var ids []string
	byID := map[string][]*attribute{}
	for _, a := range g.attributes.all {
		if byID[a.Name.ID] == nil {
			ids = append(ids, a.Name.ID)
		}
		byID[a.Name.ID] = append(byID[a.Name.ID], a)
	}
	parameters := []jen.Code{jen.Id("in").Op("*").Id("Input"), requestParameter()}
	var body, methods []jen.Code
	for chunk := range slices.Chunk(ids, attributesPerFunction) {
		s := g.within("", nil)
		var cases []jen.Code
		for _, id := range chunk {
			var loads []jen.Code
			for _, a := range byID[id] {
				loads = append(loads, s.load(a))
			}
			cases = append(cases, jen.Case(identifier(id)).Block(loads...))
		}
		loop := s.body(jen.For(jen.Id("i").Op(":=").Range().Id("request").Dot("Attributes")).Block(
			jen.Switch(jen.Id("a").Op(":=").Op("&").Id("request").Dot("Attributes").Index(jen.Id("i")), jen.Id("a").Dot("ID")).Block(cases...)))
		if len(ids) <= attributesPerFunction {
			body = loop
			break
		}
		name := g.members.unique("load")
		body = append(body, jen.Id("d").Dot(name).Call(jen.Id("in"), jen.Id("request")))
		methods = append(methods, receiver().Id(name).Params(parameters...).Block(loop...))
	}
	return append([]jen.Code{comment("load fills the input from a general request.").
		Add(receiver()).Id("load").Params(parameters...).Block(body...)}, methods...)
}

func (s *scope) load(a *attribute) jen.Code {
	wanted := jen.Id("a").Dot("Category").Op("==").Add(identifier(a.Name.Category))
	if a.Name.Issuer != "" {
		wanted.Op("&&").Id("a").Dot("Issuer").Op("==").Lit(a.Name.Issuer)
	}
	field := jen.Op("&").Add(a.given())
	if method, ok := map[string]string{
		xacml.TypeString: "LoadString", xacml.TypeAnyURI: "LoadAnyURI", xacml.TypeInteger: "LoadInteger",
	}[a.Name.DataType]; ok {
		return jen.If(wanted).Block(s.c().Dot(method).Call(field, jen.Id("a"), a.address()))
	}
	return jen.If(wanted).Block(impl("Load").Call(s.c(), field, jen.Id("a"), a.address(), unwrapper(a.Name.DataType)))
}

// issuerMerges returns the statements that let a designator without an issuer see the values that
// a caller put in the field of an issuer.
func (g *generator) issuerMerges() (statements []jen.Code) {
	for _, a := range g.attributes.all {
		anyIssuer := a.Name
		anyIssuer.Issuer = ""
		if general := g.attributes.named[anyIssuer]; general != nil && general != a {
			field := jen.Id("all").Dot(general.field)
			statements = append(statements, jen.Add(field).Op("=").Add(impl("Concat")).Call(field, a.given()))
		}
	}
	return statements
}
