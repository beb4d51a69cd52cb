package link_test

import (
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/xacmlc/xacmlc/compiler/internal/link"
	"github.com/xacmlc/xacmlc/internal/text/diag"
	"github.com/xacmlc/xacmlc/ir"
)

// wording is that of a syntax that is not XML.
var wording = link.Wording{
	Version: "=", Earliest: ">=", Latest: "<=", UsePolicy: "write policy", UseSet: "write policyset", Nested: "it is private",
}

func policy(id, version string) *ir.Policy {
	return &ir.Policy{Header: ir.Header{ID: id}, Version: version}
}

func set(id string) *ir.Policy {
	return &ir.Policy{Header: ir.Header{ID: id}, Version: "1", IsSet: true}
}

func document(top *ir.Policy, references ...*ir.Policy) *link.Document {
	d := &link.Document{Policy: top, Wording: &wording}
	for _, wanted := range references {
		d.Refer(top, 1, wanted, link.Constraint{Exact: wanted.Version})
	}
	return d
}

// linked returns the root, and the messages a line each.
func linked(options link.Options, documents ...*link.Document) (*ir.Policy, string) {
	var (
		list     diag.List
		messages []string
	)
	root := link.Link(documents, options, &list)
	for _, d := range list.Sorted() {
		messages = append(messages, d.Message)
	}
	return root, strings.Join(messages, "\n")
}

func TestAReferenceBecomesTheNewestVersionThatItAllows(t *testing.T) {
	main, meant := set("main"), policy("edit", "1.10")
	root, messages := linked(link.Options{},
		document(policy("edit", "1.9")), document(meant), document(policy("edit", "2.0")), document(main, policy("edit", "1.*")))
	require.Empty(t, messages)
	require.Same(t, main, root)
	assert.Same(t, meant, root.Children[0])
}

func TestSeveralRootsAreCombined(t *testing.T) {
	a, b := policy("a", "1"), policy("b", "1")
	root, _ := linked(link.Options{Combine: "permit-overrides"}, document(b), document(a))
	assert.True(t, root.Synthetic)
	assert.Equal(t, ir.PermitOverrides, root.Algorithm)
	assert.Equal(t, []ir.Node{b, a}, root.Children)

	root, _ = linked(link.Options{Root: "a"}, document(b), document(a))
	assert.Same(t, a, root)
}

func TestErrorsAreInTheReadersWords(t *testing.T) {
	outer := document(set("outer"))
	outer.Nest(outer.Policy, 1, policy("inner", "1"))
	for want, documents := range map[string][]*link.Document{
		`no version of policy "p" matches = 2; there is 1`:                      {document(set("s"), policy("p", "2")), document(policy("p", "1"))},
		`cannot find policy set "p"; write policy`:                              {document(set("s"), set("p")), document(policy("p", "1"))},
		`cannot find policy "t"; write policyset`:                               {document(set("s"), policy("t", "")), document(set("t"))},
		`cannot find policy "inner"; the one at - is nested, and it is private`: {document(set("s"), policy("inner", "")), outer},
		`cannot find policy set "mian"; did you mean "main"?`:                   {document(set("s"), set("mian")), document(set("main"))},
		`cannot find policy set "mian"`:                                         {document(set("main"), set("mian"))},
		`policy sets refer to each other in a cycle: "a" -> "b" -> "a"`:         {document(set("a"), set("b")), document(set("b"), set("a"))},
		`policy "p" is defined twice with version 1`:                            {document(policy("p", "1")), document(policy("p", "1"))},
		`version 1 of policy "p" is not a root, since there is a version 2`:     {document(policy("p", "1")), document(policy("p", "2"))},
	} {
		_, messages := linked(link.Options{}, documents...)
		assert.Equal(t, want, messages)
	}
}

func TestAReferenceIsNotBlamedForABrokenFile(t *testing.T) {
	_, messages := linked(link.Options{}, document(set("s"), set("lost")), document(nil))
	assert.Empty(t, messages)
}

func TestDepthCountsReferencesAndNesting(t *testing.T) {
	for depth, want := range map[int]string{
		link.MaxPolicyDepth:     "",
		link.MaxPolicyDepth + 1: "policy sets and their references nest deeper than the limit of 1024",
	} {
		last := document(set("2"))
		last.Nest(last.Policy, 1, policy("p", "1"))
		documents := []*link.Document{last}
		for level := 3; level <= depth; level++ {
			documents = append(documents, document(set(strconv.Itoa(level)), set(strconv.Itoa(level-1))))
		}
		_, messages := linked(link.Options{}, documents...)
		assert.Equal(t, want, messages)
	}
}
