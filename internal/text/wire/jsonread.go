package wire

import (
	"bytes"
	"encoding/base64"
	"iter"
	"slices"
	"strings"

	"github.com/xacmlc/xacmlc/internal/text/jsonscan"
	"github.com/xacmlc/xacmlc/internal/text/textenc"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

// The keys of each object of the JSON Profile, the usual ones first.
var (
	requestKeys = []string{
		"Category", "AccessSubject", "Resource", "Action", "Environment", "ReturnPolicyIdList", "CombinedDecision",
		"RecipientSubject", "IntermediarySubject", "Codebase", "RequestingMachine", "MultiRequests", "XPathVersion",
	}
	categoryKeys  = []string{"Attribute", "CategoryId", "Id", "Content"}
	attributeKeys = []string{"AttributeId", "Value", "DataType", "Issuer", "IncludeInResult"}
)

// jsonReader reads the parts that requests and responses share.
type jsonReader struct {
	jsonscan.Scanner
	builder
}

func newJSONReader(data []byte) (jsonReader, error) {
	text, err := textenc.Decode(data)
	if err != nil {
		return jsonReader{}, err
	}
	// Every object but the two outermost and one category can be an attribute.
	return jsonReader{jsonscan.New(string(text)), newBuilder(bytes.Count(text, []byte{'{'}) - 3)}, nil
}

// fields reads an object with the given keys, in any letter case. It yields each key as keys
// spells it, except those whose value is null.
func (r *jsonReader) fields(keys ...string) iter.Seq[string] {
	return func(yield func(string) bool) {
		var seen uint
		for key, ok := r.NextKey(true); ok; key, ok = r.NextKey(false) {
			// A null Value is yielded, since it is an empty bag and an absent one is an error.
			if key = r.field(keys, key, &seen); key != "" && (key == "Value" || !r.SkipNull()) && !yield(key) {
				return
			}
		}
	}
}

func (r *jsonReader) field(keys []string, key string, seen *uint) string {
	i := indexFold(keys, key)
	switch {
	case i < 0:
		r.Failf(r.Offset(), "unknown key %.100q: expected %s", key, strings.Join(keys, ", "))
	case *seen&(1<<i) != 0:
		r.Failf(r.Offset(), "duplicate key %q", key)
	default:
		*seen |= 1 << i
		return keys[i]
	}
	return ""
}

func (r *jsonReader) boolean(key string) bool {
	token := r.Value()
	if token.Text != "true" && token.Text != "false" {
		r.Failf(token.Offset, "%s must be true or false", key)
	}
	return token.Text == "true"
}

func (d *Document) readJSON(data []byte) error {
	r, err := newJSONReader(data)
	if err != nil {
		return err
	}
	if r.document(d); r.Err() != nil {
		return r.Err()
	}
	d.all.Attributes, d.expands = r.attributes, r.expands
	return d.checkIDs()
}

func (r *jsonReader) document(d *Document) {
	found := false
	for range r.fields("Request") {
		found = true
		r.request(d)
	}
	if !found {
		r.Failf(0, `the document has no "Request"`)
	}
	r.End()
}

func (r *jsonReader) request(d *Document) {
	for key := range r.fields(requestKeys...) {
		switch key {
		case "ReturnPolicyIdList":
			d.all.ReturnPolicyIDList = r.boolean(key)
		case "CombinedDecision":
			d.combined = r.boolean(key)
		case "XPathVersion":
			r.Text()
		case "MultiRequests":
			d.references = r.references()
		default:
			implied := ""
			if key != "Category" {
				implied = jsonCategory(key)
			}
			for range r.OneOrMany() {
				if d.groups = appendBounded(d.groups, r.category(implied)); len(d.groups) > MaxValues {
					r.Failf(r.Offset(), "%w", errTooManyValues)
				}
			}
		}
	}
}

// category reads a Category object. A shorthand key implies its CategoryId.
func (r *jsonReader) category(implied string) group {
	start, first := r.Offset(), len(r.attributes)
	g := group{category: implied}
	for key := range r.fields(categoryKeys...) {
		switch key {
		case "Attribute":
			for range r.OneOrMany() {
				r.attribute(attributeKeys)
			}
		case "CategoryId":
			written := trimSpace(r.Text())
			if g.category = jsonCategory(written); implied != "" && g.category != implied {
				r.Failf(start, "CategoryId %.100q contradicts the key for %s", g.category, implied)
			}
			if written != g.category && !slices.Contains(requestKeys, written) {
				g.alias = written
			}
		case "Id":
			g.id = trimSpace(r.Text())
		case "Content":
			at := r.Offset()
			var err error
			if g.content, err = jsonContent(r.Text()); err != nil {
				r.Failf(at, "in Content: %w", err)
			}
		}
	}
	if g.category == "" {
		r.Failf(start, "a category has no CategoryId")
	}
	g.attributes = r.categorize(first, g.category)
	return g
}

// jsonContent returns the element in a Content string, which is XML or the base64 of XML.
func jsonContent(text string) (string, error) {
	text = strings.TrimPrefix(text, "\uFEFF")
	if trimSpace(text) == "" {
		return "", nil
	}
	if !strings.Contains(text, "<") {
		data, err := base64.RawStdEncoding.DecodeString(strings.TrimRight(strings.Join(strings.Fields(text), ""), "="))
		if err != nil {
			return "", errContentSyntax
		}
		if data, err = textenc.DecodeXML(data); err != nil {
			return "", err
		}
		text = string(data)
	}
	r := xmlReader{Scanner: scanXML(text)}
	_, root := r.next()
	if root == nil {
		return "", r.Err()
	}
	content := r.Outer(root)
	return content, r.end()
}

// attribute reads an Attribute object, or an AttributeAssignment if keys are its keys.
func (r *jsonReader) attribute(keys []string) {
	var (
		a        xacml.Attribute
		dataType string
		buffer   [4]jsonscan.Token
		tokens   []jsonscan.Token
	)
	start := r.Offset()
	for key := range r.fields(keys...) {
		switch key {
		case "AttributeId":
			a.ID = trimSpace(r.Text())
		case "Value":
			tokens = r.tokens(buffer[:0])
		case "DataType":
			at := r.Offset()
			var err error
			if dataType, err = resolveType(r.Text()); err != nil {
				r.Failf(at, "%w", err)
			}
		case "Issuer":
			a.Issuer = r.Text()
		case "IncludeInResult":
			a.IncludeInResult = r.boolean(key)
		case "Category":
			a.Category = jsonCategory(r.Text())
		}
	}
	switch {
	case a.ID == "":
		r.Failf(start, "an attribute has no AttributeId")
	case tokens == nil:
		r.Failf(start, "attribute %.100q has no Value", a.ID)
	}
	first := len(r.values)
	r.convert(a.ID, dataType, tokens)
	if err := r.add(a, first); err != nil {
		r.Failf(start, "%w", err)
	}
}

// tokens reads a Value, whose data type may not be known yet.
func (r *jsonReader) tokens(into []jsonscan.Token) []jsonscan.Token {
	if r.SkipNull() {
		return into
	}
	for range r.OneOrMany() {
		if into = appendBounded(into, r.Value()); len(into) > MaxValues {
			r.Failf(r.Offset(), "%w", errTooManyValues)
		}
	}
	return into
}

func (r *jsonReader) references() (references [][]string) {
	start, count := r.Offset(), 0
	for range r.fields("RequestReference") {
		for range r.OneOrMany() {
			ids := r.reference(MaxValues - count)
			references, count = append(references, ids), count+len(ids)
		}
	}
	if references == nil {
		r.Failf(start, "MultiRequests has no RequestReference")
	}
	return references
}

func (r *jsonReader) reference(limit int) (ids []string) {
	start := r.Offset()
	for range r.fields("ReferenceId") {
		for range r.OneOrMany() {
			if ids = append(ids, trimSpace(r.Text())); len(ids) > limit {
				r.Failf(start, "%w", errTooManyValues)
			}
		}
	}
	if ids == nil {
		r.Failf(start, "a RequestReference has no ReferenceId")
	}
	return ids
}
