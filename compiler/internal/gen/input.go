package gen

import (
	"fmt"
	"slices"

	"github.com/dave/jennifer/jen"

	"github.com/xacmlc/xacmlc/internal/config/language"
	"github.com/xacmlc/xacmlc/internal/text/shortname"
)

// xacml_input.go has the type that callers fill, with a field for each attribute (see fieldnames.go):
//
//	type Input struct {
//		// SubjectRole is the string attribute "role" of category "subject" (vault.xml:8).
//		SubjectRole xacml.Bag[string]
//	}

// attributeList names the variable that lists every attribute.
const attributeList = "attributes"

// attributesPerFunction bounds the function that makes a request.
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
	var readers, addresses []jen.Code
	for _, a := range g.attributes.all {
		declarations, addresses = append(declarations, a.declare()), append(addresses, a.address())
		if a.isRead {
			readers = append(readers, g.reader(a), g.loader(a, len(readers)/2))
		}
	}
	declarations = append(declarations, comment(attributeList+" is all that the policy reads, for xacml.WithStrictAttributes.").
		Var().Id(attributeList).Op("=").Index().Op("*").Add(impl("Attribute"), lines(addresses...)))
	if len(readers) > 0 {
		declarations = append(declarations, declareFind())
		g.fields = append(g.fields, comment("loaded marks the attributes that have been looked for in the request.").
			Id("loaded").Index(jen.Lit(len(readers)/2)).Bool())
	}
	return slices.Concat(declarations, readers, g.attributes.oneAndOnlyMethods, masks)
}

func (g *generator) declareInput() jen.Code {
	var members []jen.Code
	for _, a := range g.attributes.all {
		doc := fmt.Sprintf("%s is the %s attribute %s of category %s", a.field,
			shortname.Type(a.Name.DataType), quote(a.Name.ID), quote(shortname.Category(a.Name.Category)))
		if a.Name.Issuer != "" {
			doc += ", as issued by " + quote(a.Name.Issuer)
		}
		doc += where(a.Pos) + "."
		if language.FromClock(a.Name) {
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

func inputReceiver() *jen.Statement { return jen.Func().Params(jen.Id("in").Op("*").Id("Input")) }

func (g *generator) declareRequest() []jen.Code {
	var adds []jen.Code
	// Issued values come last, as they do for Decide.
	for _, issued := range []bool{false, true} {
		for _, a := range g.attributes.all {
			if issued == (a.Name.Issuer != "") {
				adds = append(adds, impl("AddAttribute").Call(jen.Id("request"), a.address(), a.inputField(), g.wrapper(a.Name.DataType)))
			}
		}
	}
	body := adds
	var methods []jen.Code
	if len(adds) > attributesPerFunction {
		body = nil
		for chunk := range slices.Chunk(adds, attributesPerFunction) {
			name := g.members.unique("addAttributes")
			body = append(body, jen.Id("in").Dot(name).Call(jen.Id("request")))
			methods = append(methods, inputReceiver().Id(name).Params(jen.Id("request").Op("*").Add(xacmlQual("Request"))).Block(chunk...))
		}
	}
	var contents fields
	if g.usage.ReadsContent {
		contents = contents.with("Contents", jen.Id("in").Dot("Contents"))
	}
	body = slices.Concat([]jen.Code{jen.Id("request").Op(":=").Op("&").Add(xacmlQual("Request")).Add(contents.values())},
		body, []jen.Code{jen.Return(jen.Id("request"))})
	return append([]jen.Code{comment("Request returns the input as a general request.").
		Add(inputReceiver()).Id("Request").Params().Op("*").Add(xacmlQual("Request")).Block(body...)}, methods...)
}

// issuerMerges returns the statements that let a designator without an issuer see the values that
// a caller put in the field of an issuer.
func (g *generator) issuerMerges() (statements []jen.Code) {
	for _, a := range g.attributes.all {
		anyIssuer := a.Name
		anyIssuer.Issuer = ""
		if general := g.attributes.named[anyIssuer]; general != nil && general != a {
			field := jen.Id("all").Dot(general.field)
			statements = append(statements, jen.Add(field).Op("=").Add(impl("Concat")).Call(field, a.inputField()))
		}
	}
	return statements
}
