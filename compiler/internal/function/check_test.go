package function_test

import (
	"errors"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/xacmlc/xacmlc/compiler/internal/function"
	"github.com/xacmlc/xacmlc/ir"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

func named(name string) *ir.Function {
	for _, f := range function.All() {
		if f.Name == name {
			return &f.Function
		}
	}
	return nil
}

func TestCheck(t *testing.T) {
	const whole = -2 // The error is about no one argument.
	for _, c := range []struct {
		name, inner, args, want string
		index                   int
	}{
		{name: "and", want: "boolean"},
		{name: "n-of", args: "integer", want: "boolean"},
		{name: "string-bag", want: "bag of string"},
		{name: "any-of", inner: "integer-less-than", args: "integer* integer", want: "boolean"},
		{name: "all-of", inner: "time-in-range", args: "time time* time", want: "boolean"},
		{name: "any-of-any", inner: "n-of", args: "integer* boolean boolean*", want: "boolean"},
		{name: "any-of-any", inner: "not", args: "boolean", want: "boolean"},
		{name: "all-of-any", inner: "anyURI-regexp-match", args: "string* anyURI*", want: "boolean"},
		{name: "map", inner: "anyURI-substring", args: "anyURI integer* integer", want: "bag of string"},

		{"not", "", "", "not takes 1 argument, but is given 0", whole},
		{"integer-add", "", "integer", "integer-add takes at least 2 arguments, but is given 1", whole},
		{"integer-add", "", "integer integer integer double", "argument 4 of integer-add has type double, want integer", 3},
		{"string-equal", "", "string string*", "argument 2 of string-equal has type bag of string, want string; string-one-and-only takes the value out of a bag", 1},
		{"string-is-in", "", "string string", "argument 2 of string-is-in has type string, want bag of string; string-bag puts values into a bag", 1},
		{"not", "not", "", "not does not take a <Function> as an argument", function.InnerArg},
		{"any-of", "", "string*", "any-of needs a <Function> as its first argument", whole},
		{"any-of", "string-equal", "string string", "any-of takes exactly one bag, but none of its arguments is a bag", whole},
		{"any-of", "string-equal", "string* string*", "argument 3 of any-of is a second bag, but it takes exactly one", 1},
		{"any-of", "string-equal", "string*", "string-equal takes 2 arguments, but any-of gives it 1", whole},
		{"any-of", "string-equal", "string anyURI*", "argument 3 of any-of has type bag of anyURI, but string-equal wants string there", 1},
		{"any-of", "integer-abs", "integer*", "any-of needs a function that returns boolean, but integer-abs returns integer", function.InnerArg},
		{"any-of", "string-is-in", "string* string", "any-of applies a function to single values, but string-is-in takes a bag", function.InnerArg},
		{"any-of", "all-of", "string*", "any-of applies a function to single values, but all-of takes a bag", function.InnerArg},
		{"any-of-any", "and", "", "any-of-any takes at least 1 argument after its <Function>, but is given 0", whole},
		{"any-of-all", "and", "boolean*", "any-of-all takes two bags after its <Function>, but is given 1", whole},
		{"all-of-all", "and", "boolean boolean*", "argument 2 of all-of-all has type boolean, want a bag", 0},
		{"map", "string-bag", "string*", "map needs a function that returns a single value, but string-bag returns bag of string", function.InnerArg},
	} {
		var args []ir.Type
		for word := range strings.FieldsSeq(c.args) {
			name, bag := strings.CutSuffix(word, "*")
			args = append(args, ir.Type{DataType: "http://www.w3.org/2001/XMLSchema#" + name, Bag: bag})
		}
		result, err := function.Check(named(c.name), named(c.inner), args, "<Function>")
		if err == nil {
			assert.Equal(t, c.want, result.String())
			continue
		}
		assert.EqualError(t, err, c.want)
		index := whole
		if wrong, ok := errors.AsType[*function.ArgError](err); ok {
			index = wrong.Index
		}
		assert.Equal(t, c.index, index, c.want)
	}
}

func TestTable(t *testing.T) {
	for _, f := range function.All() {
		assert.NotEqual(t, ir.OpHost, f.Op, "%s has no operation", f.ID)
		assert.Same(t, f, function.Lookup(f.ID), "%s is in the table twice", f.ID)
	}
	const refused = "urn:oasis:names:tc:xacml:3.0:function:access-permitted"
	assert.Nil(t, function.Lookup(refused))
	assert.True(t, function.Unsupported(refused))

	assert.Equal(t, "urn:oasis:names:tc:xacml:3.0:function:dayTimeDuration-equal", function.For(ir.OpEqual, xacml.TypeDayTimeDuration).ID)
	assert.Nil(t, function.For(ir.OpEqual, xacml.TypeIPAddress))
	assert.Nil(t, function.For(ir.OpEqual, "urn:example:point"))
}

func TestFromHost(t *testing.T) {
	f := function.FromHost(xacml.Function{
		ID:       "https://example.com/functions#recent",
		Params:   []xacml.Param{{DataType: "urn:oasis:names:tc:xacml:2.0:data-type:dayTimeDuration"}, {Bag: true}},
		Variadic: true,
		Result:   xacml.Param{DataType: xacml.TypeBoolean},
	})
	duration := ir.Type{DataType: xacml.TypeDayTimeDuration}
	result, err := function.Check(f, nil, []ir.Type{duration, {DataType: "urn:example:point", Bag: true}}, "<Function>")
	require.NoError(t, err)
	assert.Equal(t, ir.Type{DataType: xacml.TypeBoolean}, result)
	_, err = function.Check(f, nil, []ir.Type{duration, duration}, "<Function>")
	assert.EqualError(t, err, "argument 2 of recent has type dayTimeDuration, want bag")
}

func TestSimpleRegexp(t *testing.T) {
	const notSimple = ir.OpRegexpMatch
	for want, patterns := range map[ir.Op]map[string]string{
		ir.OpEqual:      {`^a\.b$`: "a.b", `^$`: "", `^(ab)[c]$`: "abc"},
		ir.OpStartsWith: {`^/a`: "/a", `^/a.*`: "/a", `^ab?`: "a", ``: "", `.*`: "", `^.*`: "", `.*$`: "", `x?`: ""},
		ir.OpEndsWith:   {`\.pdf$`: ".pdf", `.*é$`: "é"},
		ir.OpContains:   {`ab`: "ab", `.*ab.*`: "ab", `ab*`: "a"},
		// A dot matches no line end, so an anchor beyond .* still means something.
		notSimple: {`^a.*$`: "", `^.*a`: "", `^.*$`: "", `[Aa]`: "", `a|bc`: "", `a+`: "", `a^`: "", `(`: "", "\ufffd": ""},
	} {
		for pattern, wantLiteral := range patterns {
			op, literal, ok := function.SimpleRegexp(pattern)
			if assert.Equal(t, want != notSimple, ok, pattern) && ok {
				assert.Equal(t, want, op, pattern)
				assert.Equal(t, wantLiteral, literal, pattern)
			}
		}
	}
}
