package front_test

import (
	"os"
	"strings"
	"testing"
	"unicode/utf16"

	"github.com/stretchr/testify/require"

	"github.com/xacmlc/xacmlc/compiler/internal/front"
	"github.com/xacmlc/xacmlc/internal/text/diag"
)

func withAlgorithm(id string) string {
	return edit(policy(permit), "RULES", `RuleCombiningAlgId="XACML:`+id+`"`)
}

var (
	standard3 = policy(matching(isAdmin))
	standard2 = legacyPolicy("NS2", target("<Subjects>"+subject+"</Subjects>"))
	standard1 = legacyPolicy("NS1", rule(`<Condition FunctionId="F1:not">`+yes+`</Condition>`))
	selector  = define("v", `<AttributeSelector Category="c" Path="//a" DataType="XS:string" MustBePresent="0"/>`)
)

// departures pairs each departure with a standard policy that must mean the same.
var departures = []struct{ code, document, same string }{
	{"missing-namespace", edit(standard3, "NS3", ""), standard3},
	{"missing-namespace", edit(standard2, "NS2", ""), standard2},
	{"missing-namespace", edit(standard1, "NS1", ""), standard1},
	{"draft-namespace", edit(standard2, "NS2", `xmlns="XACML:2.0:policy:schema:cd:04"`), standard2},
	{"draft-namespace", edit(standard3, "NS3", `xmlns="XACML:3.0:core:schema:cd-1"`), standard3},
	{"mixed-namespaces", edit(standard3, "<Rule ", `<Rule xmlns="" `), standard3},
	{"late-declaration", "<!-- licence -->\n<?xml version='1.0'?>" + standard3, standard3},
	{"other-version", edit(standard2, "</Subjects>", "</Subjects><Actions><AnyAction/></Actions>"), standard2},
	{"other-version", edit(standard1, "NS1", "NS2"), standard1},
	{"other-version", legacyPolicy("NS1", when(apply("F1:not", yes))), standard1},
	{"any-target", edit(standard1, "<Target/>", "<Target><AnyTarget/></Target>"), standard1},
	{"missing-target", edit(standard3, "<Target/>", ""), standard3},
	{"missing-version", edit(standard3, ` Version="1.0"`, ""), standard3},
	{"missing-must-be-present", edit(standard3, ` MustBePresent="false"`, ""), standard3},
	{"swapped-match", edit(standard3, admin+role, role+admin), standard3},
	{"pattern-type", edit(policy(when(regexpMatch(" ^a.* "))), "XS:string", "XS:anyURI"), policy(when(regexpMatch("^a.*")))},
	{"algorithm-id", withAlgorithm("1.0:rule-combining-algorithm:ordered-deny-overrides"), withAlgorithm("1.1:rule-combining-algorithm:ordered-deny-overrides")},
	{"algorithm-id", withAlgorithm("2.0:rule-combining-algorithm:deny-overrides"), withAlgorithm("1.0:rule-combining-algorithm:deny-overrides")},
	{"algorithm-id", withAlgorithm("3.0:rule-combining-algorithm:first-applicable"), policy(permit)},
	{"algorithm-id", withAlgorithm("3.0:policy-combining-algorithm:deny-overrides"), withAlgorithm("3.0:rule-combining-algorithm:deny-overrides")},
	{"element-order", edit(edit(standard3, "<Target/>", ""), "</Policy>", "<Target/></Policy>"), standard3},
	{"misplaced-description", edit(standard3, "<AllOf>", "<AllOf><Description>d</Description>"), standard3},
	{"description-markup", edit(standard3, "<Target/>", "<Description>a <b>b</b></Description><Target/>"), standard3},
	{"empty-list", edit(standard3, "</Policy>", "<ObligationExpressions/></Policy>"), standard3},
	{"stray-text", edit(standard3, "<AnyOf>", "<AnyOf>>"), standard3},
	{"foreign-attribute", edit(standard3, "<Rule ", `<Rule xmlns:e="urn:editor" e:colour="red" `), standard3},
	{"prefixed-attribute", edit(standard3, "Effect", `xmlns:x="XACML:3.0:core:schema:wd-17" x:Effect`), standard3},
	{"xpath-version", edit(policy(selector), "<Target/>", "<PolicyDefaults><XPathVersion>urn:xpath2</XPathVersion></PolicyDefaults><Target/>"), policy(selector)},
	{"repeated-rule-id", policy(permit + permit), ""},
}

func TestDepartures(t *testing.T) {
	manual, err := os.ReadFile("../../../docs/dialects.md")
	require.NoError(t, err)
	for _, test := range departures {
		t.Run(test.code, func(t *testing.T) {
			program, diagnostics := front.Load(sources(test.document), front.Options{})
			require.Len(t, lines(diagnostics), 1)
			require.Equal(t, diag.Warning, diagnostics[0].Severity, diagnostics[0].Message)
			require.Equal(t, test.code, diagnostics[0].Code)
			if test.same != "" {
				require.Equal(t, clean(t, front.Options{Strict: true}, test.same).Fingerprint, program.Fingerprint)
			}
			require.True(t, strings.Contains(string(manual), "`"+test.code+"`"), "the code is not documented")

			program, diagnostics = front.Load(sources(test.document), front.Options{Strict: true})
			require.Nil(t, program)
			require.Equal(t, test.code, diagnostics[0].Code)
		})
	}
}

func TestSpellingsOfOneDocument(t *testing.T) {
	document := edit(standard3, ">admin<", ">rédacteur\nen chef<")
	var wide []byte
	for _, unit := range utf16.Encode([]rune("\uFEFF" + expand(document))) {
		wide = append(wide, byte(unit), byte(unit>>8))
	}
	prefixed := strings.NewReplacer("</", "</x:", "<", "<x:", "NS3", `xmlns:x="XACML:3.0:core:schema:wd-17"`).Replace(document)
	want := clean(t, front.Options{}, document).Fingerprint
	for name, spelling := range map[string]string{
		"UTF-16":          string(wide),
		"BOM and CRLF":    "\uFEFF<?xml version='1.0'?>\r\n" + strings.ReplaceAll(document, "\n", "\r\n"),
		"Latin-1":         "<?xml version='1.0' encoding='ISO-8859-1'?>" + edit(document, "é", "\xe9"),
		"prefixed":        prefixed,
		"references":      edit(document, "réd", "r&#233;<!-- c --><![CDATA[d]]>"),
		"bare DOCTYPE":    "<!DOCTYPE Policy>" + document,
		"padded ids":      edit(document, `"role"`, "'\n role '"),
		"description":     edit(document, "<Target/>", "<Description>d</Description><Target/>"),
		"schema location": edit(document, "NS3", `NS3 MaxDelegationDepth="2" xmlns:s="http://www.w3.org/2001/XMLSchema-instance" s:schemaLocation="a b"`),
	} {
		t.Run(name, func(t *testing.T) {
			require.Equal(t, want, clean(t, front.Options{Strict: true}, spelling).Fingerprint)
		})
	}
}

func TestOtherXMLInAFolder(t *testing.T) {
	for document, skipped := range map[string]bool{
		`<Request NS3/>`: true,
		`<Response xmlns="XACML:2.0:context:schema:os"/>`:                true,
		`<!DOCTYPE beans SYSTEM "beans.dtd"><beans>&entity;</beans>`:     true,
		`<Policy xmlns="http://www.w3.org/ns/ws-policy"><All/></Policy>`: true,
		``:                         false,
		`<Polic`:                   false,
		`<Policy/>`:                false,
		`<Polcy NS3/>`:             false,
		`<policy RULES/>`:          false,
		permit:                     false,
		"<a>" + standard3 + "</a>": false,
		"<a>&e;" + standard3:       false,
	} {
		list := sources(standard3, document)
		list[1].Found = true
		program, diagnostics := front.Load(list, front.Options{})
		require.Equal(t, skipped, program != nil, "%s: %v", document, diagnostics)
		require.NotEmpty(t, diagnostics)
		require.Equal(t, skipped, diagnostics[0].Code == "skipped-file", document)
	}
}
