package hostfunc

import (
	"context"
	"slices"

	"github.com/xacmlc/xacmlc/compiler/internal/function"
	"github.com/xacmlc/xacmlc/internal/config/language"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

// Packages is what the packages of --funcs mark. The zero value has nothing.
type Packages struct {
	// Extensions call the marked code in a helper program, which is built at the first call.
	language.Extensions
	// Symbols lets generated code call it directly.
	Symbols function.Symbols

	helpers []*helper
}

// marked is a Go function with a directive.
type marked struct {
	verb, id string
	function.Direct
	// signature is set for the verb function.
	signature xacml.Function
}

// Start builds and starts the helper programs for these identifiers. A command calls it so that a
// program which cannot run is one error, and not an Indeterminate for every request.
func (p *Packages) Start(ctx context.Context, ids []string) error {
	for _, h := range p.helpers {
		if slices.ContainsFunc(h.marked, func(m marked) bool { return slices.Contains(ids, m.id) }) {
			if _, err := h.connect(ctx); err != nil {
				return err
			}
		}
	}
	return nil
}

// Declarations returns the extensions without the code of their functions and algorithms.
func (p *Packages) Declarations() language.Extensions {
	declared := language.Extensions{DataTypes: p.DataTypes}
	for _, f := range p.Functions {
		f.Call = nil
		declared.Functions = append(declared.Functions, f)
	}
	for _, a := range p.Algorithms {
		declared.Algorithms = append(declared.Algorithms, xacml.Algorithm{ID: a.ID})
	}
	return declared
}

// Close ends the helper programs.
func (p *Packages) Close() {
	for _, h := range p.helpers {
		h.close()
	}
}

// mark adds a directive's function to the helper that will run it.
func (f *finder) mark(d directive, direct function.Direct, signature xacml.Function) *helper {
	h := f.helperFor(d.pkg, d.verb == "datatype")
	h.marked = append(h.marked, marked{d.verb, d.id, direct, signature})
	return h
}

func (f *finder) addFunction(d directive, direct function.Direct, declared xacml.Function) {
	h := f.mark(d, direct, declared)
	declared.Call = func(ctx context.Context, args [][]xacml.Value) ([]xacml.Value, error) {
		client, err := h.connect(ctx)
		if err != nil {
			return nil, err
		}
		return client.Call(ctx, d.id, args)
	}
	f.Functions, f.Symbols.Functions[d.id] = append(f.Functions, declared), direct
}

// addDataType takes the context of Load, since Normalize has none.
func (f *finder) addDataType(ctx context.Context, d directive) {
	h := f.mark(d, function.Direct{Func: d.symbol()}, xacml.Function{})
	normalize := func(text string) (string, error) {
		client, err := h.connect(ctx)
		if err != nil {
			return "", err
		}
		return client.Normalize(ctx, d.id, text)
	}
	f.DataTypes, f.Symbols.DataTypes[d.id] = append(f.DataTypes, xacml.DataType{ID: d.id, Normalize: normalize}), d.symbol()
}

func (f *finder) addAlgorithm(d directive) {
	h := f.mark(d, function.Direct{Func: d.symbol()}, xacml.Function{})
	combine := func(ctx context.Context, parameters []xacml.CombinerParameter, children []xacml.Child) (xacml.Decision, error) {
		client, err := h.connect(ctx)
		if err != nil {
			return xacml.Indeterminate, err
		}
		return client.Combine(ctx, d.id, parameters, children)
	}
	f.Algorithms, f.Symbols.Algorithms[d.id] = append(f.Algorithms, xacml.Algorithm{ID: d.id, Combine: combine}), d.symbol()
}
