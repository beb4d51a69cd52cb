package driver

import "github.com/xacmlc/xacmlc/runtime/xacml"

// Supply adds options that every engine of the program gets. It must precede any other use.
func (p *Program) Supply(options ...xacml.Option) { p.registered = append(p.registered, options...) }
