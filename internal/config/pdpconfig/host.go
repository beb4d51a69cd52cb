package pdpconfig

import (
	"context"
	"fmt"
	"maps"

	"github.com/xacmlc/xacmlc/internal/config/language"
	"github.com/xacmlc/xacmlc/internal/config/policyfile"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

// NoStoreError is the failure to make an engine whose policies read a store and were given none.
type NoStoreError struct{ Err error }

func (e NoStoreError) Error() string { return e.Err.Error() }

func (e NoStoreError) Unwrap() error { return e.Err }

// With returns the classes and, under its identifier, each of the extensions.
func (c Classes) With(extensions language.Extensions) Classes {
	functions, dataTypes, algorithms := map[string][]xacml.Function{}, map[string]xacml.DataType{}, map[string]xacml.Algorithm{}
	for _, f := range extensions.Functions {
		functions[f.ID] = []xacml.Function{f}
	}
	for _, t := range extensions.DataTypes {
		dataTypes[t.ID] = t
	}
	for _, a := range extensions.Algorithms {
		algorithms[a.ID] = a
	}
	maps.Copy(functions, c.Functions)
	maps.Copy(dataTypes, c.DataTypes)
	maps.Copy(algorithms, c.Algorithms)
	c.Functions, c.DataTypes, c.Algorithms = functions, dataTypes, algorithms
	return c
}

// publicSource has the fields of compiler.Source, which this package cannot import.
type publicSource[Role any] = struct {
	Path     string
	Content  []byte
	Role     Role
	Optional bool
}

// PolicyFinders converts the host's policy finders, which return a []compiler.Source.
func PolicyFinders[Source ~publicSource[Role], Role ~uint8](
	finders map[string]func(context.Context, []string) ([]Source, error),
) map[string]func(context.Context, []string) ([]policyfile.Source, error) {
	converted := map[string]func(context.Context, []string) ([]policyfile.Source, error){}
	for class, find := range finders {
		converted[class] = func(ctx context.Context, args []string) (sources []policyfile.Source, err error) {
			found, err := find(ctx, args)
			for _, one := range found {
				source := publicSource[Role](one)
				if source.Path == "" {
					source.Path = class
				}
				sources = append(sources, policyfile.Source{Path: source.Path, Name: source.Path, Content: source.Content, Role: policyfile.Role(source.Role)})
			}
			return sources, err
		}
	}
	return converted
}

// Children returns the first answer of the plan's resource finders that is not empty.
func (p *Plan) Children(ctx context.Context, resource xacml.Value) ([]xacml.Value, error) {
	if len(p.ResourceFinders) == 0 {
		return nil, fmt.Errorf("PDP %q has no resource finder", p.Name)
	}
	for _, finder := range p.ResourceFinders {
		if children, err := finder.Children(ctx, resource); len(children) > 0 || err != nil {
			return children, err
		}
	}
	return nil, nil
}
