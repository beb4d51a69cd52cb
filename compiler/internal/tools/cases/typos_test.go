package cases

import (
	"fmt"
	"strings"
	"testing"
	"time"
	_ "time/tzdata"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/xacmlc/xacmlc/compiler/internal/drivertest"
	x "github.com/xacmlc/xacmlc/internal/testsupport/policyxml"
	"github.com/xacmlc/xacmlc/internal/text/diag"
	"github.com/xacmlc/xacmlc/internal/text/invisible"
	"github.com/xacmlc/xacmlc/permstore"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

func TestSpellingsOfTimes(t *testing.T) {
	for dataType, spellings := range map[string]map[string]string{
		xacml.TypeDateTime: {
			"2026-03-02":                       "2026-03-02T00:00:00",
			"2026-03-02 10:00:00Z":             "2026-03-02T10:00:00Z",
			"2026-03-02t10:00z":                "2026-03-02T10:00:00Z",
			"2026-03-02T10:00":                 "2026-03-02T10:00:00",
			"2026-03-02T10:00:00+0530":         "2026-03-02T10:00:00+05:30",
			"2026-3-2   1:59:43.25 -5":         "2026-03-02T01:59:43.25-05:00",
			"2026/03/02 10:00:00,5 UTC":        "2026-03-02T10:00:00.5Z",
			"2026-03-02 10:00:00 +0100 CET":    "2026-03-02T10:00:00+01:00",
			"20260302T101500Z":                 "2026-03-02T10:15:00Z",
			"Mon, 02 Mar 2026 10:00:00 GMT":    "2026-03-02T10:00:00Z",
			"September 2, 2026, 9:30 PM GMT+2": "2026-09-02T21:30:00+02:00",
			"01/02/2026":                       "is ambiguous",
			"1.2.2026 10:00":                   "is ambiguous",
			"26-03-02":                         "is ambiguous",
			"2026-03-02 10:00 CST":             "give the zone as an offset",
			"2026-02-30":                       "does not exist",
			"2 Mxy 2026":                       "does not exist",
			"2026-03-02 10:00+15":              "does not exist",
			"2026-03-02 10":                    "is not a date and time",
			"10:00":                            "is not a date and time",
			"1772445600":                       "is not a date and time",
		},
		xacml.TypeDate: {
			"2026/3/2": "2026-03-02", "2026-03-02z": "2026-03-02Z", "2026-03-02 +0200": "2026-03-02+02:00", "2026-03-02 00:00:00": "2026-03-02",
			"2-Mar-2026": "2026-03-02", "2026-03-02 10:00": "is not a date such as", "03-02-2026": "is ambiguous",
		},
		xacml.TypeTime: {
			"9:30": "09:30:00", "09:30 +0100": "09:30:00+01:00", "12:05 am": "00:05:00", "12pm": "12:00:00", "5 p.m. utc": "17:00:00Z",
			"13:00 pm": "does not exist", "9:60": "does not exist", "930": "is not a time", "2026-03-02 10:00": "is not a time",
		},
	} {
		for text, want := range spellings {
			if value, err := parseValue(dataType, text); strings.Contains(want, " ") {
				assert.ErrorContains(t, err, want, text)
			} else if assert.NoError(t, err, text) {
				assert.Equal(t, want, value.String(), text)
			}
		}
	}
}

func TestTheClockInAZone(t *testing.T) {
	berlin, err := time.LoadLocation("Europe/Berlin")
	require.NoError(t, err)
	for text, want := range map[string]string{
		"2026-01-15": "2026-01-14T23:00:00Z", "2026-07-15 10:00": "2026-07-15T08:00:00Z", "2026-07-15 10:00Z": "2026-07-15T10:00:00Z",
		"2026-03-29 03:00": "2026-03-29T01:00:00Z", "2026-10-25 02:30+01": "2026-10-25T01:30:00Z", "2026-10-25 03:00": "2026-10-25T02:00:00Z",
	} {
		instant, err := parseInstant(text, berlin)
		require.NoError(t, err, text)
		assert.Equal(t, want, instant.UTC().Format(time.RFC3339), text)
	}
	_, err = parseInstant("2026-03-29 02:30", berlin)
	require.ErrorContains(t, err, "does not exist in Europe/Berlin")
	_, err = parseInstant("2026-10-25 02:30", berlin)
	require.ErrorContains(t, err, "happens twice in Europe/Berlin, where the clocks go back then; add +02:00 or +01:00")
}

func TestTimesInAttributesAndObligations(t *testing.T) {
	berlin, err := time.LoadLocation("Europe/Berlin")
	require.NoError(t, err)
	due := x.Apply("dateTime-equal", x.Value("dateTime", "2026-07-01T08:00:00Z"), x.One("resource.due", "dateTime"))
	setup := Setup{Options: []xacml.Option{xacml.WithLocation(berlin)}}
	for dataType, c := range map[string]struct{ current, right, wrong, fault string }{
		"dateTime": {xacml.CurrentDateTime, "2026-07-02 0:30", "2026-07-02 0:30Z", "obligations: got"},
		"time":     {xacml.CurrentTime, "0:30", "22:30", "obligations: got"},
		"date":     {xacml.CurrentDate, "2026/7/2", "02/07/2026", "is ambiguous"},
	} {
		program := drivertest.Load(t, x.Policy("p", "first-applicable",
			x.Permit("r", x.When(due), x.Obligation("stamp", xacml.Permit, x.Attribute("environment."+c.current, dataType)))))
		outcomes := run(t, program, setup, "t.yaml", fmt.Sprintf(`now: !!timestamp 2026-07-01 22:30:00Z
cases:
- {name: a, resource: {due: 2026-07-01 10:00}, decision: Permit, obligations: {stamp: {value: %s}}}
- {name: b, resource: {due: 2026-07-01t08:00z}, decision: Permit, obligations: {stamp: {value: %s}}}`, c.right, c.wrong))
		assert.Empty(t, outcomes[0].Faults, dataType)
		assert.Contains(t, outcomes[1].Details(), c.fault, dataType)
	}
}

const spaced = `subjects:
  spy: {role: spy, level: 3}
store:
  grants:
    - doc read ann
cases:
  - {name: flow, subject: spy, decision: Deny}
  - name: block
    subject:
      role: [spy, mole]
    decision: Deny
`

// TestEveryStrayIsNamed puts each character in place of each space, and before and after each word.
func TestEveryStrayIsNamed(t *testing.T) {
	program := sample(t)
	for _, char := range "\u00a0\u2009\u3000\u200b\u200d\u2060\u00ad\ufeff\u2028\u0085\x0c" {
		for offset := 1; offset < len(spaced); offset++ {
			before, after := spaced[:offset], strings.TrimPrefix(spaced[offset:], " ")
			line, lineStart := 1+strings.Count(before, "\n"), before[strings.LastIndex(before, "\n")+1:]
			inName := strings.Contains(lineStart, "name: ") && !strings.Contains(lineStart, ",")
			if inName || !invisible.Is(rune(spaced[offset])) && !invisible.Is(rune(spaced[offset-1])) {
				continue
			}
			l := Loader{Program: program}.start()
			l.table(&diag.File{Path: "t.yaml", Text: []byte(before + string(char) + after)})
			found := l.list.Sorted()
			require.True(t, l.list.Failed(), "%q", before+string(char))
			assert.Regexp(t, fmt.Sprintf(`^t.yaml:%d:%d: .*\(U\+%04X\)`, line, len(lineStart)+1, char), found[0].String())
		}
	}
}

func TestTabsAndQuotedStrays(t *testing.T) {
	program := sample(t)
	for _, c := range []struct{ old, new, want string }{
		{"  - name", "\t- name", `^t.yaml:8:1: .*this tab .*use spaces$`},
		{"      role", "    \trole", `^t.yaml:10:5: .*this tab`},
		{"    decision", "\t\tdecision", `^t.yaml:11:1: .*this tab`},
		{"- name", "-\tname", `^t.yaml:8:4: .*this tab`},
		{"  ", "\t", `^t.yaml:2:1: .*this tab`},
		{"  ", "\u00a0\u00a0", `^t.yaml:2:1: .*this no-break space`},
		{"mole]", "'mo\u00a0le']", `^t.yaml:10:22: warning: this no-break space .* write "\\u00a0" in double quotes`},
		{"mole]", "\"é\\\"\u200b\"]", `^t.yaml:10:23: warning: this zero-width space`},
		{"mole]", "mo\tle]", `^t.yaml:10:21: warning: this tab`},
		{"mole]", "mole] # a\u00a0b\n  ]", `^t.yaml:\d+:1: not valid YAML`},
		{"mole]", "\"mo\\u00a0le\"] # a\u00a0b", `^$`},
		{"mole]", "山田\u3000太郎, می\u200cروم, ❤\ufe0f\u200d🔥]", `^$`},
		{"doc read ann", "doc\tread\tann", `^$`},
		{"decision: Deny\n", "decision:\tDeny\t\n", `^$`},
		{"name: block", "name: vraiment\u00a0?", `^$`},
	} {
		_, diagnostics := load(t, program, "t.yaml", strings.ReplaceAll(spaced, c.old, c.new))
		assert.Regexp(t, c.want, diagnostics, "%q", c.new)
	}
}

func TestMisspeltValues(t *testing.T) {
	action := "action." + xacml.ActionID
	program := drivertest.Load(t, x.Policy("p", "deny-unless-permit",
		x.Permit("editors", x.Target(x.Is("subject.role", "editor"), x.Is(action, "publish"))),
		x.Permit("granted", x.When(x.Apply("is-granted", x.String(""), x.String("doc"), x.One(action, "string"), x.One("subject.name", "string"))))))
	store := permstore.New()
	_, err := store.Grant(t.Context(), "doc", "archive", "user1")
	require.NoError(t, err)
	for fields, want := range map[string]string{
		"action: pubilsh, subject: {role: editor}":                        `^t.yaml:2:43: warning: "pubilsh" .* did you mean "publish"\? The case "a" would then get Permit`,
		"action: publish, subject: {role: [guest, Editor]}":               `^t.yaml:2:76: .* did you mean "editor"\?`,
		"action: read, subject: {name: alce}":                             `did you mean "alice"\?`,
		"action: raed, subject: {name: stranger}":                         `did you mean "read"\? The case "a" may not test`,
		"action: archives, subject: {name: user1}":                        `did you mean "archive"\?`,
		"action: delete, subject: {role: editr}":                          `^$`,
		"action: archive, subject: {name: user2}":                         `^$`,
		"action: read, subject: {name: rob}":                              `^$`,
		"action: {id: {value: raed, type: string}}, subject: {name: bob}": `^$`,
	} {
		coverage := NewCoverage(program.Plain())
		outcome := run(t, program, Setup{Options: []xacml.Option{xacml.WithStore(store)}, Coverage: coverage}, "t.yaml",
			"store: {grants: [doc read alice, doc read bob]}\ncases: [{name: a, decision: Deny, "+fields+"}]")[0]
		assert.Empty(t, outcome.Faults, fields)
		assert.Regexp(t, want, strings.Trim(fmt.Sprint(outcome.Warnings), "[]"), fields)
		assert.Zero(t, coverage.Totals().Applied, "the corrected request is no case")
	}
}
