package server

import (
	"fmt"
	"iter"
	"math"
	"slices"

	"github.com/xacmlc/xacmlc/internal/text/invisible"
	"github.com/xacmlc/xacmlc/internal/text/jsonscan"
	"github.com/xacmlc/xacmlc/internal/text/textenc"
	"github.com/xacmlc/xacmlc/internal/text/wire"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

// This file reads an AuthZEN request into XACML attributes:
//
//	{"subject": {"type": "user", "id": "17", "properties": {"team": {"name": "red"}}}}
//
// gives the subject the attributes subject-id = "17", urn:xacmlc:authzen:type = "user" and team.name = "red".

// typeID is the attribute that holds the type of an AuthZEN subject or resource.
const typeID = "urn:xacmlc:authzen:type"

// The values of options.evaluations_semantic.
const (
	executeAll          = "execute_all"
	denyOnFirstDeny     = "deny_on_first_deny"
	permitOnFirstPermit = "permit_on_first_permit"
)

// entity describes a member of an AuthZEN evaluation. The context has no idKey.
type entity struct {
	key, category      string
	idKey, idAttribute string
	typed              bool
}

var entities = [...]entity{
	{key: "subject", category: xacml.CategorySubject, idKey: "id", idAttribute: xacml.SubjectID, typed: true},
	{key: "resource", category: xacml.CategoryResource, idKey: "id", idAttribute: xacml.ResourceID, typed: true},
	{key: "action", category: xacml.CategoryAction, idKey: "name", idAttribute: xacml.ActionID},
	{key: "context", category: xacml.CategoryEnvironment},
}

// evaluation is one AuthZEN question.
type evaluation struct {
	// attributes holds those of each of the entities, and nil for one that is absent.
	attributes [len(entities)][]xacml.Attribute
	// null marks the entities that were given as null.
	null [len(entities)]bool
	// invalid says why an evaluation of a batch cannot be decided. The others still are.
	invalid xacml.Status
}

// reject keeps the first fault of the evaluation at an index of a batch.
func (e *evaluation) reject(index int, format string, args ...any) {
	if e.invalid.OK() {
		e.invalid = xacml.NewStatus(xacml.StatusSyntaxError, fmt.Errorf("evaluations[%d]: %w", index, fmt.Errorf(format, args...)))
	}
}

func (e *evaluation) request() *xacml.Request {
	return &xacml.Request{Attributes: slices.Concat(e.attributes[:]...)}
}

// query is the body of an AuthZEN request. Its evaluations have the defaults filled in.
type query struct {
	defaults    evaluation
	evaluations []evaluation
	semantic    string
}

// objectReader reads JSON in which no object may repeat a key.
type objectReader struct{ jsonscan.Scanner }

func newObjectReader(data []byte) (objectReader, error) {
	text, err := textenc.Decode(data)
	return objectReader{jsonscan.New(string(text))}, err
}

// members reads an object, and yields the keys whose value is not null.
func (r *objectReader) members() iter.Seq[string] { return r.keys(false) }

func (r *objectReader) keys(withNull bool) iter.Seq[string] {
	return func(yield func(string) bool) {
		seen := map[string]bool{}
		for key, ok := r.NextKey(true); ok; key, ok = r.NextKey(false) {
			if seen[key] {
				r.Failf(r.Offset(), "duplicate key %.100q", key)
			}
			seen[key] = true
			if (withNull || !r.SkipNull()) && !yield(key) {
				return
			}
		}
	}
}

type queryReader struct {
	objectReader
	attributes []xacml.Attribute
	values     []xacml.Value
	// nameBytes counts the dotted names of nested properties, which repeat their parents' names.
	nameBytes int
	// item is the evaluation of a batch that is being read, at index. It is nil at the top level.
	item  *evaluation
	index int
}

// reject refuses well-formed JSON that breaks AuthZEN's information model. Inside an evaluation of
// a batch it fails only that evaluation, and reading goes on.
func (r *queryReader) reject(offset int, format string, args ...any) {
	if r.item != nil {
		r.item.reject(r.index, format, args...)
	} else {
		r.Failf(offset, format, args...)
	}
}

// expectObject reports whether an object is next, and otherwise reads and rejects the value.
func (r *queryReader) expectObject(what string) bool {
	if r.AtObject() {
		return true
	}
	r.reject(r.Value().Offset, "the %s must be an object", what)
	return false
}

// readQuery reads a request with up to maxEvaluations in its list. With 0 it ignores the list, as
// it does every key that it does not know.
func readQuery(data []byte, maxEvaluations int) (q query, _ error) {
	const usualAttributes = 8
	object, err := newObjectReader(data)
	if err != nil {
		return q, err
	}
	r := queryReader{
		objectReader: object,
		attributes:   make([]xacml.Attribute, 0, usualAttributes), values: make([]xacml.Value, 0, 2*usualAttributes),
	}
	for key := range r.members() {
		switch {
		case key == "evaluations" && maxEvaluations > 0:
			q.evaluations = r.evaluations(maxEvaluations)
		case key == "options" && maxEvaluations > 0:
			q.semantic = r.semantic()
		default:
			r.member(key, &q.defaults)
		}
	}
	if r.End(); r.Err() != nil {
		return q, r.Err()
	}
	return q, q.complete()
}

// complete applies the defaults, and checks that nothing required is absent.
func (q *query) complete() error {
	if len(q.evaluations) == 0 {
		if key := q.defaults.missing(); key != "" {
			return fmt.Errorf("the request has no %s", key)
		}
	}
	size := 0
	for i := range q.evaluations {
		e := &q.evaluations[i]
		for j, byDefault := range q.defaults.attributes {
			switch {
			case e.null[j] && len(byDefault) > 0:
				// A caller that means "nobody" must not get the default subject's answer.
				e.reject(i, "the %s is null; give one, or leave the key out to take the default", entities[j].key)
			case e.attributes[j] == nil:
				e.attributes[j] = byDefault
			}
			size += wire.SizeOf(e.attributes[j])
		}
		if key := e.missing(); key != "" {
			e.reject(i, "there is no %s, and the request gives no default", key)
		}
		if size > wire.MaxExpandedBytes {
			return fmt.Errorf("with their defaults, the evaluations are larger than the limit of %d bytes", wire.MaxExpandedBytes)
		}
	}
	return nil
}

func (e *evaluation) missing() (key string) {
	for i := range entities {
		if e.attributes[i] == nil && entities[i].idKey != "" {
			return entities[i].key
		}
	}
	return ""
}

func (r *queryReader) evaluations(limit int) (list []evaluation) {
	for range r.Elements() {
		if len(list) == limit {
			r.Failf(r.Offset(), "the request asks for more than the limit of %d decisions", limit)
		}
		list = append(list, evaluation{})
		r.item, r.index = &list[len(list)-1], len(list)-1
		if r.expectObject("evaluation") {
			for key := range r.keys(true) {
				r.member(key, r.item)
			}
		}
	}
	r.item = nil
	return list
}

func (r *queryReader) semantic() string {
	semantic := executeAll
	for key := range r.members() {
		if key != "evaluations_semantic" {
			r.Value()
			continue
		}
		at := r.Offset()
		if semantic = r.Text(); semantic != executeAll && semantic != denyOnFirstDeny && semantic != permitOnFirstPermit {
			r.Failf(at, "%s must be %s, %s or %s", key, executeAll, denyOnFirstDeny, permitOnFirstPermit)
		}
	}
	return semantic
}

// member reads the value of a key of an evaluation.
func (r *queryReader) member(key string, into *evaluation) {
	for i := range entities {
		if e := &entities[i]; e.key == key {
			if into.null[i] = r.SkipNull(); into.null[i] {
				return
			}
			first := len(r.attributes)
			switch {
			case !r.expectObject(key):
			case e.idKey == "":
				r.properties(e, "")
			default:
				r.entity(e)
			}
			into.attributes[i] = r.attributes[first:]
			return
		}
	}
	r.Value()
}

func (r *queryReader) entity(e *entity) {
	start, hasID, hasType := r.Offset(), false, false
	for key := range r.members() {
		switch {
		case key == e.idKey:
			// Policies give identifiers either type, and a designator sees only its own.
			id := r.identifier(e, key)
			r.add(e, e.idAttribute, xacml.StringValue(id), xacml.AnyURIValue(id))
			hasID = true
		case key == "type" && e.typed:
			r.add(e, typeID, xacml.StringValue(r.identifier(e, key)))
			hasType = true
		case key == "properties":
			if r.expectObject(key) {
				r.properties(e, "")
			}
		default:
			r.Value()
		}
	}
	if !hasID {
		r.reject(start, "the %s has no %s", e.key, e.idKey)
	}
	if e.typed && !hasType {
		r.reject(start, "the %s has no type", e.key)
	}
}

// identifier reads an id, a type or a name. A blank one identifies nothing, yet a policy would take
// a blank subject-id for a user who has signed in.
func (r *queryReader) identifier(e *entity, key string) string {
	token := r.Value()
	switch {
	case token.Kind != jsonscan.String:
		r.reject(token.Offset, "the %s's %s must be a string", e.key, key)
	case invisible.Blank(token.Text):
		r.reject(token.Offset, "the %s's %s is empty or blank", e.key, key)
	}
	return token.Text
}

func (r *queryReader) properties(e *entity, prefix string) {
	for key := range r.members() {
		name := r.join(prefix, key)
		if e.idKey != "" && (name == e.idAttribute || name == typeID) {
			r.reject(r.Offset(), "a property cannot be named %s", name)
		}
		r.property(e, name)
	}
}

func (r *queryReader) join(prefix, rest string) string {
	if r.nameBytes += len(prefix); r.nameBytes > wire.MaxCopiedBytes {
		r.Failf(r.Offset(), "the dotted names of the properties are longer than the limit of %d bytes", wire.MaxCopiedBytes)
	}
	return prefix + rest
}

// property reads any value: an array as a bag, and an object as attributes with dotted names.
func (r *queryReader) property(e *entity, name string) {
	switch {
	case r.AtObject():
		r.properties(e, r.join(name, "."))
	case r.AtArray():
		for range r.Elements() {
			r.property(e, name)
		}
	case !r.SkipNull():
		r.scalar(e, name, r.Value())
	}
}

// scalar adds a value. JSON has one type of number, so a whole one is an integer and a double.
func (r *queryReader) scalar(e *entity, name string, token jsonscan.Token) {
	const maxExact = 1 << 53
	value, err := wire.JSONValue(wire.JSONType(token.Kind), token)
	switch f := value.Double(); {
	case err != nil:
		r.reject(token.Offset, "property %.100q: %w", name, err)
	case token.Kind == jsonscan.Integer:
		r.add(e, name, value, xacml.DoubleValue(float64(value.Integer())))
	case token.Kind == jsonscan.Real && f == math.Trunc(f) && math.Abs(f) < maxExact:
		r.add(e, name, xacml.IntegerValue(int64(f)), value)
	default:
		r.add(e, name, value)
	}
}

func (r *queryReader) add(e *entity, id string, values ...xacml.Value) {
	first := len(r.values)
	if r.values = append(r.values, values...); len(r.values) > wire.MaxValues {
		r.Failf(r.Offset(), "more than the limit of %d values", wire.MaxValues)
	}
	r.attributes = append(r.attributes, xacml.Attribute{Category: e.category, ID: id, Values: slices.Clip(r.values[first:])})
}
