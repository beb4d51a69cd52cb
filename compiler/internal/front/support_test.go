package front_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/xacmlc/xacmlc/compiler/internal/front"
	"github.com/xacmlc/xacmlc/internal/config/policyfile"
	"github.com/xacmlc/xacmlc/internal/text/diag"
	"github.com/xacmlc/xacmlc/ir"
)

// expand spells out the abbreviations that keep the test policies short.
var expand = strings.NewReplacer(
	"NS1", `xmlns="urn:oasis:names:tc:xacml:1.0:policy"`,
	"NS2", `xmlns="urn:oasis:names:tc:xacml:2.0:policy:schema:os"`,
	"NS3", `xmlns="urn:oasis:names:tc:xacml:3.0:core:schema:wd-17"`,
	"RULES", `RuleCombiningAlgId="urn:oasis:names:tc:xacml:1.0:rule-combining-algorithm:first-applicable"`,
	"POLICIES", `PolicyCombiningAlgId="urn:oasis:names:tc:xacml:1.0:policy-combining-algorithm:first-applicable"`,
	"XACML:", "urn:oasis:names:tc:xacml:",
	"F1:", "urn:oasis:names:tc:xacml:1.0:function:",
	"F2:", "urn:oasis:names:tc:xacml:2.0:function:",
	"F3:", "urn:oasis:names:tc:xacml:3.0:function:",
	"AMBRA:", "urn:topazproject:names:tc:xacml:1.0:function:",
	"XS:", "http://www.w3.org/2001/XMLSchema#",
).Replace

const (
	role       = `<AttributeDesignator Category="c" AttributeId="role" DataType="XS:string" MustBePresent="false"/>`
	legacyRole = `<SubjectAttributeDesignator AttributeId="role" DataType="XS:string"/>`
	admin      = `<AttributeValue DataType="XS:string">admin</AttributeValue>`
	yes        = `<AttributeValue DataType="XS:boolean">true</AttributeValue>`
	isAdmin    = `<Match MatchId="F1:string-equal">` + admin + role + `</Match>`
	subject    = `<Subject><SubjectMatch MatchId="F1:string-equal">` + admin + legacyRole + `</SubjectMatch></Subject>`
	permit     = `<Rule RuleId="r" Effect="Permit"/>`
)

func policy(body string) string { return versioned("p", "1.0", body) }

func versioned(id, version, body string) string {
	return fmt.Sprintf(`<Policy NS3 PolicyId="%s" Version="%s" RULES><Target/>%s</Policy>`, id, version, body)
}

func legacyPolicy(namespace, body string) string {
	return `<Policy ` + namespace + ` PolicyId="p" RULES><Target/>` + body + `</Policy>`
}

func set(id, body string) string {
	return fmt.Sprintf(`<PolicySet NS3 PolicySetId="%s" Version="1.0" POLICIES><Target/>%s</PolicySet>`, id, body)
}

func setRef(id string) string      { return "<PolicySetIdReference>" + id + "</PolicySetIdReference>" }
func rule(body string) string      { return `<Rule RuleId="r" Effect="Permit">` + body + `</Rule>` }
func when(expr string) string      { return rule("<Condition>" + expr + "</Condition>") }
func target(body string) string    { return rule("<Target>" + body + "</Target>") }
func matching(match string) string { return target("<AnyOf><AllOf>" + match + "</AllOf></AnyOf>") }
func use(id string) string         { return `<VariableReference VariableId="` + id + `"/>` }

func define(id, expr string) string {
	return `<VariableDefinition VariableId="` + id + `">` + expr + `</VariableDefinition>`
}

func value(dataType, text string) string {
	return `<AttributeValue DataType="` + dataType + `">` + text + `</AttributeValue>`
}

func apply(id string, args ...string) string {
	return `<Apply FunctionId="` + id + `">` + strings.Join(args, "") + `</Apply>`
}

// here marks the place of the wanted diagnostic in a test policy.
const here = "§"

func sources(documents ...string) []policyfile.Source {
	var list []policyfile.Source
	for i, document := range documents {
		name := fmt.Sprintf("%03d.xml", i)
		list = append(list, policyfile.Source{Path: name, Name: name, Content: []byte(expand(strings.ReplaceAll(document, here, "")))})
	}
	return list
}

func marked(documents ...string) string {
	for i, document := range documents {
		if before, _, ok := strings.Cut(expand(document), here); ok {
			lines := strings.Split(before, "\n")
			return fmt.Sprintf("%03d.xml:%d:%d", i, len(lines), len([]rune(lines[len(lines)-1]))+1)
		}
	}
	return "-"
}

func lines(diagnostics []diag.Diagnostic) []string {
	var list []string
	for _, d := range diagnostics {
		list = append(list, d.String())
	}
	return list
}

// clean loads documents that must have no diagnostic.
func clean(t *testing.T, options front.Options, documents ...string) *ir.Program {
	t.Helper()
	program, diagnostics := front.Load(sources(documents...), options)
	require.Empty(t, lines(diagnostics))
	require.NoError(t, ir.Verify(program.Root))
	return program
}

// refused loads documents that must have exactly one diagnostic, an error at the marked place.
func refused(t *testing.T, options front.Options, want string, documents ...string) {
	t.Helper()
	program, diagnostics := front.Load(sources(documents...), options)
	require.Len(t, lines(diagnostics), 1)
	require.Nil(t, program)
	require.Equal(t, diag.Error, diagnostics[0].Severity)
	require.Contains(t, diagnostics[0].Message, expand(want))
	require.Equal(t, marked(documents...), diagnostics[0].Pos.String())
}

func firstRule(program *ir.Program) *ir.Rule { return program.Root.Children[0].(*ir.Rule) }
