package impl

import "github.com/xacmlc/xacmlc/runtime/xacml"

// These are not variables, since a call through one would move the context to the heap.

func Current(c *Context, kind xacml.Kind) xacml.Value { return currentValue(c, kind) }

func Key(c *Context, v xacml.Value) uint64 { return hashValue(c, v) }
