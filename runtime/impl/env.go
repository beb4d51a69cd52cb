package impl

import (
	"errors"
	"fmt"
	"time"

	"github.com/xacmlc/xacmlc/runtime/xacml"
)

// Needs lists what a policy requires of its host.
type Needs struct {
	// Uses lists the identifiers of the built-in functions that are not pure, such as is-granted.
	Uses []string
	// Functions holds the signatures of the functions that options must register.
	Functions []xacml.Function
	// DataTypes and Algorithms list the custom ones. Options must register those that come
	// without their code.
	DataTypes  []xacml.DataType
	Algorithms []xacml.Algorithm
}

// Env is what all decisions of one engine share.
type Env struct {
	config     xacml.Config
	flags      flags
	functions  map[string]*xacml.Function
	dataTypes  map[string]*xacml.DataType
	algorithms map[string]*xacml.Algorithm
	store      storeEnv
}

// NewEnv applies the options and checks that they supply what the policy needs.
func NewEnv(needs Needs, options ...xacml.Option) (*Env, error) {
	env := new(Env)
	config := &env.config
	for _, option := range options {
		if option != nil {
			option(config)
		}
	}
	if config.Now == nil {
		config.Now = time.Now
	}
	if config.Location == nil {
		config.Location = time.UTC
	}
	if len(config.Finders) > 0 {
		env.flags |= finding
	}
	err := errors.Join(
		checkFinders(config.Finders),
		env.bindFunctions(needs.Functions),
		env.bindDataTypes(needs.DataTypes),
		env.bindAlgorithms(needs.Algorithms),
		env.store.init(config, needs.Uses),
	)
	if err != nil {
		return nil, err
	}
	return env, nil
}

func checkFinders(finders []xacml.AttributeFinder) error {
	for _, finder := range finders {
		if finder == nil {
			return errors.New("xacml.WithFinder was given a nil finder")
		}
	}
	return nil
}

func (e *Env) bindFunctions(wanted []xacml.Function) error {
	e.functions = byID(e.config.Functions, func(f *xacml.Function) string { return f.ID })
	var errs []error
	for i := range wanted {
		want := &wanted[i]
		switch got := e.functions[want.ID]; {
		case got == nil || got.Call == nil:
			errs = append(errs, fmt.Errorf("the policy calls function %s: supply it with xacml.WithFunction", want.ID))
		case !serves(got, want):
			errs = append(errs, fmt.Errorf("function %s was registered as %s, but the policy was compiled for %s",
				want.ID, signature(got), signature(want)))
		}
	}
	return errors.Join(errs...)
}

func (e *Env) bindDataTypes(wanted []xacml.DataType) error {
	e.dataTypes = byID(e.config.DataTypes, func(t *xacml.DataType) string { return t.ID })
	var errs []error
	for i := range wanted {
		if want := &wanted[i]; want.Normalize != nil {
			e.dataTypes[want.ID] = want
		} else if e.dataTypes[want.ID] == nil {
			errs = append(errs, fmt.Errorf("the policy uses data type %s: supply it with xacml.WithDataType", want.ID))
		}
	}
	return errors.Join(errs...)
}

func (e *Env) bindAlgorithms(wanted []xacml.Algorithm) error {
	e.algorithms = byID(e.config.Algorithms, func(a *xacml.Algorithm) string { return a.ID })
	var errs []error
	for i := range wanted {
		if want := &wanted[i]; want.Combine != nil {
			e.algorithms[want.ID] = want
		} else if got := e.algorithms[want.ID]; got == nil || got.Combine == nil {
			errs = append(errs, fmt.Errorf("the policy uses combining algorithm %s: supply it with xacml.WithAlgorithm", want.ID))
		}
	}
	return errors.Join(errs...)
}

// byID lets a later registration replace an earlier one.
func byID[T any](items []T, id func(*T) string) map[string]*T {
	index := make(map[string]*T, len(items))
	for i := range items {
		index[id(&items[i])] = &items[i]
	}
	return index
}
