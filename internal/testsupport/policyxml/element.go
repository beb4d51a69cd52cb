package policyxml

import (
	"strings"

	"github.com/beevik/etree"
)

// written is a child that is XML already. Parsing it again for each parent would take minutes for
// the benchmarks' 100,000 rules, and would refuse the malformed parts that some tests pass.
type written struct{ *etree.CharData }

func (c written) WriteTo(w etree.Writer, _ *etree.WriteSettings) { _, _ = w.WriteString(c.Data) }

// write uses the canonical escapes, which keep a carriage return, and the white space of attributes.
func write(tokens ...etree.Token) string {
	var out strings.Builder
	for _, token := range tokens {
		token.WriteTo(&out, &etree.WriteSettings{CanonicalText: true, CanonicalAttrVal: true})
	}
	return out.String()
}

// Text escapes any text for the content of an element.
func Text(text string) string { return write(etree.NewText(text)) }

// Element writes any element. Its attributes are names and values in turn, and its content is XML.
func Element(name string, attributes []string, content ...string) string {
	e := etree.NewElement(name)
	set(e, attributes)
	for _, child := range content {
		e.AddChild(written{etree.NewText(child)})
	}
	return write(e)
}

// With gives an element more attributes, as names and values in turn.
func With(element string, attributes ...string) string {
	return edit(element, func(e *etree.Element) { set(e, attributes) })
}

func set(e *etree.Element, attributes []string) {
	for i := 0; i < len(attributes); i += 2 {
		e.CreateAttr(attributes[i], attributes[i+1])
	}
}

func edit(element string, change func(*etree.Element)) string {
	document := etree.NewDocument()
	if err := document.ReadFromString(element); err != nil {
		panic(err) // The test is at fault.
	}
	change(document.Root())
	return write(document.Child...)
}

// startsWith reports whether the XML opens with the named element.
func startsWith(xml, name string) bool { return strings.HasPrefix(xml, "<"+name) }
