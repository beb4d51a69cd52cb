package front_test

import (
	"errors"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/xacmlc/xacmlc/compiler/internal/front"
	"github.com/xacmlc/xacmlc/compiler/internal/function"
	"github.com/xacmlc/xacmlc/internal/config/language"
	"github.com/xacmlc/xacmlc/ir"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

func variableValue(t *testing.T, options front.Options, document string) ir.Expr {
	t.Helper()
	return clean(t, options, document).Root.Variables[0].Value
}

func TestLegacyPolicy(t *testing.T) {
	root := clean(t, front.Options{}, legacyPolicy("NS2", target("<Subjects>"+subject+subject+"</Subjects>")+
		`<Obligations><Obligation ObligationId="log" FulfillOn="Deny">`+
		`<AttributeAssignment AttributeId="n" DataType="XS:integer"> 7 </AttributeAssignment></Obligation></Obligations>`)).Root
	require.True(t, root.Legacy)
	target := root.Children[0].Head().Target
	require.True(t, target.Legacy)
	require.Len(t, target.AnyOfs, 1)
	require.Len(t, target.AnyOfs[0], 2)
	require.Equal(t, xacml.CategorySubject, target.AnyOfs[0][1][0].Source.(*ir.Designator).Name.Category)
	require.Equal(t, xacml.Deny, root.Duties[0].On)
	require.Equal(t, xacml.IntegerValue(7), root.Duties[0].Assignments[0].Value.(*ir.Literal).Value)
}

func TestNestedPolicyKeepsItsOwnVersion(t *testing.T) {
	program, diagnostics := front.Load(sources(set("s", standard2+standard3)), front.Options{})
	require.NotNil(t, program, diagnostics)
	require.True(t, program.Root.Children[0].(*ir.Policy).Legacy)
	require.False(t, program.Root.Children[1].(*ir.Policy).Legacy)
}

func TestDesignator(t *testing.T) {
	got := variableValue(t, front.Options{}, legacyPolicy("NS2", define("v", "<SubjectAttributeDesignator SubjectCategory='c' AttributeId='a' "+
		"Issuer='x\ty&#9;z' MustBePresent='1' DataType='http://www.w3.org/TR/2002/WD-xquery-operators-20020816#dayTimeDuration'/>"))).(*ir.Designator)
	require.Equal(t, xacml.AttributeName{Category: "c", ID: "a", DataType: xacml.TypeDayTimeDuration, Issuer: "x y\tz"}, got.Name)
	require.True(t, got.MustBePresent)
}

func TestPathsCarryTheirNamespaces(t *testing.T) {
	const outer = `NS2 xmlns:a="urn:outer" xmlns:b="urn:b" xmlns:unused="urn:u"`
	selector := variableValue(t, front.Options{}, legacyPolicy(outer,
		define("v", `<AttributeSelector xmlns:a="urn:a" RequestContextPath="//b:x/child::a:y" DataType="XS:string"/>`))).(*ir.Selector)
	require.Equal(t, xacml.XPathExpression{Path: "//b:x/child::a:y", Namespaces: "a=urn:a b=urn:b"}, selector.Path)

	call := variableValue(t, front.Options{}, legacyPolicy(outer, define("v", apply("F1:xpath-node-equal",
		value("XS:string", " //a:x "), `<AttributeValue xmlns:a="urn:a" XPathCategory="c" DataType="XS:string">//a:x</AttributeValue>`)))).(*ir.Apply)
	require.Equal(t, expand("F3:xpath-node-equal"), call.Func.ID)
	require.Equal(t, xacml.XPathExpression{Path: "//a:x", Namespaces: "a=urn:outer"}, call.Args[0].(*ir.Literal).Value.XPathExpression())
	require.Equal(t, xacml.XPathExpression{Path: "//a:x", Namespaces: "a=urn:a"}, call.Args[1].(*ir.Literal).Value.XPathExpression())
}

func TestVariableDefinedAfterItsUse(t *testing.T) {
	program := clean(t, front.Options{}, policy(when(use("v"))+define("v", yes)))
	require.Same(t, program.Root.Variables[0], firstRule(program).Condition.(*ir.Ref).Variable)
}

func extended(extensions language.Extensions) front.Options {
	return front.Options{Extensions: extensions}
}

func colour(normalize func(string) (string, error)) front.Options {
	return extended(language.Extensions{DataTypes: []xacml.DataType{{ID: "urn:colour", Normalize: normalize}, {ID: "urn:unused"}}})
}

func TestCustomDataType(t *testing.T) {
	lower := colour(func(text string) (string, error) {
		if text == "" {
			return "", errors.New("no colour")
		}
		return strings.ToLower(text), nil
	})
	document := policy(define("v", value("urn:colour", "RED")))
	program := clean(t, lower, document)
	require.Equal(t, "red", program.Root.Variables[0].Value.(*ir.Literal).Value.Text())
	require.Equal(t, []string{"urn:colour"}, program.DataTypes)
	require.Equal(t, clean(t, colour(nil), document).Fingerprint, program.Fingerprint)

	refused(t, lower, "no colour", policy(define("v", value("urn:colour", "§"))))
	refused(t, colour(func(string) (string, error) { panic("oops") }), "oops", policy(define("v", value("urn:colour", "§x"))))
	refused(t, lower, "would be lost", policy(define("v", `<AttributeValue DataType="urn:colour" §space="rgb">x</AttributeValue>`)))

	inner := variableValue(t, colour(nil), edit(policy(define("v", value("urn:colour", "\r\n<c:rgb r='1'>&lt;</c:rgb><x/>"))), "NS3", `NS3 xmlns:c="urn:c"`))
	require.Equal(t, "\n<c:rgb xmlns:c=\"urn:c\" r='1'>&lt;</c:rgb><x/>", inner.(*ir.Literal).Value.Text())
}

func TestCustomAlgorithm(t *testing.T) {
	options := extended(language.Extensions{Algorithms: []xacml.Algorithm{{ID: "urn:vote"}}})
	weight := `<CombinerParameter ParameterName="weight">` + value("XS:integer", "2") + `</CombinerParameter>`
	document := edit(policy(`<CombinerParameters>`+weight+`</CombinerParameters>§<RuleCombinerParameters RuleIdRef="r">`+weight+weight+
		`</RuleCombinerParameters><Rule RuleId="q" Effect="Deny"/>`+permit), "RULES", `RuleCombiningAlgId="urn:vote"`)
	root := clean(t, options, document).Root
	two := xacml.CombinerParameter{Name: "weight", Value: xacml.IntegerValue(2)}
	require.Equal(t, ir.HostAlgorithm, root.Algorithm)
	require.Equal(t, []xacml.CombinerParameter{two}, root.Custom.Parameters)
	require.Equal(t, [][]xacml.CombinerParameter{nil, {two, two}}, root.Custom.ChildParameters)
	refused(t, options, `has no Rule "x"`, edit(document, `RuleIdRef="r"`, `RuleIdRef="x"`))
}

func TestHostFunctions(t *testing.T) {
	host := func(id string) xacml.Function {
		return xacml.Function{ID: expand(id), Result: xacml.Param{DataType: xacml.TypeBoolean}}
	}
	with := func(functions ...xacml.Function) front.Options {
		return extended(language.Extensions{Functions: functions})
	}
	refused(t, with(host("F1:and")), "cannot be replaced", policy(permit))
	refused(t, with(host("urn:f"), host("urn:f")), "declared twice", policy(permit))

	oql := host("AMBRA:query:oql")
	require.Equal(t, function.FromHost(oql), firstRule(clean(t, with(oql), policy(when(apply(oql.ID))))).Condition.(*ir.Apply).Func)

}

func TestFingerprintSeesEveryChange(t *testing.T) {
	document := policy(define("v", yes) + define("w", yes) + rule("<Target><AnyOf><AllOf>"+isAdmin+isAdmin+"</AllOf></AnyOf></Target>"+
		"<Condition>"+apply("F1:and", use("v"))+"</Condition>"+
		`<AdviceExpressions><AdviceExpression AdviceId="a" AppliesTo="Permit"><AttributeAssignmentExpression AttributeId="n">`+
		value("XS:string", "1")+`</AttributeAssignmentExpression></AdviceExpression></AdviceExpressions>`))
	seen := map[string]bool{clean(t, front.Options{}, document).Fingerprint: true}
	for _, change := range [][2]string{
		{`PolicyId="p"`, `PolicyId="q"`}, {`"1.0"`, `"1.1"`}, {`RuleId="r"`, `RuleId="s"`}, {`Effect="Permit"`, `Effect="Deny"`},
		{"RULES", `RuleCombiningAlgId="XACML:3.0:rule-combining-algorithm:deny-overrides"`},
		{"</Match><Match", "</Match></AllOf><AllOf><Match"}, {"</Match><Match", "</Match></AllOf></AnyOf><AnyOf><AllOf><Match"},
		{"string-equal", "string-less-than"}, {">admin<", ">admin <"}, {`"role"`, `"roles"`}, {`"c"`, `"d"`}, {`"c"`, `"c" Issuer="i"`},
		{`"false"`, `"true"`}, {">true<", ">false<"}, {"F1:and", "F1:or"}, {use("v"), use("w")},
		{`AdviceId="a"`, `AdviceId="b"`}, {`To="Permit"`, `To="Deny"`}, {`"n"`, `"m"`}, {`"n"`, `"n" Category="c"`}, {`string">1`, `integer">1`},
	} {
		fingerprint := clean(t, front.Options{}, edit(document, change[0], change[1])).Fingerprint
		require.False(t, seen[fingerprint], change)
		seen[fingerprint] = true
	}
}
