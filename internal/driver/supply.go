package driver

import "github.com/xacmlc/xacmlc/runtime/xacml"

// Supply adds options that every engine of the program gets. It must precede any other use.
func (p *Program) Supply(options ...xacml.Option) { p.registered = append(p.registered, options...) }

// Supplied returns those options and the registered extensions, for a generated engine of the same
// policies. They must not be changed.
func (p *Program) Supplied() []xacml.Option { return p.registered }
