package codec_test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	x "github.com/xacmlc/xacmlc/internal/testsupport/policyxml"
	"github.com/xacmlc/xacmlc/runtime/codec"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

func TestObligationsKeepTheirXML(t *testing.T) {
	const inPolicy = ` xmlns="` + policyNamespace2 + `"`
	for _, test := range []struct{ dataType, content, want string }{
		{xacml.TypeString, `to <m:a>&lt;</m:a>`, `to <m:a xmlns:m="urn:m">&lt;</m:a>`},
		{xacml.TypeString, `<AttributeSelector RequestContextPath="//m:a"/>`, `<AttributeSelector` + inPolicy + ` xmlns:m="urn:m" RequestContextPath="//m:a"/>`},
		{xacml.TypeInteger, `<Apply><AttributeValue>1</AttributeValue></Apply>`, `<Apply` + inPolicy + `><AttributeValue>1</AttributeValue></Apply>`},
		{"urn:t", `<m:a/>`, `<m:a xmlns:m="urn:m"/>`},
		{xacml.TypeString, `&lt;a/>`, `&lt;a/&gt;`},
		{xacml.TypeString, `<![CDATA[<a/>]]>`, `&lt;a/&gt;`},
		{xacml.TypeString, `<Obligation/>`, `&lt;Obligation` + inPolicy + `/&gt;`},
	} {
		// The content goes in last, to reach the reader as it is spelt above.
		policy := policy2(x.Obligation("o", xacml.Permit, x.Value(test.dataType, "CONTENT")))
		pdp := interpret(t, strings.Replace(policy, "CONTENT", test.content, 1))
		assigned := func(request string) xacml.Value {
			return respond(t, pdp, request)[0].Obligations()[0].Assignments[0].Value
		}
		value := pdp.Evaluate(t.Context(), new(xacml.Request)).Obligations()[0].Assignments[0].Value
		assert.Equal(t, test.dataType, value.DataType())
		for _, request := range []string{full2, full3} {
			assert.Contains(t, string(codec.Respond(t.Context(), pdp, []byte(request))), `DataType="`+test.dataType+`">`+test.want+`</AttributeAssignment>`)
			assert.Equal(t, value.Text(), assigned(request).Text())
		}
		assert.Equal(t, value.Text(), assigned(fullJSON).Text())
	}
}

func TestEchoedValuesKeepTheirXML(t *testing.T) {
	const (
		custom   = `<AttributeValue DataType="urn:t"`
		text     = `<AttributeValue DataType="` + xacml.TypeString + `"`
		path     = `<AttributeValue DataType="` + xacml.TypeXPathExpression + `"`
		declared = ` xmlns:m="urn:m"`
		x        = ` xmlns:x="` + namespace3 + `"`
		end      = `</AttributeValue>`
	)
	for value, want := range map[string]string{
		custom + `><a>m:b</a>` + end:                                         custom + declared + `><a>m:b</a>` + end,
		custom + ` m:unit="&lt;&#10;" scale="2">5` + end:                     custom + ` m:unit="&lt;&#10;" scale="2"` + declared + `>5` + end,
		text + ` xml:lang="en">a` + end:                                      text + ` xml:lang="en"` + declared + `>a` + end,
		path + ` XPathCategory="c" m:v="1">m:a` + end:                        path + ` m:v="1"` + declared + ` XPathCategory="c">m:a` + end,
		path + ` XPathCategory="c">m:a` + end:                                path + ` XPathCategory="c"` + declared + `>m:a` + end,
		custom + `>&lt;a/>` + end:                                            custom + `>&lt;a/&gt;` + end,
		text + `><![CDATA[<a/>]]>` + end:                                     text + `>&lt;a/&gt;` + end,
		custom + `><m:Status/>` + end:                                        custom + declared + `><m:Status` + declared + `/>` + end,
		custom + `><Result/>` + end:                                          custom + declared + `>&lt;Result/&gt;` + end,
		custom + `><a><!--<Decision>--></a>` + end:                           custom + declared + `>&lt;a&gt;&lt;!--&lt;Decision&gt;--&gt;&lt;/a&gt;` + end,
		`<x:` + custom[1:] + x + ` xmlns="urn:d"><a/></x:` + end[len("</"):]: custom + declared + x + `><a xmlns="urn:d"/>` + end,
		`<x:` + custom[1:] + x + ` xmlns=""><a/></x:` + end[len("</"):]:      `<x:` + custom[1:] + declared + x + ` xmlns=""><a/></x:` + end[len("</"):],
	} {
		// The repeated category asks for two decisions, and the other values move this one.
		others := strings.Repeat(text+`>other`+end, 5)
		request := request3(resource3(`<Attribute`+declared+` AttributeId="a" IncludeInResult="true">`+value+others+`</Attribute>`) +
			`<Attributes Category="c"/><Attributes Category="c"/>`)
		response := string(codec.Respond(t.Context(), permitAll, []byte(request)))
		assert.Equal(t, 2, strings.Count(response, want), "%s\n%s", want, response)
		assert.Len(t, respond(t, permitAll, request), 2)
	}
}
