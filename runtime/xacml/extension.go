package xacml

import "context"

// AttributeFinder supplies attributes that a request lacks. A decision asks for each attribute
// at most once, and only when the policy needs it.
type AttributeFinder interface {
	// FindAttribute returns the attribute's values, or none if it does not know the attribute.
	// Values of a data type other than name.DataType are ignored. An error, a panic or an
	// expired context makes the attribute Indeterminate. It must not change the request.
	FindAttribute(ctx context.Context, name AttributeName, request *Request) ([]Value, error)
}

// FinderFunc makes a function an [AttributeFinder].
type FinderFunc func(ctx context.Context, name AttributeName, request *Request) ([]Value, error)

// FindAttribute calls f.
func (f FinderFunc) FindAttribute(ctx context.Context, name AttributeName, request *Request) ([]Value, error) {
	return f(ctx, name, request)
}

// Function is a function that the host adds to the policy language.
type Function struct {
	// ID is the FunctionId or MatchId that policies use.
	ID     string
	Params []Param
	// Variadic lets the last parameter occur any number of times.
	Variadic bool
	Result   Param
	// Call gets a slice for each argument, of length 1 unless the parameter is a bag, and
	// returns its result in the same way. An error, a panic, an expired context or a result of
	// the wrong type makes the call Indeterminate. Compiling needs only the signature.
	Call func(ctx context.Context, args [][]Value) ([]Value, error)
}

// Param is the type of a function's argument or result.
type Param struct {
	// DataType is an identifier such as [TypeString]. A parameter without one takes any type.
	DataType string
	Bag      bool
}

// DataType is a data type that the host adds. Its values are carried as text: for an XML-valued
// type, the content of the AttributeValue element. Host functions give them meaning.
type DataType struct {
	ID string
	// Normalize checks a value and returns its canonical text. Nil accepts any text unchanged.
	Normalize func(text string) (string, error)
}

// Algorithm is a rule- or policy-combining algorithm that the host adds.
type Algorithm struct {
	ID string
	// Combine evaluates the children that it needs and returns the decision. The engine
	// keeps the duties of the evaluated children that agree with it.
	Combine func(ctx context.Context, parameters []CombinerParameter, children []Child) (Decision, error)
}

// Child is a rule, policy or policy set as a combining algorithm sees it.
type Child struct {
	ID         string
	Parameters []CombinerParameter
	// Evaluate decides the child. It may be used only during Combine, on the same goroutine.
	Evaluate func() Decision
}

// CombinerParameter is a named value that a policy passes to its combining algorithm.
type CombinerParameter struct {
	Name  string
	Value Value
}
