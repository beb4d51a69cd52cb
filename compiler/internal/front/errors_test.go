package front_test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/xacmlc/xacmlc/compiler/internal/front"
)

func edit(text, from, to string) string {
	if !strings.Contains(text, from) {
		panic("no " + from + " in " + text)
	}
	return strings.Replace(text, from, to, 1)
}

func regexpMatch(pattern string) string {
	return apply("F1:string-regexp-match", value("XS:string", pattern), admin)
}

var invalidPolicies = []struct{ document, want string }{
	// XML.
	{"§", "no XML element"},
	{`§<Policy NS3 PolicyId="p" Version="1" RULES><Target/>`, "ends before <Policy> is closed"},
	{policy(`<Rule RuleId="r" Effect="Permit">§</Target>`), "</Target> does not close <Rule>"},
	{policy(`<Rule RuleId="r" Effect="Deny" §Effect="Permit"/>`), "Effect is given twice"},
	{policy(when(value("XS:string", "§&secret;"))), "&secret;"},
	{`§<!DOCTYPE Policy [<!ENTITY e SYSTEM "secret.txt">]>` + policy(permit), "DOCTYPE"},
	{`§<!DOCTYPE Policy SYSTEM "policy.dtd">` + policy(permit), "DOCTYPE"},
	{policy(permit) + "\n§" + policy(permit), "second top-level"},
	{"\n" + policy("<Rule RuleId='§\xe9' Effect='Deny'/>"), "UTF-8"},
	{`§<Request NS3/>`, "not an XACML <Policy>"},
	{edit("§"+policy(permit), "NS3", `xmlns="urn:other"`), "not the namespace of any XACML version"},
	{policy(`§<x:Rule RuleId="r" Effect="Deny"/>`), "prefix of <x:Rule> is not declared"},
	{policy(rule(`§<x:Condition xmlns:x="urn:other"/>`)), `unknown element <Condition> of namespace "urn:other"`},
	{policy(rule(`§<Target NS2/>`)), "namespace of XACML 2.0"},

	// Structure.
	{policy(target(`§<Anyof/>`)), `unknown element <Anyof> in <Target>; did you mean "AnyOf"?`},
	{policy(target(`§` + isAdmin)), "<Match> cannot stand in <Target>; expected AnyOf"},
	{policy(target(`§<Subjects>` + subject + `</Subjects>`)), "belongs to XACML 1.x and 2.0"},
	{legacyPolicy("NS2", target(`§<AnyOf/>`)), "belongs to XACML 3.0"},
	{policy(rule(`<Target/>§<Target/>`)), "more than one <Target>"},
	{policy(rule(`<Condition>` + yes + `</Condition>§<Condition>` + yes + `</Condition>`)), "more than one <Condition>"},
	{legacyPolicy("NS2", target(`<Subjects>`+subject+`</Subjects>§<Subjects>`+subject+`</Subjects>`)), "more than one <Subjects>"},
	{policy(when(yes + "§" + yes)), "takes one expression"},
	{policy(rule(`§<Condition/>`)), "<Condition> is empty"},
	{policy(target(`§<AnyOf/>`)), "<AnyOf> is empty"},
	{policy(target(`<AnyOf>§<AllOf/></AnyOf>`)), "<AllOf> is empty"},
	{legacyPolicy("NS2", target(`§<Subjects/>`)), "<Subjects> is empty"},
	{legacyPolicy("NS1", target(`<Subjects>§<AnySubject/>`+subject+`</Subjects>`)), "keep one or the other"},
	{legacyPolicy("NS1", target(`<Subjects><AnySubject>§`+subject+`</AnySubject></Subjects>`)), "cannot stand in <AnySubject>"},
	{policy(target("\n  §admin")), `unexpected text "admin"`},
	{policy(`§Rule RuleId="d" Effect="Deny"/>` + permit), "unexpected text"},
	{edit(policy(permit), "<Target/>", "§<PolicyIssuer/><Target/>"), "delegation profile"},
	{policy(matching(`§<Match MatchId="F1:string-equal">` + admin + admin + `</Match>`)), "not 2 and 0"},

	// Attributes.
	{policy(`§<Rule RuleId="r"/>`), "no Effect attribute"},
	{policy(`<Rule RuleId="r" Effect="§permit"/>`), `did you mean "Permit"?`},
	{policy(matching(edit(isAdmin, "MustBePresent", "§MustBePresnt"))), `did you mean "MustBePresent"?`},
	{policy(matching(edit(isAdmin, `"false"`, `"§yes"`))), "not true or false"},
	{policy(matching(edit(isAdmin, `"false"`, `"false" §Issuer=""`))), "Issuer is empty"},
	{policy(matching(edit(isAdmin, `"false"`, `"false" xmlns:x="urn:x" §x:Issuer="i"`))), "no prefix"},
	{policy(matching(edit(isAdmin, `"role"`, `"§ "`))), "AttributeId of <AttributeDesignator> is empty"},
	{versioned("p", "§1.0-beta", permit), "numbers separated by dots"},
	{edit(policy(permit), "RULES", `RuleCombiningAlgId="§deny-override"`), `did you mean "XACML:3.0:rule-combining-algorithm:deny-overrides"?`},
	{edit(policy(permit), "RULES", `RuleCombiningAlgId="§XACML:1.0:rule-combining-algorithm:only-one-applicable"`), "combines policies"},

	// Expressions.
	{policy(when(apply("§F1:string-equals", admin, admin))), `did you mean "F1:string-equal"?`},
	{policy(when(apply("§F1:string-starts-with", admin, admin))), `did you mean "F3:string-starts-with"?`},
	{policy(when(apply("§F3:access-permitted"))), `access-permitted" is not supported`},
	{policy(when(apply("§urn:example:frobnicate"))), "--funcs"},
	{policy(when(value("§XS:bolean", "true"))), `did you mean "XS:boolean"?`},
	{policy(when(value("XS:integer", "\n §${age}"))), "template placeholder"},
	{policy(when(value("XS:string", "a§<b/>"))), "holds text"},
	{policy(when("§" + admin)), "must be a boolean, not string"},
	{policy(when(apply("F1:string-equal", admin, "§"+role))), "bag of string"},
	{policy(when("§" + apply("F1:not"))), "takes 1 argument"},
	{policy(when(apply("F1:not", `§<Function FunctionId="F1:not"/>`))), "first argument of a higher-order"},
	{policy(matching(`<Match MatchId="F1:string-equal">§` + yes + role + `</Match>`)), "want string"},
	{policy(matching(`§<Match MatchId="F2:string-concatenate">` + admin + role + `</Match>`)), "not boolean"},
	{policy(matching(`§<Match MatchId="F1:and">` + admin + role + `</Match>`)), "cannot be a MatchId"},

	// Variables.
	{policy(define("adult", yes) + when("§"+use("adlut"))), `did you mean "adult"?`},
	{policy(define("a", yes) + "§" + define("a", yes)), "defined twice"},
	{policy(define("a", use("b")) + define("b", apply("F1:not", "§"+use("a")))), `"a" -> "b" -> "a"`},
	{policy(define("unused", "§"+apply("F1:not"))), "takes 1 argument"},
	{set("s", policy(define("a", yes))+versioned("q", "1", when("§"+use("a")))), "defines no variable"},

	// Constants that are compiled.
	{policy(when(regexpMatch(`(a)\§1`))), "back-reference"},
	{policy(define("re", value("XS:string", `(a)\§1`)) + when(apply("F1:string-regexp-match", use("re"), admin))), "back-reference"},
	{policy(when(apply("F3:any-of", `<Function FunctionId="F1:string-regexp-match"/>`, value("XS:string", `(a)\§1`), role))), "back-reference"},
	{policy(matching(`<Match MatchId="F1:string-regexp-match">` + value("XS:string", `(a)\§1`) + role + `</Match>`)), "back-reference"},
	{policy(define("v", apply("AMBRA:query:itql", admin, value("XS:string",
		"select $s from &lt;urn:g&#62;<!-- c -->\r\n<![CDATA[ where $s <urn:p> ]]>§) ;")))), "query:itql"},
	{policy(define("v", `<AttributeSelector Category="c" Path="§//x:a" DataType="XS:string" MustBePresent="0"/>`)), "prefix"},
	{policy(define("v", "§"+value("XACML:3.0:data-type:xpathExpression", "//a"))), "XPathCategory"},
	{legacyPolicy("NS2", define("v", apply("F1:xpath-node-count", value("XS:string", " §//a[")))), "//a["},
}

func TestInvalidPolicies(t *testing.T) {
	for _, test := range invalidPolicies {
		t.Run(test.want, func(t *testing.T) { refused(t, front.Options{}, test.want, test.document) })
	}
}

func TestAllErrorsInSourceOrder(t *testing.T) {
	_, diagnostics := front.Load(sources(
		set("s", "\n"+setRef("absent")+"\n"+policy("\n"+when(admin)+"\n<Rul/>")),
		versioned("q", "1", "\r"+when(use("v"))+"\r\n"+define("w", apply("F1:nope"))),
	), front.Options{Root: "s"})
	var got []string
	for _, d := range diagnostics {
		got = append(got, d.Pos.String()+" "+d.Code)
	}
	require.Equal(t, []string{
		"000.xml:2:1 missing-reference", "000.xml:4:45 type", "000.xml:5:1 unknown-element",
		"001.xml:2:45 unknown-variable", "001.xml:3:55 unknown-function",
	}, got)
}
