package server

import (
	"fmt"
	"iter"
	"math"
	"slices"

	"github.com/xacmlc/xacmlc/internal/jsonscan"
	"github.com/xacmlc/xacmlc/internal/textenc"
	"github.com/xacmlc/xacmlc/internal/wire"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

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

// evaluation holds the attributes of each of the entities, and nil for one that is absent.
type evaluation [len(entities)][]xacml.Attribute

func (e *evaluation) request() *xacml.Request {
	return &xacml.Request{Attributes: slices.Concat(e[:]...)}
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
func (r *objectReader) members() iter.Seq[string] {
	return func(yield func(string) bool) {
		seen := map[string]bool{}
		for key, ok := r.NextKey(true); ok; key, ok = r.NextKey(false) {
			if seen[key] {
				r.Failf(r.Offset(), "duplicate key %.100q", key)
			}
			seen[key] = true
			if !r.SkipNull() && !yield(key) {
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
		for j := range e {
			if e[j] == nil {
				e[j] = q.defaults[j]
			}
			size += wire.SizeOf(e[j])
		}
		if key := e.missing(); key != "" {
			return fmt.Errorf("evaluations[%d] has no %s, and the request gives no default", i, key)
		}
		if size > wire.MaxExpandedBytes {
			return fmt.Errorf("with their defaults, the evaluations are larger than the limit of %d bytes", wire.MaxExpandedBytes)
		}
	}
	return nil
}

func (e *evaluation) missing() (key string) {
	for i := range entities {
		if e[i] == nil && entities[i].idKey != "" {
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
		var e evaluation
		for key := range r.members() {
			r.member(key, &e)
		}
		list = append(list, e)
	}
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
			first := len(r.attributes)
			if e.idKey == "" {
				r.properties(e, "")
			} else {
				r.entity(e)
			}
			into[i] = r.attributes[first:]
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
			id := r.Text()
			r.add(e, e.idAttribute, xacml.StringValue(id), xacml.AnyURIValue(id))
			hasID = true
		case key == "type" && e.typed:
			r.add(e, typeID, xacml.StringValue(r.Text()))
			hasType = true
		case key == "properties":
			r.properties(e, "")
		default:
			r.Value()
		}
	}
	if !hasID {
		r.Failf(start, "the %s has no %s", e.key, e.idKey)
	}
	if e.typed && !hasType {
		r.Failf(start, "the %s has no type", e.key)
	}
}

func (r *queryReader) properties(e *entity, prefix string) {
	for key := range r.members() {
		name := r.join(prefix, key)
		if e.idKey != "" && (name == e.idAttribute || name == typeID) {
			r.Failf(r.Offset(), "a property cannot be named %s", name)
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
		r.Failf(token.Offset, "property %.100q: %w", name, err)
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
