package wire

import (
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/xacmlc/xacmlc/internal/text/xmlscan"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

// xmlWriter writes a response of any version, an element to a line.
type xmlWriter struct {
	output
	format Format
	depth  int
	echoes echoes
}

var (
	contextNamespaces = [...]string{XML1: namespace1, XML2: namespace2, XML3: namespace3}
	policyNamespaces  = [...]string{XML1: xacmlURN + "1.0:policy", XML2: xacmlURN + "2.0:policy:schema:os"}
)

func (w *xmlWriter) text(text string) { w.escape(text, false) }

func (w *xmlWriter) escape(text string, quoted bool) {
	for i, c := range text {
		switch {
		case c == '<':
			w.raw("&lt;")
		case c == '>':
			w.raw("&gt;")
		case c == '&':
			w.raw("&amp;")
		case c == '\r':
			w.raw("&#13;")
		case quoted && c == '"':
			w.raw("&quot;")
		case quoted && c == '\n':
			w.raw("&#10;")
		case quoted && c == '\t':
			w.raw("&#9;")
		case !xmlscan.IsChar(c) || c == utf8.RuneError && !strings.HasPrefix(text[i:], string(utf8.RuneError)):
			w.altered = true
			w.raw(string(utf8.RuneError))
		default:
			w.out = utf8.AppendRune(w.out, c)
		}
	}
}

func (w *xmlWriter) line(start, name string) {
	w.raw("\n")
	for range w.depth {
		w.raw("  ")
	}
	w.raw(start)
	w.raw(name)
}

// tag begins a start tag, which enter, leaf or empty ends.
func (w *xmlWriter) tag(name string) { w.line("<", name) }

func (w *xmlWriter) enter() {
	w.raw(">")
	w.depth++
}

func (w *xmlWriter) leave(name string) {
	w.depth--
	w.line("</", name+">")
}

func (w *xmlWriter) leaf(name, text string) {
	w.raw(">")
	w.text(text)
	w.raw("</" + name + ">")
}

func (w *xmlWriter) empty() { w.raw("/>") }

func (w *xmlWriter) attribute(name, value string) {
	w.raw(" " + name + `="`)
	w.escape(value, true)
	w.raw(`"`)
}

func (w *xmlWriter) optional(name, value string) {
	if value != "" {
		w.attribute(name, value)
	}
}

func (w *xmlWriter) result(request *xacml.Request, result *xacml.Result, first bool) {
	if first {
		w.raw(`<?xml version="1.0" encoding="UTF-8"?>` + "\n" + `<Response xmlns="` + contextNamespaces[w.format] + `">`)
	}
	w.depth = 1
	w.tag("Result")
	if w.format.legacy() {
		if ids := request.Values(xacml.CategoryResource, xacml.ResourceID); len(ids) > 0 {
			w.attribute("ResourceId", ids[0].String())
		}
	}
	w.enter()
	w.tag("Decision")
	w.leaf("Decision", result.Decision.String())
	w.status(result.Status)
	w.duties("Obligations", "Obligation", result.Obligations(), result.Decision)
	// Older versions have no place for the rest. Advice is left out: as an obligation it would
	// oblige a caller that does not know it to deny.
	if w.format == XML3 {
		w.duties("AssociatedAdvice", "Advice", result.Advice(), result.Decision)
		for _, attributes := range echoed(request) {
			w.attributes(attributes)
		}
		if request.ReturnPolicyIDList {
			w.policies(result.Applicable)
		}
	}
	w.leave("Result")
}

func (w *xmlWriter) status(status xacml.Status) {
	w.tag("Status")
	w.enter()
	w.tag("StatusCode")
	w.attribute("Value", status.Code())
	w.empty()
	if message := status.Message(); message != "" {
		w.tag("StatusMessage")
		w.leaf("StatusMessage", message)
	}
	if missing := status.Missing(); len(missing) > 0 && w.format != XML1 {
		w.tag("StatusDetail")
		w.enter()
		for _, name := range missing {
			w.tag("MissingAttributeDetail")
			if w.format == XML3 {
				w.attribute("Category", name.Category)
			}
			w.attribute("AttributeId", name.ID)
			w.dataType(name.DataType)
			w.optional("Issuer", name.Issuer)
			w.empty()
		}
		w.leave("StatusDetail")
	}
	w.leave("Status")
}

// dataType writes a DataType as the response's version spells it.
func (w *xmlWriter) dataType(id string) {
	if w.format.legacy() && (id == xacml.TypeDayTimeDuration || id == xacml.TypeYearMonthDuration) {
		id = "http://www.w3.org/TR/2002/WD-xquery-operators-20020816" + id[strings.IndexByte(id, '#'):]
	}
	w.attribute("DataType", id)
}

func (w *xmlWriter) duties(list, name string, duties []xacml.Duty, decision xacml.Decision) {
	if len(duties) == 0 {
		return
	}
	w.tag(list)
	if w.format.legacy() {
		w.attribute("xmlns", policyNamespaces[w.format])
	}
	w.enter()
	for _, duty := range duties {
		w.tag(name)
		w.attribute(name+"Id", duty.ID)
		if w.format.legacy() {
			w.attribute("FulfillOn", decision.String())
		}
		if len(duty.Assignments) == 0 {
			w.empty()
			continue
		}
		w.enter()
		for _, a := range duty.Assignments {
			w.tag("AttributeAssignment")
			w.attribute("AttributeId", a.ID)
			if w.format == XML3 {
				w.optional("Category", a.Category)
				w.optional("Issuer", a.Issuer)
			}
			w.value(a.Value, plainEcho("AttributeAssignment", a.Value))
		}
		w.leave(name)
	}
	w.leave(list)
}

func (w *xmlWriter) attributes(attributes []*xacml.Attribute) {
	w.tag("Attributes")
	w.attribute("Category", attributes[0].Category)
	w.enter()
	for _, a := range attributes {
		w.tag("Attribute")
		w.attribute("AttributeId", a.ID)
		w.optional("Issuer", a.Issuer)
		w.attribute("IncludeInResult", "true")
		w.enter()
		for i, value := range a.Values {
			e, kept := w.echoes[&a.Values[i]]
			if !kept {
				e = plainEcho("AttributeValue", value)
			}
			w.tag(e.name)
			w.value(value, e)
		}
		w.leave("Attribute")
	}
	w.leave("Attributes")
}

// plainEcho is the echo of a value that no XML request gave. The text of a custom type may be XML.
func plainEcho(name string, value xacml.Value) echo {
	return echo{name: name, isXML: value.IsXML() || value.Kind() == xacml.KindCustom}
}

// value ends an element, whose start tag has been begun, with a value.
func (w *xmlWriter) value(value xacml.Value, e echo) {
	w.dataType(value.DataType())
	w.raw(e.attributes)
	if value.Kind() == xacml.KindXPathExpression {
		w.attribute("XPathCategory", value.XPathExpression().Category)
		if e.attributes == "" { // Otherwise they declare all that was in scope.
			w.declare(value.XPathExpression().Namespaces)
		}
	}
	if e.isXML && isHarmlessXML(value.Text()) {
		w.raw(">" + value.Text() + "</" + e.name + ">")
	} else {
		w.leaf(e.name, value.String())
	}
}

// declare writes the namespaces of an xpathExpression.
func (w *xmlWriter) declare(namespaces string) {
	declared := map[string]bool{}
	for pair := range strings.SplitSeq(namespaces, " ") {
		prefix, uri, _ := strings.Cut(pair, "=")
		if isPrefixBinding(xmlscan.Namespace{Prefix: prefix, URI: uri}) && !declared[prefix] {
			declared[prefix] = true
			w.attribute("xmlns:"+prefix, uri)
		}
	}
}

// responseElements are names that a value must not hold, lest a careless reader of the response
// take them for its own.
var responseElements = []string{
	"Response", "Result", "Decision", "Status", "StatusCode", "StatusMessage", "StatusDetail", "MissingAttributeDetail",
	"Obligations", "Obligation", "AssociatedAdvice", "Advice", "AttributeAssignment", "Attributes", "Attribute", "AttributeValue",
	"PolicyIdentifierList", "PolicyIdReference", "PolicySetIdReference",
}

// isHarmlessXML reports whether a text is well-formed content with an element, which can stand in
// a response as it is.
func isHarmlessXML(text string) bool {
	// A reader that searches the text would find a decision even in a comment.
	if !strings.Contains(text, "<") || strings.Contains(text, "<Decision>") {
		return false
	}
	s := scanXML("<v>" + text + "</v>")
	elements := 0
	for t := s.Next(); t.Kind != xmlscan.EOF; t = s.Next() {
		if t.Kind != xmlscan.Start {
			continue
		}
		// An expression in an obligation has values of the policy's namespace, which no response has.
		name := t.Element.Name
		isLiteral := name.Local == "AttributeValue" && strings.Contains(name.Space, ":policy")
		if maybeXACML(name) && slices.Contains(responseElements, name.Local) && !isLiteral {
			return false
		}
		elements++
	}
	return s.Err() == nil && elements > 1
}

func (w *xmlWriter) policies(list []xacml.PolicyRef) {
	w.tag("PolicyIdentifierList")
	w.enter()
	for _, policy := range list {
		name := "PolicyIdReference"
		if policy.IsSet {
			name = "PolicySetIdReference"
		}
		w.tag(name)
		w.optional("Version", policy.Version)
		w.leaf(name, policy.ID)
	}
	w.leave("PolicyIdentifierList")
}
