package codec_test

// These tests say one thing in a policy and in each form of request, and expect the Deny.

import (
	"context"
	"encoding/base64"
	"fmt"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/xacmlc/xacmlc/compiler"
	x "github.com/xacmlc/xacmlc/internal/testsupport/policyxml"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

const policyNamespace2 = "urn:oasis:names:tc:xacml:2.0:policy:schema:os"

var (
	customType = xacml.DataType{ID: "urn:t"}
	sameText   = xacml.Function{
		ID: "urn:same", Params: []xacml.Param{{DataType: "urn:t"}, {DataType: "urn:t"}}, Result: xacml.Param{DataType: xacml.TypeBoolean},
		Call: func(_ context.Context, args [][]xacml.Value) ([]xacml.Value, error) {
			return []xacml.Value{xacml.BooleanValue(args[0][0] == args[1][0])}, nil
		},
	}
)

func interpret(t *testing.T, policy string, more ...xacml.Option) xacml.PDP {
	t.Helper()
	options := compiler.Options{DataTypes: []xacml.DataType{customType}, Functions: []xacml.Function{sameText}}
	program, err := compiler.LoadSources(options, compiler.Source{Path: "policy.xml", Content: []byte(policy)})
	require.NoError(t, err)
	engine, err := program.Interpreter(append(more, xacml.WithDataType(customType), xacml.WithFunction(sameText))...)
	require.NoError(t, err)
	return engine
}

// denying returns a policy that permits unless the match holds.
func denying(match string) string {
	return x.Policy("p", "permit-unless-deny", x.Deny("r", x.Target(match)))
}

// policy2 returns a policy of 2.0 that declares the prefix m.
func policy2(content string) string {
	return x.Legacy(2, x.With(x.Policy("p", "permit-unless-deny", content), "xmlns:m", "urn:m"))
}

func assertDecision(t *testing.T, want xacml.Decision, pdp xacml.PDP, request string, about ...any) {
	t.Helper()
	result := respond(t, pdp, request)[0]
	assert.Equal(t, want.String(), result.Decision.String(), "%s\n%s %v", request, result.Status, about)
}

func TestIdentifiersAreReadAlike(t *testing.T) {
	pdp := interpret(t, denying(x.Match("string-equal", x.String("v"),
		"<AttributeDesignator Category='\n"+xacml.CategoryResource+"' AttributeId=' a\r\nb ' Issuer='c,\n\td&#10;' DataType='"+
			xacml.TypeString+" ' MustBePresent='false'/>")))
	inJSON := func(category, dataType string) string {
		return fmt.Sprintf(`{"Request":{"Category":{"CategoryId":%q,"Attribute":{"AttributeId":" a b\n","Issuer":"c,  d\n","DataType":%q,"Value":"v"}}}}`,
			category, dataType)
	}
	const attribute = "<Attribute AttributeId='a\tb\n' Issuer='c,\r\n\rd&#10;'"
	for _, request := range []string{
		request3("<Attributes Category=' " + xacml.CategoryResource + "\n'>" + attribute + "><AttributeValue DataType=' STRING'>v</AttributeValue></Attribute></Attributes>"),
		request2("<Resource>" + attribute + " DataType='\t" + xacml.TypeString + "'><AttributeValue>v</AttributeValue></Attribute></Resource>"),
		inJSON(" "+xacml.CategoryResource+"\n", xacml.TypeString+" "),
		inJSON("RESOURCE", "String"),
		inJSON(" resource ", " string "),
	} {
		assertDecision(t, xacml.Deny, pdp, request)
	}
	requireFailure(t, respond(t, pdp, inJSON("Resource", "http://www.w3.org/2001/XMLSchema#String")), xacml.StatusSyntaxError, "the standard one is")
	for _, issuers := range []string{`o:Issuer="i"`, `Issuer="j" x:Issuer="i"`} {
		request := request3(resource3(`<Attribute xmlns:o="urn:o" xmlns:x="` + namespace3 + `" AttributeId="a" ` + issuers + `/>`))
		requireFailure(t, respond(t, pdp, request), xacml.StatusSyntaxError, "have no prefix")
	}
}

func TestShorthandsInAnyLetterCase(t *testing.T) {
	for shorthand, category := range map[string]string{
		"AccessSubject": xacml.CategorySubject, "Resource": xacml.CategoryResource, "Action": xacml.CategoryAction,
		"Environment": xacml.CategoryEnvironment, "RecipientSubject": xacml.CategoryRecipientSubject, "Codebase": xacml.CategoryCodebase,
		"IntermediarySubject": xacml.CategoryIntermediarySubject, "RequestingMachine": xacml.CategoryRequestingMachine,
	} {
		lower, upper := strings.ToLower(shorthand), strings.ToUpper(shorthand)
		group := `{"CategoryId":"` + upper + `","Attribute":{"AttributeId":"a","DataType":"XPATHEXPRESSION","Value":{"XPath":".","XPathCategory":"` + lower + `"}}}`
		for _, key := range []string{"category", lower} {
			want := []xacml.Value{xacml.XPathExpression{Path: ".", Category: category}.Value()}
			assert.Equal(t, want, decode(t, `{"Request":{"`+key+`":`+group+`}}`).Values(category, "a"), shorthand)
		}
	}
}

func TestAPolicysOwnCategoryMayLookLikeAShorthand(t *testing.T) {
	const request = `{"Request":{"Category":{"CategoryId":"resource","Content":"<a>v</a>","Attribute":{"AttributeId":"a","Value":"v","IncludeInResult":true}}}}`
	for _, category := range []string{"resource", xacml.CategoryResource} {
		for _, source := range []string{x.Designator(category, "a", "string"), selector3(category, "a")} {
			pdp := interpret(t, denying(x.Match("string-equal", x.String("v"), source)))
			assertDecision(t, xacml.Deny, pdp, request, source)
			assert.Len(t, respond(t, pdp, request)[0].Attributes, 1)
		}
	}
}

func TestCustomValuesAreSpeltAlike(t *testing.T) {
	const declarations = ` xmlns:m='urn:m?"&amp;' xmlns:i="http://www.w3.org/2001/XMLSchema-instance" xmlns:n="urn:n"`
	for _, content := range []string{"a&#13;\r\n<![CDATA[<]]>", "<p/>", "<m:p a='1\r\n2'>&lt;</m:p> <q i:type='n:t' code='urn:x'/>"} {
		value := `<AttributeValue DataType="urn:t"` + declarations + `>` + content + `</AttributeValue>`
		pdp := interpret(t, denying(x.Match("urn:same", value, x.Attribute("resource.a", "urn:t"))))
		assertDecision(t, xacml.Deny, pdp, request3(resource3(`<Attribute AttributeId="a" xmlns:urn="urn:other">`+value+`</Attribute>`)))
		assertDecision(t, xacml.Deny, pdp, request2(`<Resource><Attribute AttributeId="a" DataType="urn:t">`+value+`</Attribute></Resource>`))
	}
}

func selector3(category, path string) string {
	return x.With(x.Selector(category, path), "xmlns:m", "urn:m")
}

// selecting2 returns a policy of 2.0 that denies what is secret. The prefix c has the given namespace.
func selecting2(context, path string) string {
	selector := x.With(x.Selector(xacml.CategoryResource, path), "xmlns:c", context)
	return policy2(x.Deny("r", x.Target(x.Match("string-equal", x.String("secret"), selector))))
}

// inEveryForm returns the requests of 1.x and 2.0, and the others, whose resource has a record of the class.
func inEveryForm(class string) (legacy, modern []string) {
	record := `<m:record><m:class>` + class + `</m:class></m:record>`
	alone := strings.Replace(record, ">", ` xmlns:m="urn:m">`, 1)
	body := `<Subject>` + attribute2("class", class) + `</Subject><Resource><ResourceContent> <!-- c -->` + record + `</ResourceContent></Resource>`
	for _, space := range []string{namespace1, namespace2, "urn:oasis:names:tc:xacml:2.0:context:schema:cd:04", ""} {
		legacy = append(legacy, `<Request xmlns="`+space+`" xmlns:m="urn:m">`+body+`</Request>`)
	}
	return append(legacy, query(profile2, `xmlns:m="urn:m"`, request2(body))), []string{
		request3(resource3(`<Content xmlns:m="urn:m">` + record + `</Content>`)),
		`{"Request":{"Resource":{"Content":` + strconv.Quote(alone) + `}}}`,
		`{"Request":{"Resource":{"Content":"` + base64.StdEncoding.EncodeToString([]byte(`<?xml version="1.0"?>`+alone)) + `"}}}`,
	}
}

func TestPathsOfEachVersionReadRequestsOfEach(t *testing.T) {
	secret := x.With(x.XPath(xacml.CategoryResource, "/*[m:class='secret']"), "xmlns:m", "urn:m")
	counted := x.Apply("integer-equal", x.Integer(1), x.Apply("xpath-node-count", secret))
	policies := []string{x.Policy("p", "permit-unless-deny", x.Deny("r", x.When(counted)))}
	for _, path := range []string{"//m:class/text()", "/m:record/m:class", "m:record/*"} {
		policies = append(policies, denying(x.Match("string-equal", x.String("secret"), selector3(xacml.CategoryResource, path))))
	}
	for _, path := range []string{"//m:class/text()", "c:Resource/c:ResourceContent/m:record/m:class", "/c:Request/*/*/m:record/m:class"} {
		policies = append(policies, selecting2(namespace1, path), selecting2(namespace2, path))
	}
	for class, want := range map[string]xacml.Decision{"secret": xacml.Deny, "open": xacml.Permit} {
		legacy, modern := inEveryForm(class)
		for _, policy := range policies {
			pdp := interpret(t, policy)
			for _, request := range append(legacy, modern...) {
				assertDecision(t, want, pdp, request, policy)
			}
		}
	}
}

func TestAPathWithoutAMeaningIsIndeterminate(t *testing.T) {
	legacy, modern := inEveryForm("secret")
	count := x.Apply("urn:oasis:names:tc:xacml:1.0:function:xpath-node-count", x.String("//m:class"))
	policies := []string{policy2(x.Deny("r", x.When(x.Apply("integer-equal", x.Integer(1), count))))}
	for _, path := range []string{"c:Subject/c:Attribute/c:AttributeValue", "//*[@AttributeId='class']/*", "//*[local-name()='AttributeValue']", "*[1]/*/*", "//text()", "*[local-name()='Subject']"} {
		policies = append(policies, selecting2(namespace2, path))
	}
	for _, policy := range policies {
		pdp := interpret(t, policy)
		for _, request := range legacy {
			assertDecision(t, xacml.Deny, pdp, request, policy)
		}
		for _, request := range append(modern, request3("")) {
			requireFailure(t, respond(t, pdp, request), xacml.StatusProcessingError, "XML request of version 1.x or 2.0")
		}
	}

	pdp := interpret(t, denying(x.Match("string-equal", x.String("secret"), selector3(xacml.CategoryResource, "//text()"))))
	resource := func(content string) string {
		return `<Resource><ResourceContent>` + content + `</ResourceContent></Resource>`
	}
	for _, content := range []string{"secret", "<a/><b>secret</b>", "<a/></ResourceContent><ResourceContent><b>secret</b>"} {
		requireFailure(t, respond(t, pdp, request2(resource(content))), xacml.StatusProcessingError, "holds text or several")
	}
	var decisions []xacml.Decision
	for _, result := range respond(t, pdp, request2(resource(" ")+resource("<a>secret</a>")+resource("<a>open</a>"))) {
		decisions = append(decisions, result.Decision)
	}
	assert.Equal(t, []xacml.Decision{xacml.Permit, xacml.Deny, xacml.Permit}, decisions)
}
