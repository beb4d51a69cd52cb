package xmlscan_test

import (
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/xacmlc/xacmlc/internal/text/xmlscan"
)

var limits = xmlscan.Options{MaxDepth: 10, MaxAttributes: 20, MaxNamespaces: 20, MaxCopiedBytes: 1 << 20}

// tokens lists each token with its offset.
func tokens(document string, options xmlscan.Options) (list []string, err error) {
	s := xmlscan.New(document, options)
	for t := s.Next(); t.Kind != xmlscan.EOF; t = s.Next() {
		if t.Element != nil {
			t.Text = t.Element.Name.String()
		}
		list = append(list, fmt.Sprintf("%d %s", t.Offset, t.Text))
	}
	return list, s.Err()
}

func TestPlaces(t *testing.T) {
	const document = `<p:a xmlns:p="u" b = '1'>x<!--c-->&lt;<?i?><![CDATA[y]]><c/></p:a>`
	list, err := tokens(document, limits)
	require.NoError(t, err)
	assert.Equal(t, []string{"0 p:a", "25 x<y", "56 c", "60 c", "60 p:a"}, list)

	e := xmlscan.New([]byte(document), limits).Next().Element
	assert.Equal(t, xmlscan.Name{Prefix: "p", Local: "a", Space: "u"}, e.Name)
	assert.Equal(t, []xmlscan.Attribute{{Name: xmlscan.Name{Local: "b"}, Value: "1", Offset: 17, ValueOffset: 22}}, e.Attributes)
	assert.Equal(t, 25, e.Content)
}

func TestErrors(t *testing.T) {
	numbered := func(format string, n int) (text string) {
		for i := range n {
			text += fmt.Sprintf(format, i)
		}
		return text
	}
	for _, test := range []struct {
		document string // with § at the place of the error
		code     xmlscan.Code
		want     string
	}{
		{"<a>\r\n\ré§\x00</a>", xmlscan.Malformed, "line 3, column 2"},
		{"<a>§\xe9</a>", xmlscan.Malformed, "byte 0xE9"},
		{"<a>x §& y</a>", xmlscan.Malformed, "write &amp;"},
		{`<a b="1"§c="2"/>`, xmlscan.Malformed, "expected a space"},
		{`<a xmlns:p="u" xmlns:q="u" p:b="" §q:b=""/>`, xmlscan.Malformed, "q:b is given twice"},
		{"<a" + numbered(` a%d=""`, 15) + ` §a12=""/>`, xmlscan.Malformed, "a12 is given twice"},
		{`<a §p:b=""/>`, xmlscan.Malformed, "not declared"},
		{`§<?xml version="1.1"?><a/>`, xmlscan.Malformed, "declaration is not like"},
		{`§<?xml encoding="UTF-8"?><a/>`, xmlscan.Malformed, "declaration is not like"},
		{`<a>§<?xml version="1.0"?></a>`, xmlscan.Malformed, "only at the start"},
		{`§<!DOCTYPE a><a/>`, xmlscan.Refused, "DOCTYPE"},
		{strings.Repeat("<a>", 10) + "§<a>", xmlscan.Limit, "limit of 10"},
		{"§<a" + numbered(` a%d=""`, 21), xmlscan.Limit, "limit of 20 XML attributes"},
		{"<a" + numbered(` xmlns:p%d="u"`, 20) + `>§<b xmlns="u"/>`, xmlscan.Limit, "limit of 20 namespaces"},
	} {
		before, after, _ := strings.Cut(test.document, "§")
		_, err := tokens(before+after, limits)
		require.ErrorContains(t, err, test.want, test.document)
		fault, _ := errors.AsType[*xmlscan.Error](err)
		assert.Equal(t, test.code, fault.Code, test.document)
		assert.Equal(t, len(before), fault.Offset, test.document)
	}
}

var lenient = func() xmlscan.Options {
	options := limits
	options.Doctype, options.StrayText, options.UndeclaredAttributes = true, true, true
	return options
}()

const departing = `<!--c--> <?xml version="1.0"?><!DOCTYPE a [<!ENTITY e ">"><!--'-->]><a x:b="" y:b="" b=""/>;`

func TestTolerances(t *testing.T) {
	list, err := tokens(departing, lenient)
	require.NoError(t, err)
	assert.Equal(t, []string{"9 ", `30  a [<!ENTITY e ">"><!--'-->]`, "68 a", "91 a", "91 ;"}, list)
}

func TestInner(t *testing.T) {
	const (
		xsi   = ` xmlns:i="` + xmlscan.SchemaInstance + `"`
		xacml = ` xmlns="` + xmlscan.XACML + `x"`
	)
	for _, test := range []struct{ outside, inner, comparable, faithful string }{
		{``, "a &lt;b/&gt;\r\n", "a <b/>\n", "a <b/>\n"},
		{xacml, "x\r\n<a/>&lt;", "x\n<a/>&lt;", "x\n<a" + xacml + "/>&lt;"},
		{``, `<a/>`, `<a/>`, `<a xmlns=""/>`},
		{` xmlns="u&amp;"`, `<a/>`, `<a xmlns="u&amp;"/>`, `<a xmlns="u&amp;"/>`},
		{xacml, `<m:a n:b=""/><m:c/>`, `<m:a xmlns:m="m" xmlns:n="n" n:b=""/><m:c xmlns:m="m"/>`, `<m:a xmlns:m="m" xmlns:n="n" n:b=""/><m:c xmlns:m="m"/>`},
		{``, `<m:a b="//n:c">en:</m:a>`, `<m:a xmlns:m="m" b="//n:c">en:</m:a>`, `<m:a xmlns:m="m" xmlns:n="n" b="//n:c">en:</m:a>`},
		{xsi, `<m:a i:type="n:t"/>`, `<m:a` + xsi + ` xmlns:m="m" xmlns:n="n" i:type="n:t"/>`, `<m:a` + xsi + ` xmlns:m="m" xmlns:n="n" i:type="n:t"/>`},
		{``, `<m:a xmlns:m="o"><n:b xmlns:n="o"/></m:a>`, `<m:a xmlns:m="o"><n:b xmlns:n="o"/></m:a>`, `<m:a xmlns:n="n" xmlns:m="o"><n:b xmlns:n="o"/></m:a>`},
	} {
		for spelling, want := range map[xmlscan.FragmentMode]string{xmlscan.Comparable: test.comparable, xmlscan.Faithful: test.faithful} {
			s := xmlscan.New(`<v xmlns:n="n" xmlns:m="m"`+test.outside+`>`+test.inner+`</v>`, limits)
			got, isXML := s.Inner(s.Next().Element, spelling)
			assert.Equal(t, want, got)
			assert.Equal(t, strings.Contains(test.inner, "<"), isXML)
		}
	}
}

func TestInheritedNamespacesAreBounded(t *testing.T) {
	s := xmlscan.New(`<v xmlns:m="`+strings.Repeat("&quot;", 1<<14)+`">`+strings.Repeat("<m:a/>", 17)+`</v>`, limits)
	s.Inner(s.Next().Element, xmlscan.Comparable)
	assert.ErrorContains(t, s.Err(), "limit of 1 MiB")
}

// FuzzScanner checks that bytes and strings read alike, and that what is cut out can be read alone.
func FuzzScanner(f *testing.F) {
	f.Add(departing)
	for seed := range 10 {
		for _, document := range documents(seed) {
			f.Add(document)
		}
	}
	f.Fuzz(func(t *testing.T, document string) {
		_, _ = tokens(document, lenient)
		form, err := canonical(document)
		again, errAgain := canonical([]byte(document))
		require.Equal(t, form, again)
		require.Equal(t, err, errAgain)

		s := xmlscan.New(document, limits)
		for token := s.Next(); token.Kind != xmlscan.EOF; token = s.Next() {
			if token.Kind == xmlscan.Start {
				if inner, isXML := s.Inner(token.Element, xmlscan.Faithful); isXML {
					_, err := tokens("<v>"+inner+"</v>", xmlscan.Options{MaxDepth: 100, MaxAttributes: 100, MaxNamespaces: 100})
					require.NoError(t, err, inner)
				}
			}
		}
		require.Equal(t, err, s.Err())
	})
}
