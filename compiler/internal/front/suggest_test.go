//nolint:misspell // The slips are the inputs.
package front_test

import (
	"math/rand/v2"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/xacmlc/xacmlc/compiler/internal/front"
	"github.com/xacmlc/xacmlc/compiler/internal/function"
	"github.com/xacmlc/xacmlc/internal/config/language"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

var suggestion = regexp.MustCompile(`did you mean "(.*)"\?|write DataType="([^"]*)"`)

// suggestions returns what is offered by each error, or "-".
func suggestions(t *testing.T, options front.Options, documents ...string) string {
	t.Helper()
	program, diagnostics := front.Load(sources(documents...), options)
	require.Nil(t, program)
	var offered []string
	for _, d := range diagnostics {
		if match := suggestion.FindStringSubmatch(d.Message); match != nil {
			offered = append(offered, match[1]+match[2])
		} else {
			offered = append(offered, "-")
		}
	}
	return strings.Join(offered, " ")
}

func calling(id string) string { return policy(define("v", apply("§"+id))) }
func typed(id string) string   { return policy(define("v", value("§"+id, ""))) }
func combining(id string) string {
	return edit(policy(permit), "RULES", `RuleCombiningAlgId="§`+id+`"`)
}

func TestSlipsInStandardIdentifiers(t *testing.T) {
	const rules = ":rule-combining-algorithm:"
	for _, group := range []struct {
		document func(id string) string
		slips    map[string][]string
	}{
		{calling, map[string][]string{
			"F1:string-equal": {
				"F3:string-equal", "XACML:4.0:function:string-equal", "XACML:function:string-equal", "XACML:1.0:string-equal",
				"XACML:1.0:functions:string-equal", "XACML:1.0:function-string-equal", "XACML:1:0:function:string-equal",
				"urn:oasis:names:xacml:1.0:function:string-equal", "urn:oasis:name:tc:xcaml:1.0:fucntion:string-equals",
				"oasis:names:tc:xacml:1.0:function:string-equal", "URN:OASIS:NAMES:TC:XACML:1.0:FUNCTION:STRING-EQUAL",
				"F1:string_equal", "F1:stringEquals", "F1:string:equal", "F1:strng-equl", "F1:string-equal/", "string-equal",
			},
			"F1:integer-greater-than-or-equal": {"F1:integer-greater-than-equal", "F1:integer-greater-or-equal"},
			"F1:and":                           {"F3:and", "F1:AND", "F1:adn", "urn:oasis:names:tc:xaml:1.0:function:and"},
			"F2:uri-string-concatenate":        {"F3:uri-string-concatenate"},
			"F3:any-of":                        {"F3:anyof", "any-of"},
			"F1:any-of":                        {"F1:anyOf"},
			"AMBRA:is-granted":                 {"AMBRA:is-grantd", "is-granted"},
			"-": {
				"F1:xor", "F1:nor", "F1:nand", "F1:string-not-equal", "F1:integer-unequal", "F1:double-mod", "F1:integer-max",
				"F1:aly-of", "F1:one-of", "F1:none-of", "F1:integer-lreater-than-or", "F1:dnsName-equal",
			},
		}},
		{typed, map[string][]string{
			"XS:string": {
				"https://www.w3.org/2001/XMLSchema#string", "http://www.w3.org/2001/XMLSchema:string", "http://www.w3.org/2001/xmlschema#String",
				"http://w3.org/2001/XMLShema#string", "http://www.w3.org/XMLSchema#string", "http://www.w3.org/2001/XMLSchema-instance#string",
				"http://www.w3.org/2001/XML-Schema/string", "http://www.w3.org/2001/XMLSchemastring", "xs:string", "xsd:string", "string",
			},
			"XS:integer":                     {"XS:int", "XS:interger"},
			"XS:dateTime":                    {"xs:dateTime", "XS:date-time"},
			"XS:anyURI":                      {"XACML:1.0:data-type:anyURI", "XS:anyURL"},
			"XACML:1.0:data-type:x500Name":   {"XACML:1.0:datatype:x500name", "XS:x500Name"},
			"XACML:2.0:data-type:ipAddress":  {"XACML:1.0:data-type:ipAddress", "XACML:2.0:data-type:ip-adress"},
			"XACML:1.0:data-type:rfc822Name": {"XACML:1.0:data-type:rfc882Name"},
			"-":                              {"XS:decimal", "XS:duration", "XS:gYear"},
		}},
		{combining, map[string][]string{
			"XACML:3.0" + rules + "deny-overrides":         {"XACML:3.0" + rules + "deny-overides", "XACML:3.0:rule-combining-algorithms:deny-overrides"},
			"XACML:1.0" + rules + "deny-overrides":         {"XACML:1.0" + rules + "deny-override", "XACML:2.0" + rules + "denyOverrides"},
			"XACML:1.1" + rules + "ordered-deny-overrides": {"XACML:1.0" + rules + "ordered-deny-override"},
			"XACML:3.0" + rules + "permit-overrides":       {"XACML:3.0:policy-combining-algorithm:permit-override", "XACML:3.0:combining-algorithm:permit-overrides"},
			"-": {
				"XACML:3.0" + rules + "deny-unless-deny", "XACML:3.0" + rules + "overrides", "XACML:3.0" + rules + "unordered-deny-overrides",
				"XACML:1.0" + rules + "only-one-aplicable",
			},
		}},
	} {
		for want, slips := range group.slips {
			for _, id := range slips {
				assert.Equal(t, expand(want), suggestions(t, front.Options{}, group.document(id)), id)
			}
		}
	}
}

func TestOneEditAnywhereLeadsBack(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for _, f := range function.All() {
		at := random.IntN(len(f.ID) - 1)
		id := []string{
			f.ID[:at] + f.ID[at+1:], f.ID[:at] + "q" + f.ID[at:], f.ID[:at] + "q" + f.ID[at+1:],
			f.ID[:at] + f.ID[at+1:at+2] + f.ID[at:at+1] + f.ID[at+2:],
		}[random.IntN(4)]
		if function.Lookup(id) != nil || !strings.HasPrefix(f.ID, expand("XACML:")) || at >= len(f.ID)-len(f.Name) && len(f.Name) < 5 {
			// A name as short as "or" is another word after one edit.
			continue
		}
		if meant := function.Lookup(suggestions(t, front.Options{}, calling(id))); assert.NotNil(t, meant, id) {
			assert.Equal(t, f.Name, meant.Name, id)
		}
	}
}

func TestVendorsAreToldToDeclare(t *testing.T) {
	for _, document := range []string{
		calling("info:vendor/names:aa:1.0:function:string-contains"), calling("urn:acme:names:tc:xacml:3.0:function:string-contains"),
		calling("urn:x:string-contains"), calling("AMBRA:string-contains"), calling("urn:oasis:names:tc:xspa:1.0:function:string-equal"),
		calling("F3:acme:string-contains"), calling("http://example.org/xacml/string-contains"), calling("urn:acme:is-granted"),
		typed("urn:acme:data-type:ipAddress"), typed("http://example.org/2001/XMLSchema#date"),
		combining("urn:acme:rule-combining-algorithm:deny-overrides"),
	} {
		refused(t, front.Options{}, `"; if it is your own or a vendor's, it must be declared, with --funcs`, document)
	}
	declared := extended(language.Extensions{Functions: []xacml.Function{{ID: "urn:acme:v1:is-locked", Result: xacml.Param{DataType: xacml.TypeBoolean}}}})
	for id, want := range map[string]string{
		"urn:acme:v1:is-lokced": "urn:acme:v1:is-locked", "urn:acme:v1:is-unlocked": "-", "urn:acme:v2:is-locked": "-", "urn:other:v1:is-locked": "-",
	} {
		assert.Equal(t, want, suggestions(t, declared, calling(id)), id)
	}
}

func TestProfilesAreRefusedByName(t *testing.T) {
	for name, documents := range map[string][]string{
		"the Related and Nested Entities profile": {
			typed("XACML:3.0:data-type:entity"), calling("F3:attribute-designator"), calling("F3:attribute-selector"), calling("F3:entity-bag"),
		},
		"the Separation of Duties profile": {calling("F3:get-string-identifier")},
		"the Data Loss Prevention":         {typed("XACML:3.0:data-type:dnsName-value"), calling("F3:ipAddress-match"), calling("F3:dnsName-value-equal")},
		"the GeoXACML profile": {
			typed("urn:ogc:def:dataType:geoxacml:1.0:geometry"), calling("urn:ogc:def:geoxacml:3.0:function:geometry-within"),
		},
		"the drafts of XACML 4.0": {
			calling("urn:oasis:names:tc:acal:1.0:function:string-contains"), combining("urn:oasis:names:tc:acal:1.0:combining-algorithm:deny-overrides"),
		},
	} {
		for _, document := range documents {
			refused(t, front.Options{}, "is not supported: it belongs to "+name, document)
		}
	}
	const draft = `xmlns="XACML:4.0:core:schema"`
	for _, document := range []string{"§" + edit(policy(permit), "NS3", draft), "§<Bundle " + draft + "/>", policy("§<Rule " + draft + "/>")} {
		refused(t, front.Options{}, "belongs to the drafts of XACML 4.0", document)
	}
	entity := expand("XACML:3.0:data-type:entity")
	clean(t, extended(language.Extensions{
		DataTypes: []xacml.DataType{{ID: entity}},
		Functions: []xacml.Function{{ID: expand("F3:entity-bag"), Result: xacml.Param{DataType: entity, Bag: true}}},
	}), calling("F3:entity-bag"), edit(typed(entity), `"p"`, `"q"`))
}

func TestSuggestedReferences(t *testing.T) {
	for name, test := range map[string]struct {
		want      string
		documents []string
	}{
		"itself":             {"-", []string{set("clerks", setRef("clerk"))}},
		"from a nested set":  {"-", []string{set("clerks", set("inner", setRef("clerk")))}},
		"an ancestor":        {"-", []string{set("low", setRef("clerk")), set("middle", setRef("low")), set("clerks", setRef("middle"))}},
		"past an ancestor":   {"clerc", []string{set("clerks", setRef("clerk")), set("clerc", "")}},
		"two that close one": {"second -", []string{set("first", setRef("secnod")), set("second", setRef("frist"))}},
		"the wrong kind":     {"-", []string{set("s", setRef("comon")), versioned("common", "1", "")}},
		"the wrong version":  {"-", []string{set("s", `<PolicyIdReference Version="2">comon</PolicyIdReference>`), versioned("common", "1", "")}},
		"a sibling":          {"-", []string{set("s", setRef("editors")+setRef("editor")), set("editors", "")}},
		"another prefix":     {"-", []string{set("s", setRef("PPS:clerk")), set("RPS:clerk", "")}},
		"another number":     {"-", []string{set("s", setRef("tenant10")), set("tenant11", "")}},
		"the opposite":       {"-", []string{set("s", setRef("internal-users")), set("external-users", "")}},
		"two as near":        {"-", []string{set("s", setRef("reader")), set("readers", ""), set("leader", "")}},
		"a slip in a prefix": {"urn:example:common", []string{set("s", setRef("urn:exmaple:common")), set("urn:example:common", "")}},
		"no prefix":          {"urn:example:common", []string{set("s", setRef("common")), set("urn:example:common", "")}},
	} {
		assert.Equal(t, test.want, suggestions(t, front.Options{}, test.documents...), name)
	}
	_, diagnostics := front.Load(sources(set("s", "<PolicyIdReference>s</PolicyIdReference>")), front.Options{})
	assert.Equal(t, []string{`cannot find policy "s"`}, []string{diagnostics[0].Message})
}

func TestSuggestedVariables(t *testing.T) {
	not := func(id string) string { return apply("F1:not", use(id)) }
	for name, test := range map[string]struct{ want, body string }{
		"itself":             {"-", define("adult", not("adlut"))},
		"one that uses it":   {"-", define("minor", not("adlut")) + define("middle", not("minor")) + define("adult", not("middle"))},
		"one that led to it": {"-", define("adult", not("minor")) + define("minor", not("adlut"))},
		"two that close one": {"second -", define("first", not("secnod")) + define("second", not("frist"))},
		"a later one":        {"adult", define("minor", not("adlut")) + define("adult", apply("F1:not", yes))},
		"the wrong type":     {"-", define("minor", not("adlut")) + define("adult", apply("F1:string-normalize-space", admin))},
		"no condition":       {"-", define("adult", admin) + when(use("adlut"))},
		"a bag for a value":  {"-", define("roles", role) + when(apply("F1:string-equal", admin, use("role")))},
		"a bag for a bag":    {"roles", define("roles", role) + when(apply("F1:string-is-in", admin, use("role")))},
		"the opposite":       {"-", define("isMinAge", yes) + when(use("isMaxAge"))},
	} {
		assert.Equal(t, test.want, suggestions(t, front.Options{}, policy(test.body)), name)
	}
}

func TestLiteralsOfTheWrongType(t *testing.T) {
	var (
		five, ten = value("XS:string", "5"), value("XS:integer", "10")
		ages      = edit(role, "XS:string", "XS:integer")
		equal     = func(a, b string) string { return apply("F1:integer-equal", a, b) }
		match     = func(a, b string) string { return matching(`<Match MatchId="F1:integer-equal">` + a + b + `</Match>`) }
	)
	for name, test := range map[string]struct{ want, body string }{
		"in a call":           {"XS:integer", when(equal(ten, five))},
		"twice":               {"XS:integer XS:integer", when(equal(five, five))},
		"in a match":          {"XS:integer", match(five, ages)},
		"for an inner one":    {"XS:integer", when(apply("F3:any-of", `<Function FunctionId="F1:integer-equal"/>`, five, ages))},
		"as a condition":      {"XS:boolean", when(value("XS:string", "true"))},
		"as it was written":   {"XS:integer", when(equal(ten, value("XS:double", "<![CDATA[5]]>")))},
		"in a variable":       {"XS:integer", define("v", five) + when(equal(ten, use("v")))},
		"in a shared one":     {"-", define("v", five) + define("w", apply("F1:string-bag", use("v"))) + when(equal(ten, use("v")))},
		"not valid":           {"-", when(equal(ten, admin))},
		"not as written":      {"-", when(value("XS:integer", "+1"))},
		"the function is off": {"-", match(five, role)},
		"a bag is wanted":     {"-", when(apply("F1:integer-is-in", ten, five))},
	} {
		assert.Equal(t, expand(test.want), suggestions(t, front.Options{}, policy(test.body)), name)
	}
}
