package check_test

import (
	"errors"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/xacmlc/xacmlc/compiler/internal/check"
	"github.com/xacmlc/xacmlc/internal/config/language"
	"github.com/xacmlc/xacmlc/internal/text/diag"
	"github.com/xacmlc/xacmlc/ir"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

// reader stands for the reader of a syntax that is not XML. Each node is on a line of its own.
type reader struct {
	*check.Scope
	list   diag.List
	policy ir.Policy
	line   int32
}

var (
	file    = &diag.File{Path: "p"}
	wording = check.Wording{
		MatchFunction: "a clause's operator", FunctionArg: "function[…]", RuleAlgorithm: "rule combinator", PolicyAlgorithm: "policy combinator",
		Quantifier: func(q ir.Quantifier) string { return strings.ToLower(q.String()) },
		Retype:     func(dataType string) string { return "add :" + xacml.KindOf(dataType).String() },
	}
)

func newReader(host language.Extensions, strict bool) *reader {
	r := new(reader)
	r.Scope = check.New(&r.list, host, strict).NewUnit(r, &wording).NewScope()
	return r
}

func (*reader) Text(literal *ir.Literal) string { return literal.Value.Text() }

func (*reader) ErrorPos(literal *ir.Literal, _ error) diag.Pos {
	return diag.Pos{File: file, Line: literal.Pos.Line, Column: 9}
}

func (*reader) Path(literal *ir.Literal) xacml.XPathExpression {
	return xacml.XPathExpression{Path: literal.Value.Text(), Namespaces: "a=urn:a"}
}

func (r *reader) next() ir.At {
	r.line++
	return ir.At{Pos: diag.Pos{File: file, Line: r.line, Column: 1}}
}

func (r *reader) text(s string) ir.Expr {
	return &ir.Literal{At: r.next(), Value: xacml.StringValue(s)}
}
func (r *reader) ref(id string) ir.Expr { return r.Ref(r.next().Pos, id) }

func (r *reader) define(id string, value ir.Expr) { r.Define(&r.policy, r.next().Pos, id, value) }

func (r *reader) roles() ir.Expr {
	return &ir.Designator{At: r.next(), Name: xacml.AttributeName{Category: xacml.CategorySubject, ID: "role", DataType: xacml.TypeString}}
}

func (r *reader) function(name string) *ir.Function {
	return r.Function(language.StandardPrefix + "1.0:function:" + name)
}

func (r *reader) call(name string, args ...ir.Expr) *ir.Apply {
	call := &ir.Apply{At: r.next(), Func: r.function(name)}
	for _, arg := range args {
		r.AddArg(call, arg)
	}
	return call
}

// forAny binds the variable "r".
func (r *reader) forAny(domain ir.Expr, body func() ir.Expr) ir.Expr {
	q := &ir.Quantified{At: r.next(), Quantifier: ir.ForAny, Iterator: &ir.Iterator{ID: "r"}, Domain: domain}
	r.CheckIterator(q)
	r.SetBody(q, body)
	return q
}

func (r *reader) permitIf(condition ir.Expr) {
	rule := &ir.Rule{Effect: xacml.Permit}
	r.SetCondition(rule, condition)
	r.policy.Children = append(r.policy.Children, rule)
}

// finish checks the policy and returns the diagnostics, a line each.
func (r *reader) finish() string {
	r.Check(&r.policy)
	var lines []string
	for _, d := range r.list.Sorted() {
		lines = append(lines, d.String())
	}
	return strings.Join(lines, "\n")
}

func TestTypesAreFilledIn(t *testing.T) {
	r := newReader(language.Extensions{}, true)
	use := r.ref("roles")
	condition := r.forAny(use, func() ir.Expr { return r.call("string-equal", r.ref("r"), r.text("clerk")) })
	r.permitIf(condition)
	r.define("roles", r.roles())
	count := r.call("xpath-node-count", r.text("//a:b"))
	r.define("count", count)

	require.Empty(t, r.finish())
	require.NoError(t, ir.Verify(&r.policy))
	assert.Equal(t, "bag of string", use.Type().String())
	assert.Equal(t, "boolean", condition.Type().String())
	assert.Equal(t, language.StandardPrefix+"3.0:function:xpath-node-count", count.Func.ID)
	assert.Equal(t, "a=urn:a", count.Args[0].(*ir.Literal).Value.XPathExpression().Namespaces)
}

func TestErrorsAreInTheReadersWords(t *testing.T) {
	for want, build := range map[string]func(*reader){
		`p:1:1: a condition must be a boolean, not string; add :boolean`: func(r *reader) { r.permitIf(r.text("true")) },
		`p:1:1: argument 1 of not has type string, want boolean`: func(r *reader) {
			r.permitIf(r.call("not", r.call("not", r.text("maybe"))))
		},
		`p:2:1: any-of needs a function[…] as its first argument`: func(r *reader) { r.permitIf(r.call("any-of", r.roles())) },
		`p:1:1: and cannot be a clause's operator: it must compare two single values`: func(r *reader) {
			r.CheckMatch(&ir.Match{Pos: r.next().Pos, Func: r.function("and"), Value: r.text("a"), Source: r.roles()})
		},
		`p:1:1: the first expression of forany must be a bag, not string`: func(r *reader) {
			r.permitIf(r.forAny(r.text("a"), func() ir.Expr { return r.call("and") }))
		},
		`p:3:1: this policy defines no variable "lokced"; did you mean "locked"?`: func(r *reader) {
			r.define("locked", r.call("and"))
			r.permitIf(r.ref("lokced"))
		},
		`p:3:1: variables refer to each other in a cycle: "a" -> "b" -> "a"`: func(r *reader) {
			r.define("a", r.ref("b"))
			r.define("b", r.ref("a"))
		},
		`p:4:1: variable "r" is already that of an enclosing quantified expression`: func(r *reader) {
			r.permitIf(r.forAny(r.roles(), func() ir.Expr {
				return r.forAny(r.roles(), func() ir.Expr { return r.call("and") })
			}))
		},
	} {
		r := newReader(language.Extensions{}, false)
		build(r)
		assert.Equal(t, want, r.finish())
	}
}

func TestTheReaderPlacesAnErrorInAConstant(t *testing.T) {
	r := newReader(language.Extensions{}, false)
	r.define("pattern", r.text("a(b"))
	r.permitIf(r.call("string-regexp-match", r.ref("pattern"), r.text("ab")))
	assert.Regexp(t, `^p:1:9: string-regexp-match: .*$`, r.finish())
}

func TestStrictMakesADepartureAnError(t *testing.T) {
	for _, strict := range []bool{false, true} {
		r := newReader(language.Extensions{}, strict)
		r.SetAlgorithm(&r.policy, r.next().Pos, language.StandardPrefix+"3.0:policy-combining-algorithm:permit-overrides")
		assert.Contains(t, r.finish(), "is not a rule combinator of the standard")
		assert.Equal(t, strict, r.list.Failed())
		assert.Equal(t, ir.PermitOverrides, r.policy.Algorithm)
	}
}

func TestACustomValueStaysAsWrittenUntilNormalized(t *testing.T) {
	const colour = "urn:example:colour"
	r := newReader(language.Extensions{DataTypes: []xacml.DataType{{ID: colour, Normalize: func(text string) (string, error) {
		if text == "loud" {
			return "", errors.New("no such colour")
		}
		return strings.ToLower(text), nil
	}}}}, false)
	value, err := r.ParseValue(r.DataType(colour), "RED")
	require.NoError(t, err)
	assert.Equal(t, "RED", value.Text())
	r.Normalize(&value)
	assert.Equal(t, "red", value.Text())
	_, err = r.ParseValue(colour, "loud")
	assert.ErrorContains(t, err, "no such colour")
}

func TestTooManyNodesEndTheFileAndTheProgram(t *testing.T) {
	r := newReader(language.Extensions{}, false)
	r.CountNodes(r.next().Pos, check.MaxNodes)
	require.False(t, r.Exhausted())
	r.CountNodes(r.next().Pos, 1)
	require.True(t, r.Exhausted())
	assert.Equal(t, "p:2:1", r.Fatal.Pos.String())
	r.permitIf(r.roles())
	assert.Empty(t, r.finish(), "an error after a fatal one may be its effect")
}
