package impl

import (
	"slices"
	"sync"

	"github.com/xacmlc/xacmlc/runtime/xacml"
)

// The Load functions fill a field of a generated Input from an attribute of the request that has
// the wanted category, identifier and issuer. A single value is stored directly. With a second,
// the whole bag is gathered from the request at once, and later occurrences are passed over.

// LoadString loads a bag of strings.
func (c *Context) LoadString(bag *xacml.Bag[string], from *xacml.Attribute, a *Attribute) {
	if len(from.Values) == 1 && from.Values[0].Kind() == xacml.KindString && bag.Empty() {
		*bag = xacml.One(from.Values[0].Text())
	} else {
		c.gatherTexts(bag, from, a, xacml.KindString)
	}
}

// LoadAnyURI loads a bag of anyURIs.
func (c *Context) LoadAnyURI(bag *xacml.Bag[string], from *xacml.Attribute, a *Attribute) {
	if len(from.Values) == 1 && from.Values[0].Kind() == xacml.KindAnyURI && bag.Empty() {
		*bag = xacml.One(from.Values[0].Text())
	} else {
		c.gatherTexts(bag, from, a, xacml.KindAnyURI)
	}
}

// LoadInteger loads a bag of integers.
func (c *Context) LoadInteger(bag *xacml.Bag[int64], from *xacml.Attribute, a *Attribute) {
	if len(from.Values) == 1 && from.Values[0].Kind() == xacml.KindInteger && bag.Empty() {
		*bag = xacml.One(from.Values[0].Integer())
	} else if bag.Len() < 2 && hasKind(from, xacml.KindInteger) {
		s := c.scratchSpace()
		start := len(s.integers)
		s.integers = gather(s.integers, c.request, a, xacml.KindInteger, xacml.Value.Integer)
		*bag = keep(&s.integerBags, s.integers[start:])
	}
}

// Load loads a bag of any data type.
func Load[T any](c *Context, bag *xacml.Bag[T], from *xacml.Attribute, a *Attribute, native func(xacml.Value) T) {
	ofType := func(value xacml.Value) bool { return value.DataType() == a.DataType }
	switch first := slices.IndexFunc(from.Values, ofType); {
	case first < 0 || bag.Len() > 1:
	case len(from.Values) == 1 && bag.Empty():
		*bag = xacml.One(native(from.Values[0]))
	default:
		*bag = xacml.BagOf(gather(nil, c.request, a, from.Values[first].Kind(), native)...)
	}
}

func (c *Context) gatherTexts(bag *xacml.Bag[string], from *xacml.Attribute, a *Attribute, kind xacml.Kind) {
	if bag.Len() < 2 && hasKind(from, kind) {
		s := c.scratchSpace()
		start := len(s.texts)
		s.texts = gather(s.texts, c.request, a, kind, xacml.Value.Text)
		*bag = keep(&s.textBags, s.texts[start:])
	}
}

func hasKind(from *xacml.Attribute, kind xacml.Kind) bool {
	for i := range from.Values {
		if from.Values[i].Kind() == kind {
			return true
		}
	}
	return false
}

// AppendValues appends the values that the request has for an attribute.
func AppendValues(into []xacml.Value, request *xacml.Request, a *Attribute, kind xacml.Kind) []xacml.Value {
	return gather(into, request, a, kind, Identity)
}

// Identity is the conversion between a Value and the native type of a custom data type.
func Identity(value xacml.Value) xacml.Value { return value }

func gather[T any](into []T, request *xacml.Request, a *Attribute, kind xacml.Kind, native func(xacml.Value) T) []T {
	for i := range request.Attributes {
		from := &request.Attributes[i]
		if from.ID != a.ID || from.Category != a.Category || (a.Issuer != "" && from.Issuer != a.Issuer) {
			continue
		}
		for _, value := range from.Values {
			if value.Kind() == kind && (kind != xacml.KindCustom || value.DataType() == a.DataType) {
				into = append(into, native(value))
			}
		}
	}
	return into
}

// AddAttribute adds a field of a generated Input to a request, unless it is empty.
func AddAttribute[T any](request *xacml.Request, a *Attribute, bag xacml.Bag[T], value func(T) xacml.Value) {
	if !bag.Empty() {
		request.Attributes = append(request.Attributes, xacml.Attribute{
			Category: a.Category, ID: a.ID, Issuer: a.Issuer, Values: Convert(bag, value).Slice(),
		})
	}
}

// Concat returns the values of both bags. A designator without an issuer sees the values of
// every issuer.
func Concat[T any](a, b xacml.Bag[T]) xacml.Bag[T] {
	if a.Empty() {
		return b
	}
	if b.Empty() {
		return a
	}
	return xacml.BagOf(append(a.Slice(), b.Slice()...)...)
}

// scratch holds the many-valued bags of one request, so that they cost no allocation.
type scratch struct {
	texts       []string
	integers    []int64
	textBags    [][]string
	integerBags [][]int64
}

// keep returns a bag of the values, with their slice kept in bags.
func keep[T any](bags *[][]T, values []T) xacml.Bag[T] {
	*bags = append(*bags, values)
	return xacml.BagFrom(&(*bags)[len(*bags)-1])
}

// textBag returns a bag that is good until the decision ends.
func (c *Context) textBag(values []string) xacml.Bag[string] {
	if len(values) == 0 {
		return xacml.Bag[string]{}
	}
	return keep(&c.scratchSpace().textBags, values)
}

// maxScratch keeps one huge request from pinning its memory in the pool.
const maxScratch = 4096

var scratches = sync.Pool{New: func() any { return new(scratch) }}

func (c *Context) scratchSpace() *scratch {
	if c.scratch == nil {
		c.scratch = scratches.Get().(*scratch)
	}
	return c.scratch
}

// borrow returns n zero values that last until the decision ends.
func borrow[T any](c *Context, n int) (values []T) {
	switch typed := any(&values).(type) {
	case *[]string:
		*typed = carve(&c.scratchSpace().texts, n)
	case *[]int64:
		*typed = carve(&c.scratchSpace().integers, n)
	default:
		values = make([]T, n)
	}
	return values
}

func carve[T any](space *[]T, n int) []T {
	start := len(*space)
	*space = slices.Grow(*space, n)[:start+n]
	clear((*space)[start:])
	return slices.Clip((*space)[start:])
}

func (s *scratch) release() {
	if cap(s.texts)+cap(s.integers)+cap(s.textBags) <= maxScratch {
		clear(s.texts)
		clear(s.textBags)
		s.texts, s.integers, s.textBags, s.integerBags = s.texts[:0], s.integers[:0], s.textBags[:0], s.integerBags[:0]
		scratches.Put(s)
	}
}
