package front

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
	functions  map[string]*ir.Function
	dataTypes  map[string]xacml.DataType
	algorithms map[string]xacml.Algorithm
	// normalized maps custom values as written to their canonical form. It is applied after the
	// fingerprint is taken, which must not depend on whether the compiler could call Normalize.
	normalized map[customValue]xacml.Value
}

type customValue struct{ dataType, text string }

func (l *loader) declareExtensions() {
	l.extensions = extensions{
		functions: map[string]*ir.Function{}, dataTypes: map[string]xacml.DataType{},
		algorithms: map[string]xacml.Algorithm{}, normalized: map[customValue]xacml.Value{},
	}
	for _, t := range l.options.DataTypes {
		declare(l, l.dataTypes, "data type", t.ID, t, xacml.KindOf(t.ID) != xacml.KindCustom)
	}
	if _, replaced := l.dataTypes[xacml.TypeDayOfWeek]; !replaced {
		l.dataTypes[xacml.TypeDayOfWeek] = xacml.DataType{ID: xacml.TypeDayOfWeek, Normalize: impl.NormalizeDayOfWeek}
	}
	for _, a := range l.options.Algorithms {
		builtIn, found := language.FindAlgorithm(a.ID)
		declare(l, l.algorithms, "combining algorithm", a.ID, a, found && !builtIn.Replaceable())
	}
	for _, declared := range l.options.Functions {
		f, builtIn := function.FromHost(declared), function.Lookup(declared.ID)
		declare(l, l.functions, "function", f.ID, f, builtIn != nil && !builtIn.Replaceable)
		for _, t := range append([]ir.Type{f.Result}, f.Params...) {
			if _, declared := l.dataTypes[t.DataType]; t.DataType != "" && t.Kind() == xacml.KindCustom && !declared {
				l.list.Errorf(diag.Pos{}, "extension", "function %s uses the undeclared data type %s%s",
					diag.Quote(f.ID), diag.Quote(t.DataType), suggestIdentifier(t.DataType, l.dataTypeIDs()))
			}
		}
		if f.Result.DataType == "" {
			l.list.Errorf(diag.Pos{}, "extension", "function %s has no result type", diag.Quote(f.ID))
		}
	}
}

func declare[T any](l *loader, table map[string]T, what, id string, extension T, builtIn bool) {
	switch _, twice := table[id]; {
	case id == "":
		l.list.Errorf(diag.Pos{}, "extension", "a custom %s has no identifier", what)
	case builtIn:
		l.list.Errorf(diag.Pos{}, "extension", "%s %s is built in and cannot be replaced", what, diag.Quote(id))
	case twice:
		l.list.Errorf(diag.Pos{}, "extension", "%s %s is declared twice", what, diag.Quote(id))
	default:
		table[id] = extension
	}
}

func (l *loader) lookupFunction(id string) *ir.Function {
	if f, ok := l.functions[id]; ok {
		return f
	}
	if f := function.Lookup(id); f != nil {
		return &f.Function
	}
	return nil
}

func (l *loader) functionIDs() []string {
	var ids []string
	for _, f := range l.options.Functions {
		ids = append(ids, f.ID)
	}
	for _, f := range function.All() {
		ids = append(ids, f.ID)
	}
	return ids
}

func (l *loader) dataTypeIDs() []string {
	ids := []string{xacml.TypeDayOfWeek}
	for kind := range xacml.KindCustom {
		ids = append(ids, kind.DataType())
	}
	for _, custom := range l.options.DataTypes {
		ids = append(ids, custom.ID)
	}
	return ids
}

// parseValue reads a value. One of a custom type is checked, but stays as written until the fingerprint is taken.
func (l *loader) parseValue(dataType, text string) (xacml.Value, error) {
	if normalize := l.dataTypes[dataType].Normalize; normalize != nil {
		key := customValue{dataType, text}
		if _, known := l.normalized[key]; !known {
			canonical, err := callNormalize(normalize, text)
			if err != nil {
				return xacml.Value{}, fmt.Errorf("%s is not a valid %s: %w", diag.Quote(text), dataType, err)
			}
			if l.normalized[key], err = xacml.ParseValue(dataType, canonical); err != nil {
				return xacml.Value{}, err
			}
		}
	}
	return xacml.ParseValue(dataType, text)
}

func callNormalize(normalize func(string) (string, error), text string) (canonical string, err error) {
	defer func() {
		if r := recover(); r != nil {
			err = fmt.Errorf("its Normalize panicked: %v", r)
		}
	}()
	return normalize(text)
}
