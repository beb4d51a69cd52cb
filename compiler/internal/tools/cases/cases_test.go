package cases

import (
	"bytes"
	"encoding/xml"
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/text/encoding/unicode"

	"github.com/xacmlc/xacmlc/compiler/internal/driver"
	"github.com/xacmlc/xacmlc/compiler/internal/drivertest"
	x "github.com/xacmlc/xacmlc/internal/testsupport/policyxml"
	"github.com/xacmlc/xacmlc/internal/testsupport/testfile"
	"github.com/xacmlc/xacmlc/internal/text/diag"
	"github.com/xacmlc/xacmlc/permstore"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

// sample has a rule for each thing that a test file can give.
func sample(t testing.TB) *driver.Program {
	equal := func(name, dataType, value string) string {
		return x.Permit(name, x.Target(x.Match(dataType+"-equal", x.Value(dataType, value), x.Attribute(name, dataType))))
	}
	return drivertest.Load(t, x.Policy("p", "first-applicable",
		equal("subject.urn:x:code", "string", "010"), equal("subject.level", "integer", "10"), equal("subject.country", "string", "no"),
		equal("subject.version", "string", "1.10"), equal("subject.born", "date", "2001-02-03"), equal("subject.active", "boolean", "true"),
		equal("subject.badge@hr", "string", "gold"), equal("resource.urn:a:kind", "string", "a"), equal("resource.urn:b:kind", "string", "b"),
		equal("urn:x:device.os", "string", "plan9"), equal("action."+xacml.ActionID, "string", "read"),
		equal("environment."+xacml.CurrentDate, "date", "2001-01-01Z"),
		x.Deny("logged", x.When(x.Apply("string-is-in", x.String("spy"), x.Attribute("subject.role", "string"))),
			x.Obligation("urn:x:log", xacml.Deny, x.Attribute("subject.level", "integer")))))
}

// load writes files, given as name and content in turn, and loads their folder.
func load(t *testing.T, program *driver.Program, files ...string) (*Suite, string) {
	t.Chdir(testfile.Write(t, t.TempDir(), files...))
	suite, diagnostics := Loader{Program: program}.Load(".")
	var lines []string
	for _, d := range diagnostics {
		lines = append(lines, d.String())
	}
	return suite, strings.Join(lines, "\n")
}

func run(t *testing.T, program *driver.Program, setup Setup, files ...string) (outcomes []Outcome) {
	suite, diagnostics := load(t, program, files...)
	require.Empty(t, diagnostics)
	require.NoError(t, suite.Run(t.Context(), setup, func(o Outcome) { outcomes = append(outcomes, o) }))
	return outcomes
}

const passing = `---
now: 2020-01-01T00:00:00Z
subjects:
  spy: {role: [spy, "é"], level: [3, 007]}
  quiet: [spy, {role: []}]
cases:
  - {name: octal, subject: {code: 010}, decision: Permit, rule: "subject.urn:x:code"}
  - {name: decimal, subject: {level: 010}, decision: Permit}
  - {name: norway, subject: {country: no}, decision: Permit}
  - {name: version, subject: {version: 1.10}, decision: Permit}
  - {name: other version, subject: {version: 1.1}, decision: NotApplicable}
  - {name: date, subject: {born: 2001-02-03}, decision: Permit}
  - {name: issuer, subject: {badge: gold}, decision: Permit}
  - {name: wrong issuer, subject: {badge: {value: gold, issuer: me, type: string}}, decision: NotApplicable}
  - {name: wrong type, subject: {level: {value: 10, type: string}}, decision: NotApplicable}
  - {name: longer name, resource: {"b:kind": b}, decision: Permit}
  - {name: category, categories: {device: {os: plan9}}, decision: Permit}
  - {name: id, action: read, decision: Permit, obligations: []}
  - {name: clock, now: 2001-01-01T23:00:00Z, decision: Permit}
  - {name: clock again, decision: NotApplicable}
  - &spy
    name: duties
    subject: spy
    decision: Deny
    obligations: {log: {value: [7, 03]}}
  - {<<: *spy, name: merged, obligations: [log]}
  - {name: replaced, subject: quiet, decision: NotApplicable}
---
`

func TestTableInEveryEncoding(t *testing.T) {
	program := sample(t)
	windows := strings.ReplaceAll(passing, "\n", "\r\n")
	utf16 := func(order unicode.Endianness, mark unicode.BOMPolicy) string {
		text, err := unicode.UTF16(order, mark).NewEncoder().String(windows)
		require.NoError(t, err)
		return text
	}
	for _, text := range []string{
		passing, "\uFEFF" + windows, strings.ReplaceAll(passing, "\n", "\r"),
		utf16(unicode.LittleEndian, unicode.UseBOM), utf16(unicode.BigEndian, unicode.UseBOM), utf16(unicode.LittleEndian, unicode.IgnoreBOM),
	} {
		outcomes := run(t, program, Setup{}, "t.yaml", text)
		require.Len(t, outcomes, 17)
		assert.EqualValues(t, 27, outcomes[16].Pos.Line)
		for _, outcome := range outcomes {
			assert.Empty(t, outcome.Details(), outcome.Name)
		}
	}
}

func TestEachExpectationCanFail(t *testing.T) {
	program := sample(t)
	for want, fault := range map[string]string{
		"decision: Permit":                                 "decision: got Deny, want Permit",
		"decision: Deny, policy: q":                        `policy: got "p", want "q"`,
		"decision: Deny, rule: log":                        `rule: got "logged", want "log"`,
		"decision: Deny, status: syntax-error":             "status: got",
		"decision: Deny, obligations: []":                  `obligations: got [urn:x:log: {value: "3"}], want []`,
		"decision: Deny, obligations: [log, log]":          "obligations: got",
		"decision: Deny, obligations: {log: {}}":           "obligations: got",
		"decision: Deny, obligations: {log: {value: [4]}}": "obligations: got",
		"decision: Deny, advice: log":                      "advice: got [], want [log]",
	} {
		outcome := run(t, program, Setup{}, "t.yml", "cases: [{name: a, subject: {role: spy, level: 3}, "+want+"}]")[0]
		assert.Contains(t, outcome.Details(), fault)
		assert.Contains(t, outcome.Explanation, `subject.role = "spy"`)
	}
}

func TestMistakesAreErrors(t *testing.T) {
	program := sample(t)
	one := func(fields string) string { return "cases:\n- {name: a, decision: Deny, " + fields + "}" }
	bomb := "a0: &a0 [x, x, x, x]\n"
	for i := range 20 {
		bomb += fmt.Sprintf("a%d: &a%[1]d [*a%d, *a%[2]d, *a%[2]d, *a%[2]d]\n", i+1, i)
	}
	for text, want := range map[string]string{
		"":                                   "1:1: the file has no cases",
		"```yaml\ncases: []\n```":            "1:1: this is a Markdown code fence",
		"cases: []":                          "1:8: the list of cases is empty",
		"cases:":                             "1:7: the list of cases is empty",
		"case: []":                           `1:1: unknown key "case" in a test file; did you mean "cases"?`,
		"- name: a":                          "1:1: a test file must be a mapping",
		"cases: {name: a}":                   "1:8: cases must be a list",
		"cases:\n\t- name: a":                "2:1: YAML does not take this tab",
		"cases: [{name: a}]":                 `1:9: the case does not say which "decision"`,
		"cases: [{decision: Deny}]":          "1:9: the case has no name",
		"cases: [{name: a, decision: Dney}]": `1:29: unknown decision "Dney"; did you mean "Deny"?`,
		"cases: [{name: a, decision: }]":     "decision has no value",
		one("") + "\n- {name: a, decision: Deny}":                   `3:10: two cases are named "a"`,
		one("") + "\n---\n" + one(""):                               "4:1: a second YAML document",
		one("decision: Permit"):                                     `2:29: the key "decision" is given twice`,
		one("obligation: log"):                                      `did you mean "obligations"?`,
		one("obligations: "):                                        "an obligation has no value",
		one("status: missing"):                                      `unknown status "missing"`,
		one("subject: {rol: spy}"):                                  `2:39: the policies never read the subject attribute "rol"; did you mean "role"?`,
		one("resource: {role: spy}"):                                "never read the resource attribute",
		one("subject: ann"):                                         "would be the subject-id, which the policies never read",
		one("subject: {role: }"):                                    "has no value",
		one("subject: {role: null}"):                                "put null in quotes",
		one("subject: {role: !spy x}"):                              "as a tag",
		one("subject: {level: 1.5}"):                                `2:46: attribute "level"`,
		one("subject: {active: no}"):                                `attribute "active"`,
		one(`subject: {code: a, "x:code": b}`):                      "is given twice",
		one("subject: {badge: {value: a, issuer: hq}}"):             `from the issuer "hq"`,
		one("resource: {kind: a}"):                                  "write more of its identifier",
		one("action: [read, write]"):                                "several values are written",
		one("categories: {devise: {os: a}}"):                        `did you mean "device"?`,
		one("now: tomorrow"):                                        `now: "tomorrow" is not a date and time`,
		one("store: {grant: []}"):                                   `did you mean "grants"?`,
		one("store: {grants: [a b]}"):                               "[resource, permission, subject]",
		one("store: {grants: [a, b, c]}"):                           "[resource, permission, subject]",
		one("store: {grants: [<a> <b> <c>]}"):                       "without < and >",
		"subjects: {ann: {role: a}}\n" + one("subject: anne"):       `3:38: "anne" is not among the subjects above; did you mean "ann"?`,
		"root: q\n" + one(""):                                       `1:7: no policy or policy set has the id "q"`,
		"cases: &a [*a]":                                            "1:12: the alias *a lies inside what it names",
		bomb:                                                        "more than the limit of 5000000",
		"a: " + strings.Repeat("[", 200) + strings.Repeat("]", 200): "nested deeper than the limit",
		"# caf\xe9\n" + one(""):                                     "t.yaml:1:6: ",
		strings.Repeat(" ", MaxTableBytes+1):                        "larger than the limit of 8 MiB",
	} {
		suite, diagnostics := load(t, program, "t.yaml", text)
		assert.Nil(t, suite)
		assert.Contains(t, diagnostics, want)
	}
}

const (
	spyRequest  = `{"Request":{"AccessSubject":{"Attribute":[{"AttributeId":"role","Value":"spy"}]}}}`
	spyResponse = `{"Response":[{"Decision":"Deny","Obligations":[{"Id":"urn:x:log"}]}]}`
)

func TestPairs(t *testing.T) {
	program := sample(t)
	outcomes := run(t, program, Setup{},
		"a.request.json", "\uFEFF"+spyRequest, "a.response.json", spyResponse,
		"b.request.jsonl", spyRequest+"\r\n\r\n"+spyRequest, "b.response.jsonl", spyResponse+"\n"+`{"Response":[{"Decision":"Deny"}]}`,
		"sub/C.Request.XML", "<Request", "sub/C.Response.XML", `{"Response":[{"Decision":"Indeterminate"}]}`,
		".hidden/d.request.xml", "", "notes.txt", "")
	require.Len(t, outcomes, 4)
	assert.Empty(t, outcomes[0].Faults)
	assert.Empty(t, outcomes[1].Faults)
	assert.Equal(t, "b line 3", outcomes[2].Name)
	assert.Equal(t, []string{"got:  Deny; obligation urn:x:log {}", "want: Deny"}, outcomes[2].Faults)
	assert.Contains(t, outcomes[3].Details(), "syntax-error")

	for want, files := range map[string][]string{
		"a.request.json:1:1: this file has no partner: a.response.json": {"a.request.json", spyRequest, "t.yaml", passing},
		"a.response.xml:1:1: this file has no partner: a.request.xml":   {"a.response.xml", ""},
		"a.response.json:1:1: the response cannot be read":              {"a.request.json", spyRequest, "a.response.json", "{}"},
		"a.request.jsonl:2:1: this request has no response":             {"a.request.jsonl", "{}\n{}", "a.response.jsonl", spyResponse},
		"a.request.jsonl:1:1: the file is empty":                        {"a.request.jsonl", "\n", "a.response.jsonl", ""},
		". has no test cases":                                           {"notes.txt", ""},
	} {
		_, diagnostics := load(t, program, files...)
		assert.Contains(t, diagnostics, want)
	}
}

func TestTriplesDoNotLeak(t *testing.T) {
	granted := x.Apply("is-granted", x.String(""), x.String("doc"), x.String("read"), x.One("subject.name", "string"))
	program := drivertest.Load(t, x.Policy("p", "deny-unless-permit", x.Permit("r", x.When(granted))))
	store := permstore.New()
	_, err := store.Grant(t.Context(), "doc", "read", "base")
	require.NoError(t, err)
	for _, outcome := range run(t, program, Setup{Options: []xacml.Option{xacml.WithStore(store)}, HasData: true}, "a.yaml", `
store: {grants: [doc read file]}
cases:
- {name: a, subject: {name: case}, store: {grants: [[doc, read, case], doc read base, doc read file]}, decision: Permit}
- {name: b, subject: {name: case}, decision: Deny}
- {name: c, subject: {name: file}, decision: Permit}
`, "b.yaml", `
cases:
- {name: d, subject: {name: file}, decision: Deny}
- {name: e, subject: {name: base}, decision: Permit}
`) {
		assert.Empty(t, outcome.Faults, outcome.Name)
	}
	assert.Equal(t, 1, store.Status().Triples)

	suite, _ := load(t, program, "a.yaml", "cases: [{name: a, decision: Deny}]")
	assert.ErrorContains(t, suite.Run(t.Context(), Setup{}, func(Outcome) {}), "read the permission store")
}

func TestCoverage(t *testing.T) {
	has := func(role string) string {
		return x.When(x.Apply("string-equal", x.String(role), x.One("subject.role", "string")))
	}
	program := drivertest.Load(t, x.Policy("p", "first-applicable", x.Permit("both", has("a")), x.Permit("false", has("z")), x.Permit("true", has("b")), x.Deny("never")))
	coverage := NewCoverage(program.Plain())
	run(t, program, Setup{Coverage: coverage}, "t.yaml", `cases:
- {name: a, subject: {role: a}, decision: Permit}
- {name: b, subject: {role: b}, decision: Permit}
- {name: a failure is neither true nor false, decision: Indeterminate}`)
	var out strings.Builder
	coverage.Print(&out)
	assert.Equal(t, `0.xml:4:1: rule false of policy p: never applied; its condition was never true
0.xml:5:1: rule true of policy p: its condition was never false
0.xml:6:1: rule never of policy p: never applied
coverage: 42.8% (2 of 4 rules applied, 1 of 3 conditions seen both ways)
`, out.String())
	assert.InDelta(t, 99.9, Totals{Rules: 100_000, Applied: 99_999}.Percent(), 0)
}

func TestJUnitKeepsText(t *testing.T) {
	outcomes := run(t, sample(t), Setup{Colour: true}, "t.yaml",
		`cases: [{name: "]]></x>&\e[1m\0", subject: {role: [spy, "<b>\e"]}, decision: Permit}, {name: b, decision: NotApplicable}]`)
	var out bytes.Buffer
	require.NoError(t, WriteJUnit(&out, outcomes))
	var report junitReport
	require.NoError(t, xml.Unmarshal(out.Bytes(), &report))
	assert.Equal(t, []int{2, 1}, []int{report.Tests, report.Failures})
	failed := report.Suites[0].Cases[0]
	assert.Equal(t, `]]></x>&\x1b[1m\x00`, failed.Name)
	assert.Contains(t, failed.Failure.Text, `subject.role = ["spy", "<b>\x1b"]`)
	assert.NotContains(t, failed.Failure.Text, "\uFFFD")
}

// FuzzTable requires a file to give either cases that run or an error with a place.
func FuzzTable(f *testing.F) {
	f.Add(passing)
	f.Add("root: p\nstore: {grants: [a b c], member-of: [[a, b]], facts: {g: [a dc:b c]}}\nactions: {r: read}\ncases: [{name: a, action: r, decision: Deny}]")
	program := sample(f)
	f.Fuzz(func(t *testing.T, text string) {
		l := Loader{Program: program}.start()
		l.table(&diag.File{Path: "t.yaml", Text: []byte(text)})
		for _, d := range l.list.Sorted() {
			require.Positive(t, d.Pos.Line, d.Message)
		}
		if !l.list.Failed() {
			ran := 0
			err := (&Suite{program: program, files: l.files}).Run(t.Context(), Setup{}, func(Outcome) { ran++ })
			require.True(t, ran > 0 || err != nil)
		}
	})
}
