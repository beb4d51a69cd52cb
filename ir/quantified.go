package ir

// Quantifier is the kind of a quantified expression.
type Quantifier uint8

// The quantifiers. The body of a Map is any single value, and that of the others a boolean.
const (
	ForAny Quantifier = iota
	ForAll
	Map
	Select
)

// String returns the name of the quantifier's XML element.
func (q Quantifier) String() string { return [...]string{"ForAny", "ForAll", "Map", "Select"}[q] }

// Quantified evaluates Body once for each value of the bag Domain.
//
//	ForAny($r in subject.role: string-equal($r, "clerk"))
type Quantified struct {
	At
	Quantifier   Quantifier
	Iterator     *Iterator
	Domain, Body Expr
	Result       Type
}

// Iterator is the variable of a quantified expression. Only that expression's body refers to it.
type Iterator struct{ ID, DataType string }

// IteratorRef is the present value of an iterator.
//
//	$r
type IteratorRef struct {
	At
	Iterator *Iterator
}

// Type returns boolean for ForAny and ForAll, and a bag for Map and Select.
func (e *Quantified) Type() Type { return e.Result }

// Type returns a single value of the domain's data type.
func (e *IteratorRef) Type() Type { return Type{DataType: e.Iterator.DataType} }
