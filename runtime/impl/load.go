package impl

import "github.com/xacmlc/xacmlc/runtime/xacml"

// The Load functions return the values that the decision's request has for an attribute.

// LoadStrings loads a bag of strings.
func (c *Context) LoadStrings(a *Attribute) xacml.Bag[string] {
	return c.loadTexts(a, xacml.KindString)
}

// LoadAnyURIs loads a bag of anyURIs.
func (c *Context) LoadAnyURIs(a *Attribute) xacml.Bag[string] {
	return c.loadTexts(a, xacml.KindAnyURI)
}

func (c *Context) loadTexts(a *Attribute, kind xacml.Kind) xacml.Bag[string] {
	from := a.occurrences(c.request.Attributes)
	if len(from) == 0 {
		return xacml.Bag[string]{}
	}
	if value := soleValue(from, kind); value != nil {
		return xacml.One(value.Text())
	}
	s := c.scratchSpace()
	start := len(s.texts)
	s.texts = gather(s.texts, from, a, kind, xacml.Value.Text)
	return scratchBag(&s.textBags, s.texts[start:])
}

// LoadIntegers loads a bag of integers.
func (c *Context) LoadIntegers(a *Attribute) xacml.Bag[int64] {
	from := a.occurrences(c.request.Attributes)
	if len(from) == 0 {
		return xacml.Bag[int64]{}
	}
	if value := soleValue(from, xacml.KindInteger); value != nil {
		return xacml.One(value.Integer())
	}
	s := c.scratchSpace()
	start := len(s.integers)
	s.integers = gather(s.integers, from, a, xacml.KindInteger, xacml.Value.Integer)
	return scratchBag(&s.integerBags, s.integers[start:])
}

// Load loads a bag of any data type.
func Load[T any](c *Context, a *Attribute, native func(xacml.Value) T) xacml.Bag[T] {
	from := a.occurrences(c.request.Attributes)
	if len(from) == 1 && len(from[0].Values) == 1 && from[0].Values[0].DataType() == a.DataType {
		return xacml.One(native(from[0].Values[0]))
	}
	return xacml.BagOf(gather(nil, from, a, xacml.KindOf(a.DataType), native)...)
}

func (a *Attribute) is(given *xacml.Attribute) bool {
	return given.ID == a.ID && given.Category == a.Category && (a.Issuer == "" || given.Issuer == a.Issuer)
}

// occurrences returns the attributes from the first to the last that is a. Usually that is one.
func (a *Attribute) occurrences(attributes []xacml.Attribute) []xacml.Attribute {
	first, end := 0, 0
	for i := range attributes {
		if given := &attributes[i]; len(given.ID) == len(a.ID) && a.is(given) {
			if end == 0 {
				first = i
			}
			end = i + 1
		}
	}
	return attributes[first:end]
}

func soleValue(from []xacml.Attribute, kind xacml.Kind) *xacml.Value {
	if len(from) == 1 && len(from[0].Values) == 1 && from[0].Values[0].Kind() == kind {
		return &from[0].Values[0]
	}
	return nil
}

// AppendValues appends the values that the request has for an attribute.
func AppendValues(into []xacml.Value, request *xacml.Request, a *Attribute, kind xacml.Kind) []xacml.Value {
	return gather(into, request.Attributes, a, kind, Identity)
}

// Identity is the conversion between a Value and the native type of a custom data type.
func Identity(value xacml.Value) xacml.Value { return value }

func gather[T any](into []T, attributes []xacml.Attribute, a *Attribute, kind xacml.Kind, native func(xacml.Value) T) []T {
	for i := range attributes {
		from := &attributes[i]
		if !a.is(from) {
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
