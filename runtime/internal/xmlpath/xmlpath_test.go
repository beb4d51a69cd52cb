package xmlpath

import (
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

const (
	namespaces = "q=urn:p d=urn:d"
	sample     = `<r xmlns:p="urn:p" xml:lang="en-GB">` +
		`<a id="x" n="2"><b>5</b><b>7</b><!--note--></a>` +
		`<a id="y" p:n="3"><p:b>8</p:b><?pi data?><b>a<![CDATA[<]]>&#98;</b></a>` +
		`<c xmlns="urn:d" xml:lang="fr" n="4"><b>9</b><b xmlns="">1</b></c><div>6</div></r>`
)

// selections gives the string-values of what each path selects.
var selections = map[string]string{
	`//b`:                                  "5 7 a<b 1",
	`//b/text()`:                           "5 7 a<b 1",
	`//q:b | //d:b | //q:*`:                "8 9",
	`//@n`:                                 "2 4",
	`//@q:n`:                               "3",
	`r/a[2]/@*`:                            "y 3",
	`//b[1]`:                               "5 a<b 1",
	`(//b)[1]`:                             "5",
	`(//b)[last()]/../@n`:                  "4",
	`//a/b[position() < 3][2]`:             "7",
	`//b/../@id`:                           "x y",
	`//div | //a[1]/b`:                     "5 7 6",
	`//comment()`:                          "note",
	`//processing-instruction('pi')`:       "data",
	`//processing-instruction('')`:         "",
	`//div/preceding::*[1]`:                "1",
	`//q:b/preceding::*`:                   "57 5 7",
	`//div/preceding-sibling::*[2]/@id`:    "y",
	`//q:b/following-sibling::node()`:      "data a<b",
	`//d:b/following::*`:                   "1 6",
	`//@id[. = 'x']/following::*[1]`:       "5",
	`//@id/following-sibling::node()`:      "",
	`//q:b/ancestor::*[1]/@id`:             "y",
	`//@id/ancestor-or-self::node()[1]`:    "x y",
	`//@id/descendant-or-self::node()`:     "x y",
	`//@id/self::*`:                        "",
	`/r/a[1]/descendant::node()[last()]`:   "note",
	`//a['x' = @id]/@id`:                   "x",
	`//a[6 < b]/@id`:                       "x",
	`//a[b = 7 and b != 7]/@id`:            "x",
	`//a[@n = true()]/@id`:                 "x",
	`//a[@n = false()]/@id`:                "y",
	`//a[@none != 1 or @none != @id]`:      "",
	`//*[lang('EN')]/@n`:                   "2",
	`/r[div div div * 6 = div]/div`:        "6",
	`/..`:                                  "",
	`id('x')`:                              "",
	"\n /child::r / div [ . = 6 ]/text( )": "6",
}

// truths includes the examples of the XPath 1.0 recommendation.
var truths = []string{
	`1 + 2 * 3 = 7`, `5 mod -2 = 1`, `-5 mod 2 = -1`, `--'1' = 1`, `not(3 > 2 > 1)`, `.5 = 0.50`, `'1.0' = 1`, `'1.0' != '1'`,
	`true() = 'x'`, `not('a' < 'b')`, `2 > true()`, `string(1 div 0) = 'Infinity'`, `string(0 div 0) = 'NaN'`, `string(-0) = '0'`,
	`string(1000000 * 1000000 * 1000000 * 1000) = '1000000000000000000000'`, `string(number('1e3')) = 'NaN'`, `number(' -1. ') = -1`,
	`round(2.5) = 3`, `round(-2.5) = -2`, `1 div round(-0.2) < 0`, `floor(-1.5) = -2`, `ceiling(1.2) = 2`, `not(boolean(0 div 0))`,
	`substring('12345', 1.5, 2.6) = '234'`, `substring('12345', 0, 3) = '12'`, `substring('12345', 0 div 0, 3) = ''`,
	`substring('12345', -42, 1 div 0) = '12345'`, `substring('12345', -1 div 0, 1 div 0) = ''`, `substring('añb', 2) = 'ñb'`,
	`string-length('añ😀') = 3`, `substring-before('1999/04', '/') = '1999'`, `substring-before('a', 'b') = ''`,
	`substring-after('1999/04/01', '/') = '04/01'`, `translate('--aaa--', 'abca-', 'ABCD') = 'AAA'`, `normalize-space(' a  b ') = 'a b'`,
	`concat('a', 1, true()) = "a1true"`, `starts-with('ab', 'a')`, `contains('ab', '')`, `count(//a) = 2`, `sum(//@n) = 6`,
	`name(//q:b) = 'p:b'`, `local-name(//q:b) = 'b'`, `namespace-uri(//d:b) = 'urn:d'`, `name() = 'r'`, `name(//none) = ''`,
}

func mustSelect(t *testing.T, doc *Document, source string) []Node {
	t.Helper()
	path, err := Compile(source, namespaces)
	require.NoError(t, err, source)
	nodes, err := path.Select(doc, Root)
	require.NoError(t, err, source)
	return nodes
}

func TestSelect(t *testing.T) {
	doc, err := Parse(sample)
	require.NoError(t, err)
	for source, want := range selections {
		texts, err := doc.Texts(mustSelect(t, doc, source))
		require.NoError(t, err)
		assert.Equal(t, want, strings.Join(texts, " "), source)
	}
	for _, truth := range truths {
		assert.Len(t, mustSelect(t, doc, "/r["+truth+"]"), 1, truth)
	}
}

func TestCompileErrors(t *testing.T) {
	for source, want := range map[string]string{
		``:                          "at character 1: want a step or a value, found the end",
		`//é[?]`:                    `at character 5: want a step or a value, found "?"`,
		`a b`:                       `want an operator or the end, found "b"`,
		`a['b]`:                     `found "'"`,
		`a[1`:                       "want ], found the end",
		`a/`:                        "found the end",
		`z:a`:                       `prefix "z" is not declared`,
		`$a`:                        "no variables",
		`namespace::*`:              `axis "namespace" is not supported`,
		`a[ends-with(., 'b')]`:      `no function "ends-with"`,
		`a[not()]`:                  "not cannot take 0 arguments",
		`a[count(1)]`:               "at character 9: want nodes",
		`a | 1`:                     "want nodes",
		`'a'/b`:                     "want nodes",
		`count(a)`:                  "it must select nodes",
		strings.Repeat("(", 1<<16):  "nests more than 200 deep",
		strings.Repeat("a/", 1<<18): "longer than 256 KiB",
	} {
		_, err := Compile(source, namespaces)
		assert.ErrorContains(t, err, want)
	}
}

func TestParse(t *testing.T) {
	doc, err := Parse("\ufeff<?xml version='1.0' encoding='UTF-16'?>\r\n<a b='1\r\n\t2&#10;3'>x\r\ny</a>\r\n")
	require.NoError(t, err)
	texts, err := doc.Texts(mustSelect(t, doc, "/node() | //@b"))
	require.NoError(t, err)
	assert.Equal(t, []string{"x\ny", "1  2\n3"}, texts)

	for source, want := range map[string]string{
		``:                                   "no XML element",
		`<a>`:                                "ends before <a>",
		`<a/>b`:                              "text outside",
		`<a p:b="1"/>`:                       "not declared",
		`<!DOCTYPE a [<!ENTITY e "x">]><a/>`: "DOCTYPE is not allowed",
		strings.Repeat("<a>", 1<<16):         "limit of 1000",
	} {
		_, err := Parse(source)
		assert.ErrorContains(t, err, want)
	}
}

func TestWorkIsBounded(t *testing.T) {
	doc, err := Parse("<a>" + strings.Repeat("<b/>", 100) + strings.Repeat("x", 1<<20) + "</a>")
	require.NoError(t, err)
	path, err := Compile(`//*[//*[//*[//*[//*[/ = 'x']]]]]`, "")
	require.NoError(t, err)
	_, err = path.Select(doc, Root)
	assert.ErrorIs(t, err, ErrTooMuchWork)
}

func TestNearestSiblingIsFoundAtOnce(t *testing.T) {
	doc, err := Parse("<a>" + strings.Repeat("<b/>", 20_000) + "</a>")
	require.NoError(t, err)
	assert.Len(t, mustSelect(t, doc, "//b/preceding-sibling::b[1]"), 19_999)
}

func FuzzSelect(f *testing.F) {
	for source := range selections {
		f.Add(sample, source)
	}
	for _, truth := range truths {
		f.Add("<a b='1'>2</a>", "*["+truth+"]")
	}
	f.Fuzz(func(t *testing.T, text, source string) {
		doc, docErr := Parse(text)
		path, pathErr := Compile(source, namespaces)
		if docErr != nil || pathErr != nil {
			return
		}
		nodes, err := path.Select(doc, Root)
		if err != nil {
			require.ErrorIs(t, err, ErrTooMuchWork)
		}
		require.True(t, slices.IsSorted(nodes))
		located, err := doc.Locate(nodes)
		require.NoError(t, err)
		for i, n := range nodes {
			require.Equal(t, []Node{n}, mustSelect(t, doc, located[i]))
		}
	})
}
