package check

// The language is the standard's functions, data types and algorithms, with those that the host
// declares. A host may replace one of a profile, such as dayOfWeek, but none of the core standard.

import (
	"fmt"

	"github.com/xacmlc/xacmlc/compiler/internal/function"
	"github.com/xacmlc/xacmlc/internal/config/language"
	"github.com/xacmlc/xacmlc/internal/text/diag"
	"github.com/xacmlc/xacmlc/ir"
	"github.com/xacmlc/xacmlc/runtime/impl"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

// extensions is what the host adds to the language, by identifier.
type extensions struct {
	host       language.Extensions
	functions  map[string]*ir.Function
	dataTypes  map[string]xacml.DataType
	algorithms map[string]xacml.Algorithm
	// normalized maps custom values as written to their canonical form.
	normalized map[customValue]xacml.Value
}

type customValue struct{ dataType, text string }

func (c *Checker) declareExtensions(host language.Extensions) {
	c.extensions = extensions{
		host:      host,
		functions: map[string]*ir.Function{}, dataTypes: map[string]xacml.DataType{},
		algorithms: map[string]xacml.Algorithm{}, normalized: map[customValue]xacml.Value{},
	}
	for _, t := range c.host.DataTypes {
		declare(c, c.dataTypes, "data type", t.ID, t, xacml.KindOf(t.ID) != xacml.KindCustom)
	}
	if _, replaced := c.dataTypes[xacml.TypeDayOfWeek]; !replaced {
		c.dataTypes[xacml.TypeDayOfWeek] = xacml.DataType{ID: xacml.TypeDayOfWeek, Normalize: impl.NormalizeDayOfWeek}
	}
	for _, a := range c.host.Algorithms {
		builtIn, found := language.FindAlgorithm(a.ID)
		declare(c, c.algorithms, "combining algorithm", a.ID, a, found && !builtIn.Replaceable())
	}
	for _, declared := range c.host.Functions {
		f, builtIn := function.FromHost(declared), function.Lookup(declared.ID)
		declare(c, c.functions, "function", f.ID, f, builtIn != nil && !builtIn.Replaceable)
		for _, t := range append([]ir.Type{f.Result}, f.Params...) {
			if t.DataType != "" && c.DataType(t.DataType) == "" {
				c.Diagnostics.Errorf(diag.Pos{}, "extension", "function %s uses the undeclared data type %s%s",
					diag.Quote(f.ID), diag.Quote(t.DataType), suggestIdentifier(t.DataType, c.dataTypeIDs()))
			}
		}
		if f.Result.DataType == "" {
			c.Diagnostics.Errorf(diag.Pos{}, "extension", "function %s has no result type", diag.Quote(f.ID))
		}
	}
}

func declare[T any](c *Checker, table map[string]T, what, id string, extension T, builtIn bool) {
	switch _, twice := table[id]; {
	case id == "":
		c.Diagnostics.Errorf(diag.Pos{}, "extension", "a custom %s has no identifier", what)
	case builtIn:
		c.Diagnostics.Errorf(diag.Pos{}, "extension", "%s %s is built in and cannot be replaced", what, diag.Quote(id))
	case twice:
		c.Diagnostics.Errorf(diag.Pos{}, "extension", "%s %s is declared twice", what, diag.Quote(id))
	default:
		table[id] = extension
	}
}

// Function returns the function of an identifier, or nil: see [Unit.UnknownFunction].
func (c *Checker) Function(id string) *ir.Function {
	if f, ok := c.functions[id]; ok {
		return f
	}
	if f := function.Lookup(id); f != nil {
		return &f.Function
	}
	return nil
}

// UnknownFunction reports an identifier that names no function.
func (u *Unit) UnknownFunction(pos diag.Pos, id string) {
	if function.Unsupported(id) {
		u.Errorf(pos, "unsupported-function", "function %s is not supported: it is optional in XACML 3.0, and left out with the Administration and Delegation profile", diag.Quote(id))
	} else {
		u.unknownIdentifier(pos, functionKind, id, u.functionIDs())
	}
}

// DataType returns the XACML 3.0 identifier of a data type, or "": see [Unit.UnknownDataType].
func (c *Checker) DataType(id string) string {
	if kind := xacml.KindOf(id); kind != xacml.KindCustom {
		return kind.DataType()
	}
	return c.dataTypes[id].ID
}

// UnknownDataType reports an identifier that names no data type.
func (u *Unit) UnknownDataType(pos diag.Pos, id string) {
	u.unknownIdentifier(pos, dataTypeKind, id, u.dataTypeIDs())
}

// IsCustomType reports whether a data type is declared, and not one of the core standard.
func (c *Checker) IsCustomType(id string) bool {
	_, declared := c.dataTypes[id]
	return declared
}

func (c *Checker) functionIDs() []string {
	var ids []string
	for _, f := range c.host.Functions {
		ids = append(ids, f.ID)
	}
	for _, f := range function.All() {
		ids = append(ids, f.ID)
	}
	return ids
}

func (c *Checker) dataTypeIDs() []string {
	ids := []string{xacml.TypeDayOfWeek}
	for kind := range xacml.KindCustom {
		ids = append(ids, kind.DataType())
	}
	for _, custom := range c.host.DataTypes {
		ids = append(ids, custom.ID)
	}
	return ids
}

// ParseValue reads a value. One of a custom type is checked, but stays as written: see [Checker.Normalize].
func (c *Checker) ParseValue(dataType, text string) (xacml.Value, error) {
	if normalize := c.dataTypes[dataType].Normalize; normalize != nil {
		key := customValue{dataType, text}
		if _, known := c.normalized[key]; !known {
			canonical, err := callNormalize(normalize, text)
			if err != nil {
				return xacml.Value{}, fmt.Errorf("%s is not a valid %s: %w", diag.Quote(text), dataType, err)
			}
			if c.normalized[key], err = xacml.ParseValue(dataType, canonical); err != nil {
				return xacml.Value{}, err
			}
		}
	}
	return xacml.ParseValue(dataType, text)
}

// Normalize gives a value that ParseValue returned its canonical form.
func (c *Checker) Normalize(value *xacml.Value) {
	if canonical, ok := c.normalized[customValue{value.DataType(), value.Text()}]; ok {
		*value = canonical
	}
}

func callNormalize(normalize func(string) (string, error), text string) (canonical string, err error) {
	defer func() {
		if r := recover(); r != nil {
			err = fmt.Errorf("its Normalize panicked: %v", r)
		}
	}()
	return normalize(text)
}
