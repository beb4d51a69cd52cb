package function_test

import (
	"fmt"
	"os"
	"strconv"
	"strings"
	"testing"
	"time"
	_ "time/tzdata"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/xacmlc/xacmlc/compiler/internal/function"
	"github.com/xacmlc/xacmlc/ir"
	"github.com/xacmlc/xacmlc/runtime/impl"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

const (
	standardPrefix = "urn:oasis:names:tc:xacml:"
	orderXML       = `<order><item id="1"/><item id="2"/></order>`
)

var summerNoon = time.Date(2026, time.July, 1, 12, 0, 0, 0, time.UTC)

// call is a line of testdata/calls.txt, for one identifier.
type call struct {
	line, zone, want string
	f                *function.Definition
	args             []string
}

// samples has a low value, an equal one written differently where the type allows, and a high one.
var samples = map[string][3]string{
	"string":            {"\uffff", "\uffff", "\U00010000"},
	"boolean":           {"false", "0", "true"},
	"integer":           {"-10", "-010", "9"},
	"double":            {"0.0", "-0", "INF"},
	"time":              {"12:00:00Z", "13:00:00+01:00", "12:00:00.001Z"},
	"date":              {"2004-12-25-12:00", "2004-12-26+12:00", "2004-12-26Z"},
	"dateTime":          {"2002-04-02T23:00:00-04:00", "2002-04-03T03:00:00", "2002-04-02T23:00:00-05:00"},
	"dayTimeDuration":   {"P1D", "PT24H", "P2D"},
	"yearMonthDuration": {"P1Y", "P12M", "P2Y"},
	"anyURI":            {"urn:a", "urn:a", "urn:A"},
	"hexBinary":         {"0A", "0a", "0B"},
	"base64Binary":      {"YQ==", "YQ==", "Yg=="},
	"rfc822Name":        {"a@b.org", "a@B.ORG", "A@b.org"},
	"x500Name":          {"cn=a,c=US", "CN=A;C=us", "cn=b,c=US"},
	"ipAddress":         {"10.0.0.1", "10.0.0.1", "[::1]"},
	"dnsName":           {"a.org", "a.org", "b.org"},
}

// families holds for every type that has the function, with the samples in place of $0, $1 and $2.
const families = `
-less-than $0 $2 => true
-less-than $0 $1 => false
-less-than $2 $0 => false
-less-than-or-equal $0 $2 => true
-less-than-or-equal $0 $1 => true
-less-than-or-equal $2 $0 => false
-greater-than $0 $2 => false
-greater-than $0 $1 => false
-greater-than $2 $0 => true
-greater-than-or-equal $0 $2 => false
-greater-than-or-equal $0 $1 => true
-greater-than-or-equal $2 $0 => true
-one-and-only {$0} => $0
-one-and-only {} => !processing
-one-and-only {$0|$0} => !processing
-bag-size {} => 0
-bag-size {$0|$1|$2} => 3
-bag => {}
-bag $0 $2 $0 => {$0|$2|$0}
-is-in $0 {$2|$1} => true
-is-in $0 {$2} => false
-at-least-one-member-of {$2|$0} {$1} => true
-at-least-one-member-of {$0|$1} {$2} => false
-at-least-one-member-of {} {} => false
-subset {$0|$0} {$1} => true
-subset {} {} => true
-subset {$0|$2} {$1} => false
-set-equals {$0|$2|$0} {$2|$1} => true
-set-equals {$0} {$1|$2} => false
-set-equals {$0|$2} {$1} => false
-intersection {$0|$1|$2} {$1} => {$0}
-intersection {$0} {$2} => {}
-union {$0|$1} {$1} {$2|$0} => {$0|$2}
`

func loadCalls(t *testing.T) []call {
	t.Helper()
	byName := map[string][]*function.Definition{}
	for _, f := range function.All() {
		byName[f.Name] = append(byName[f.Name], f)
	}
	data, err := os.ReadFile("testdata/calls.txt")
	require.NoError(t, err)
	lines := strings.Split(string(data), "\n")
	for kind := range xacml.KindXPathExpression {
		sample := samples[kind.String()]
		fill := strings.NewReplacer("$0", sample[0], "$1", sample[1], "$2", sample[2])
		for line := range strings.Lines(families[1:]) {
			if byName[kind.String()+strings.Fields(line)[0]] != nil {
				lines = append(lines, kind.String()+fill.Replace(line))
			}
		}
	}
	var calls []call
	for _, line := range lines {
		words := split(t, line)
		if len(words) == 0 {
			continue
		}
		zone := "UTC"
		name, local := strings.CutPrefix(words[0], "@")
		if local {
			zone = "America/New_York"
		}
		require.NotEmpty(t, byName[name], line)
		for _, f := range byName[name] {
			calls = append(calls, call{line, zone, words[len(words)-1], f, words[1 : len(words)-2]})
		}
	}
	return calls
}

func split(t *testing.T, line string) (words []string) {
	t.Helper()
	for line = strings.TrimSpace(line); line != "" && line[0] != '#'; line = strings.TrimSpace(line) {
		word, rest, _ := strings.Cut(line, " ")
		if line[0] == '"' {
			quoted, err := strconv.QuotedPrefix(line)
			require.NoError(t, err, line)
			word, _ = strconv.Unquote(quoted)
			rest = line[len(quoted):]
		}
		words, line = append(words, word), rest
	}
	return words
}

func (c call) param(i int) ir.Type { return c.f.Params[min(i, len(c.f.Params)-1)] }

// texts returns the text of each value of argument i.
func (c call) texts(i int) []string {
	if !c.param(i).Bag {
		return c.args[i : i+1]
	}
	return strings.FieldsFunc(c.args[i], func(r rune) bool { return strings.ContainsRune("{|}", r) })
}

func (c call) data(t *testing.T) []function.Datum {
	t.Helper()
	data := make([]function.Datum, len(c.args))
	for i := range data {
		var values []xacml.Value
		for _, text := range c.texts(i) {
			value, err := xacml.ParseValue(c.param(i).DataType, text)
			require.NoError(t, err, c.line)
			values = append(values, value)
		}
		data[i] = xacml.BagOf(values...)
	}
	return data
}

func newContext(t *testing.T, zone string) *impl.Context {
	t.Helper()
	location, err := time.LoadLocation(zone)
	require.NoError(t, err)
	env, err := impl.NewEnv(impl.Needs{}, xacml.WithLocation(location), xacml.WithClock(func() time.Time { return summerNoon }))
	require.NoError(t, err)
	c := new(impl.Context)
	c.Begin(t.Context(), env, &xacml.Request{Contents: []xacml.Content{{XML: orderXML}}})
	return c
}

var failures = map[string]string{xacml.StatusProcessingError: "!processing", xacml.StatusSyntaxError: "!syntax"}

func (c call) run(t *testing.T, eval function.Eval) string {
	t.Helper()
	ctx := newContext(t, c.zone)
	result := eval(ctx, c.data(t))
	if ctx.Failed() {
		assert.True(t, c.f.Fallible, "%s fails but is not marked fallible", c.line)
		return failures[ctx.TakeFailure().Code()]
	}
	var texts []string
	for value := range result.All() {
		assert.Equal(t, c.f.Result.DataType, value.DataType(), c.line)
		texts = append(texts, value.String())
	}
	if c.f.Result.Bag {
		return fmt.Sprintf("{%s}", strings.Join(texts, "|"))
	}
	return strings.Join(texts, "|")
}

func TestEveryIdentifier(t *testing.T) {
	called := map[string]bool{}
	for _, c := range loadCalls(t) {
		called[c.f.ID] = true
		types := make([]ir.Type, len(c.args))
		for i := range types {
			types[i] = c.param(i)
		}
		_, err := function.Check(&c.f.Function, nil, types, "<Function>")
		require.NoError(t, err, c.line)
		assert.Equal(t, c.want, c.run(t, c.f.Eval), c.line)

		if prepare := c.f.Prepare; prepare != nil {
			bound, err := prepare.Bind(xacml.StringValue(c.args[prepare.Arg]), len(c.args))
			if assert.Equal(t, c.want == "!processing", err != nil, c.line) && err == nil {
				assert.Equal(t, c.want, c.run(t, bound), c.line)
			}
		}
	}
	for _, f := range function.All() {
		for _, c := range formCalls[f.Name] {
			called[f.ID] = true
			assert.Equal(t, c.want, decide(t, f, c.args), "%s %s", f.ID, c.args)
		}
	}
	for _, f := range function.All() {
		// The functions of the permission store are tested with one.
		if strings.HasPrefix(f.ID, standardPrefix) {
			assert.True(t, called[f.ID], "no test calls %s", f.ID)
		}
	}
}

// Generated code goes on with zero values after a failure.
func TestZeroValuesDoNotPanic(t *testing.T) {
	for _, f := range function.All() {
		if strings.HasPrefix(f.ID, standardPrefix) && f.Op.Strict() {
			assert.NotPanics(t, func() { f.Eval(newContext(t, "UTC"), make([]function.Datum, len(f.Params))) }, f.ID)
		}
	}
}

func TestKeyFollowsEquality(t *testing.T) {
	for _, c := range loadCalls(t) {
		if c.f.Op != ir.OpEqual {
			continue
		}
		ctx, data := newContext(t, c.zone), c.data(t)
		a, b := data[0].At(0), data[1].At(0)
		assert.Equal(t, c.want == "true", impl.Equal(ctx, a, b), c.line)
		key := func(v xacml.Value) impl.Probe { return impl.ValueProbe(ctx, xacml.One(v), 0, impl.Identity) }
		assert.Equal(t, c.want == "true", key(a) == key(b), c.line)
	}
}
