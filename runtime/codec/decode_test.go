package codec_test

import (
	"encoding/base64"
	"math"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"github.com/xacmlc/xacmlc/internal/text/wire"
	"github.com/xacmlc/xacmlc/runtime/codec"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

func TestEveryFormOfOneRequest(t *testing.T) {
	want := []xacml.Attribute{{Category: xacml.CategorySubject, ID: "role", Issuer: "hr", Values: []xacml.Value{xacml.StringValue(" é& ")}}}
	const (
		attribute = `{"AttributeId":"role","Issuer":"hr","Value":" é& "}`
		legacy    = `<Subject><Attribute AttributeId="role" Issuer="hr" DataType="` + xacml.TypeString +
			`"><AttributeValue> é&amp; </AttributeValue></Attribute></Subject><Resource/><Action/>`
		modern = `<Attributes Category=" ` + xacml.CategorySubject + `"><Attribute AttributeId="role" Issuer="hr">` + "\r\n" +
			`<AttributeValue DataType="` + xacml.TypeString + `"> &#xE9;<!-- c --><![CDATA[&]]> </AttributeValue></Attribute></Attributes>`
	)
	prefixed := strings.NewReplacer("<A", "<x:A", "</A", "</x:A").Replace(modern)
	for request, answer := range map[string]string{
		`{"Request":{"AccessSubject":{"Attribute":` + attribute + `}}}`:                                             `{"Response"`,
		`{"Request":{"Category":[{"Attribute":[` + attribute + `],"CategoryId":"` + xacml.CategorySubject + `"}]}}`: `{"Response"`,
		`{"Request":{"Category":[{"CategoryId":"AccessSubject","Attribute":[` + attribute + `]}]}}`:                 `{"Response"`,
		"\r\n" + `{"REQUEST":{"resource":null,"accesssubject":[{"id":null,"attribute":[` +
			`{"value":[" \u00e9& "],"issuer":"hr","dataType":null,"attributeID":"role"}]}]}}`: `{"Response"`,
		`<?xml version="1.0" encoding="UTF-16"?><!-- {c} -->` + request3(modern): namespace3,
		`<Request>` + modern + `</Request>`:                                      namespace3,
		`<x:Request xmlns:x="` + namespace3 + `">` + prefixed + `</x:Request>`:   namespace3,
		request2(legacy):                    namespace2,
		`<Request>` + legacy + `</Request>`: namespace2,
		`<Request xmlns="urn:oasis:names:tc:xacml:2.0:context:schema:cd:04">` + legacy + `</Request>`: namespace2,
		`<Request xmlns="` + namespace1 + `">` + legacy + `</Request>`:                                namespace1,
	} {
		for _, e := range []encoding.Encoding{
			encoding.Nop, unicode.UTF8BOM, unicode.UTF16(unicode.LittleEndian, unicode.UseBOM),
			unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM), utf32.UTF32(utf32.LittleEndian, utf32.UseBOM),
		} {
			data, err := e.NewEncoder().Bytes([]byte(request))
			require.NoError(t, err)
			assert.Contains(t, string(codec.Respond(t.Context(), permitAll, data)), answer)
			got, err := codec.DecodeRequest(data)
			require.NoError(t, err, request)
			clear(data)
			assert.Equal(t, want, got.Attributes, request)
		}
	}
}

func TestJSONValues(t *testing.T) {
	s, n, f := xacml.StringValue, xacml.IntegerValue, xacml.DoubleValue
	for members, want := range map[string][]xacml.Value{
		`"Value":9223372036854775807`:                     {n(math.MaxInt64)},
		`"Value":1e2`:                                     {f(100)},
		`"Value":[1,2.5]`:                                 {f(1), f(2.5)},
		`"Value":[1,"one",true]`:                          {s("1"), s("one"), s("true")},
		`"Value":[true,false]`:                            {xacml.BooleanValue(true), xacml.BooleanValue(false)},
		`"Value":"5"`:                                     {s("5")},
		`"Value":"5","DataType":"Integer"`:                {n(5)},
		`"DataType":"` + xacml.TypeDouble + `","Value":5`: {f(5)},
		`"DataType":"double","Value":"-INF"`:              {f(math.Inf(-1))},
		`"DataType":"date","Value":"2024-02-29"`:          {parseValue(t, xacml.TypeDate, "2024-02-29")},
		`"DataType":"urn:point","Value":{"x": 1}`:         {parseValue(t, "urn:point", `{"x": 1}`)},
		`"Value":[]`:                                      nil,
		`"Value":null`:                                    nil,
		`"Value":{"XPath":"m:a","XPathCategory":"Resource","Namespaces":[{"Namespace":"urn:d"},{"Prefix":"m","Namespace":"urn:m"}]},` +
			`"DataType":"xpathExpression"`: {xacml.XPathExpression{Path: "m:a", Category: xacml.CategoryResource, Namespaces: "m=urn:m"}.Value()},
	} {
		assert.Equal(t, want, decode(t, jsonRequest(members)).Values(xacml.CategoryResource, "a"), members)
	}
}

func TestXMLValues(t *testing.T) {
	for value, want := range map[string]xacml.Value{
		`DataType="urn:t">a &lt; b`:               parseValue(t, "urn:t", "a < b"),
		`DataType="urn:t"> <p x="1">&lt;</p><q/>`: parseValue(t, "urn:t", ` <p x="1">&lt;</p><q/>`),
		`DataType="urn:t"><m:p/>`:                 parseValue(t, "urn:t", `<m:p xmlns:m="urn:outer"/>`),
		`DataType="` + xacml.TypeXPathExpression + `" XPathCategory="c" xmlns:m="urn:inner"> //m:a `: xacml.XPathExpression{
			Path: "//m:a", Category: "c", Namespaces: "m=urn:inner",
		}.Value(),
	} {
		request := request3(resource3(`<Attribute xmlns:m="urn:outer" AttributeId="a"><AttributeValue ` + value + `</AttributeValue></Attribute>`))
		assert.Equal(t, []xacml.Value{want}, decode(t, request).Values(xacml.CategoryResource, "a"), value)
	}
}

func TestContents(t *testing.T) {
	const record = `<m:r xmlns:m="urn:m">é</m:r>`
	inResource := func(xml string) []xacml.Content { return []xacml.Content{{Category: xacml.CategoryResource, XML: xml}} }
	asJSON := func(content string) string {
		return `{"Request":{"Resource":{"Content":` + strconv.Quote(content) + `}}}`
	}
	legacy := request2(`<Resource><ResourceContent>` + record + `</ResourceContent></Resource>`)
	for request, want := range map[string][]xacml.Content{
		asJSON(`<?xml version="1.0" encoding="ISO-8859-1"?>` + record + "\n"): inResource(record),
		asJSON(base64.StdEncoding.EncodeToString([]byte(record))):             inResource(record),
		request3(resource3(`<Content xmlns:m="urn:m" xmlns:n="urn:hidden"> <m:r xmlns:n="urn:n"><n:s/></m:r> </Content>`)): inResource(
			`<m:r xmlns="` + namespace3 + `" xmlns:m="urn:m" xmlns:n="urn:n"><n:s/></m:r>`),
		request3(resource3(`<Content/>`)):       nil,
		`<?xml version="1.0"?>` + legacy + "\n": {{XML: legacy}},
	} {
		assert.Equal(t, want, decode(t, request).Contents, request)
	}
}

func TestUnreadableRequests(t *testing.T) {
	value3 := func(dataType, text string) string { return request3(resource3(attribute3("a", dataType, text))) }
	for _, c := range [][2]string{
		{"", "the request is empty"},
		{"hello", "line 1, column 1: expected '{'"},
		{`{}`, `no "Request"`},
		{`{"Request":{"Action":`, "the end of the text"},
		{`{"Request":{}} x`, "column 16: expected the end"},
		{`{"Request":{"Subject":{}}}`, `unknown key "Subject"`},
		{`{"Request":{"Reſource":{}}}`, "unknown key"},
		{`{"Request":{"Action":null,"action":{}}}`, `duplicate key "action"`},
		{`{"Request":{"Action":{"CategoryId":"Resource"}}}`, "contradicts"},
		{`{"Request":{"Category":[{"CategoryId":""}]}}`, "no CategoryId"},
		{`{"Request":{"Action":{"Attribute":{"Value":1}}}}`, "no AttributeId"},
		{`{"Request":{"CombinedDecision":1}}`, "true or false"},
		{`{"Request":{"MultiRequests":{}}}`, "no RequestReference"},
		{`{"Request":{"Action":[{"Id":"a"},{"Id":"a"}],"MultiRequests":{"RequestReference":{"ReferenceId":"a"}}}}`, `two categories have the id "a"`},
		{`{"Request":{"Action":{"Content":"<a>"}}}`, "in Content: line 1, column 1: the XML is not well formed: the text ends before <a>"},
		{`{"Request":{"Action":{"Content":"<!DOCTYPE a><a/>"}}}`, "DOCTYPE"},
		{`{"Request":{"Action":{"Content":"what?"}}}`, "neither XML nor base64"},
		{jsonRequest(`"Issuer":"x"`), "has no Value"},
		{jsonRequest(`"Value":1,"\u0056alue":2`), "duplicate key"},
		{jsonRequest(`"Value":9223372036854775808`), "not a valid integer"},
		{jsonRequest(`"Value":1e999`), "range of a double"},
		{jsonRequest(`"Value":1.5,"DataType":"integer"`), "not a valid integer"},
		{jsonRequest(`"Value":1,"DataType":"int"`), `unknown data type "int"`},
		{jsonRequest(`"Value":{},"DataType":"string"`), "an object is not"},
		{jsonRequest(`"Value":"//a","DataType":"xpathExpression"`), "is an object"},
		{jsonRequest(`"Value":[[1]]`), "null or an array"},
		{jsonRequest(`"Value":"\ud800"`), "lone surrogate"},
		{jsonRequest("\"Value\":\"\xe9\""), "invalid UTF-8 (byte 0xE9)"},
		{`<!DOCTYPE Request [<!ENTITY a "b">]>` + request3(""), "DOCTYPE"},
		{request3("") + request3(""), "follows the root"},
		{"x" + request3(""), "text outside the root"},
		{`<Policy/>`, "not <Request>"},
		{`<Request xmlns="urn:other"/>`, "not XACML's"},
		{`<Request><Attributes Category="c"></Request>`, "</Request> does not close <Attributes>"},
		{request3("\n <Subject/>"), "line 2, column 2: unexpected element <Subject>"},
		{request3(`<Attributes Category="a" Category="b"/>`), "twice"},
		{request3(`<Attributes Category="a" xmlns="urn:other"/>`), "namespace"},
		{request3(`<Attributes/>`), "has no Category"},
		{request3(resource3(`<Attribute AttributeId="a" Isuer="x"/>`)), "unknown attribute Isuer"},
		{request3(resource3(`<Attribute AttributeId="a">admin</Attribute>`)), `unexpected text "admin"`},
		{request3(resource3(`<Attribute AttributeId="a" IncludeInResult="yes"/>`)), "true or false"},
		{request3(resource3(`<Content><a/><b/></Content>`)), "one element"},
		{request3(resource3(`<Content><m:a/></Content>`)), "prefix of <m:a> is not declared"},
		{value3(xacml.TypeString, "ad<b/>min"), "unexpected element <b>"},
		{value3(xacml.TypeString, "&#xD800;"), "surrogate"},
		{value3(xacml.TypeString, "&#57343;"), "surrogate"},
		{value3(xacml.TypeString, "&a;"), "unknown entity &a;"},
		{value3(xacml.TypeInteger, "9223372036854775808"), "not a valid integer"},
		{value3(xacml.TypeXPathExpression, "//a"), "has no XPathCategory"},
		{request2(`<Action/><Action/>`), "more than one <Action>"},
		{request2(`<Action><Attribute AttributeId="a"/></Action>`), "has no DataType"},
		{request2(`<Action><Attribute AttributeId="a" DataType="urn:a"><AttributeValue DataType="urn:b"/></Attribute></Action>`), "contradicts"},
	} {
		_, err := codec.DecodeRequest([]byte(c[0]))
		require.ErrorContains(t, err, c[1], c[0])
		requireFailure(t, respond(t, permitAll, c[0]), xacml.StatusSyntaxError, c[1])
	}
}

func TestAnUnreadableRequestIsAnsweredInItsVersion(t *testing.T) {
	for _, request := range []string{request2("<Subject>"), request2("\xff"), "<!DOCTYPE a>" + request2("")} {
		assert.Contains(t, string(codec.Respond(t.Context(), permitAll, []byte(request))), `<Response xmlns="`+namespace2)
	}
}

func TestLimitsOnReading(t *testing.T) {
	ones := func(n int) string { return `"Value":[` + strings.Repeat("1,", n-1) + `1]` }
	var manyAttributes strings.Builder
	for i := range wire.MaxXMLAttributes + 1 {
		manyAttributes.WriteString(" a" + strconv.Itoa(i) + `=""`)
	}
	long := "urn:" + strings.Repeat("x", 1<<20)
	xpathValue := `<AttributeValue DataType="xpathExpression" XPathCategory="c">.</AttributeValue>`
	for _, c := range [][2]string{
		{"{" + strings.Repeat(" ", wire.MaxRequestBytes), "limit of 32 MiB"},
		{jsonRequest(ones(wire.MaxValues + 1)), "limit of 1000000 values"},
		{jsonRequest(`"Value":` + strings.Repeat(`{"a":`, 2000)), "nesting is deeper"},
		{request3(resource3("<Content>" + strings.Repeat("<a>", 2000))), "nesting is deeper"},
		{request3(resource3("<Content><a" + manyAttributes.String() + "/></Content>")), "limit of 256 XML attributes"},
		{jsonRequest(`"DataType":"` + long + `",` + ones(1000)), "limit of 128 MiB"},
		{request3(resource3(`<Attribute AttributeId="a" xmlns:m="` + long + `">` + strings.Repeat(xpathValue, 1000))), "limit of 128 MiB"},
	} {
		requireFailure(t, respond(t, permitAll, c[0]), xacml.StatusSyntaxError, c[1])
	}
	assert.Len(t, decode(t, jsonRequest(ones(100_000))).Attributes[0].Values, 100_000)
}
