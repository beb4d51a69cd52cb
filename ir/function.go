package ir

import "github.com/xacmlc/xacmlc/runtime/xacml"

// Type is the static type of an expression.
type Type struct {
	// DataType is the XACML 3.0 identifier. It is empty in a parameter that takes any type.
	DataType string
	Bag      bool
}

// Kind returns the kind of the type's values.
func (t Type) Kind() xacml.Kind { return xacml.KindOf(t.DataType) }

// String returns the type as messages name it, such as "bag of string".
func (t Type) String() string {
	name := t.DataType
	switch {
	case name == "" && t.Bag:
		return "bag"
	case name == "":
		return "single value"
	case t.Kind() != xacml.KindCustom:
		name = t.Kind().String()
	}
	if t.Bag {
		return "bag of " + name
	}
	return name
}

// Function is what a call or a match applies. Tell functions apart by Op and Params, since one
// operation has many identifiers.
type Function struct {
	// ID is the full identifier, and Name its last part, such as "string-equal".
	ID, Name string
	Op       Op
	// Params and Result are the signature. A higher-order function has none.
	Params []Type
	// Variadic lets the last parameter occur any number of times, none included.
	Variadic bool
	Result   Type
	Purity   Purity
	// Fallible is set if some arguments make the function Indeterminate.
	Fallible bool
	// Host is set if the application supplies the function.
	Host bool
}

// Purity says what a function's result depends on.
type Purity uint8

const (
	// Pure functions depend on their arguments alone, and on the default time zone if an
	// argument is a date or time without a zone.
	Pure Purity = iota
	// ReadsRequest functions also read the request's content.
	ReadsRequest
	// ReadsStore functions also read the decision's snapshot of the permission store.
	ReadsStore
	// CallsHost functions run the application's code, and may answer differently each time.
	CallsHost
)

// Op is what a function does, whatever its data types: integer-less-than and date-less-than are
// both OpLess.
type Op uint8

// The operations. The arguments are in the standard's order, so the first of OpStartsWith is the prefix.
const (
	OpHost Op = iota // a function that the application declared

	OpAnd
	OpOr
	OpNOf
	OpCachedBag

	OpAnyOf
	OpAllOf
	OpAnyOfAny
	OpAllOfAny
	OpAnyOfAll
	OpAllOfAll
	OpMap

	OpNot
	OpEqual
	OpLess
	OpLessOrEqual
	OpGreater
	OpGreaterOrEqual
	OpEqualIgnoreCase
	OpStartsWith
	OpEndsWith
	OpContains
	OpRegexpMatch
	OpNameMatch // rfc822Name-match and x500Name-match
	OpTimeInRange
	OpRecurringTimeEqual
	OpInDayOfWeekRange

	OpAdd
	OpSubtract
	OpMultiply
	OpDivide
	OpMod
	OpAbs
	OpRound
	OpFloor
	OpToInteger
	OpToDouble
	OpFromString
	OpToString
	OpConcatenate
	OpSubstring
	OpNormalizeSpace
	OpLowerCase

	OpBag
	OpBagSize
	OpOneAndOnly
	OpIsIn
	OpAtLeastOneMemberOf
	OpSubset
	OpSetEquals
	OpIntersection
	OpUnion

	OpNodeCount
	OpNodeEqual
	OpNodeMatch

	OpIsGranted
	OpIsRevoked
	OpQueryITQL
	OpQuerySQL
	OpQueryOQL
)

// HigherOrder reports whether the operation applies another function, which is [Apply.Inner].
func (op Op) HigherOrder() bool { return op >= OpAnyOf && op <= OpMap }

// Strict reports whether the operation simply computes on the values of all its arguments. The
// others decide which arguments to evaluate, or are higher-order.
func (op Op) Strict() bool { return op < OpAnd || op > OpMap }

// Mirror returns the comparison that means the same with its arguments swapped, if there is one.
func (op Op) Mirror() (Op, bool) {
	switch op {
	case OpLess, OpLessOrEqual:
		return op + OpGreater - OpLess, true
	case OpGreater, OpGreaterOrEqual:
		return op + OpLess - OpGreater, true
	}
	return op, op == OpEqual || op == OpEqualIgnoreCase
}
