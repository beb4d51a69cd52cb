package impl

import (
	"fmt"
	"strings"

	"github.com/xacmlc/xacmlc/runtime/xacml"
)

// EnterHost reports whether the host's code may be called. After a failure it may not, since the
// arguments mean nothing, nor for a request that was refused.
func (c *Context) EnterHost() bool {
	if c.Refused() {
		c.Fail(c.cold.refusal)
	}
	if !c.Failed() {
		c.checkDeadline()
	}
	return !c.Failed()
}

// LeaveHost takes the error of a call to the host's code.
func (c *Context) LeaveHost(name string, err error) {
	c.checkDeadline()
	if err != nil {
		c.fault(fmt.Errorf("%s: %w", name, err))
	}
}

// RecoverHost is deferred to turn a panic of the host's code into a failure.
func (c *Context) RecoverHost(name string) {
	if r := recover(); r != nil {
		c.fault(fmt.Errorf("%s panicked: %v", name, r))
	}
}

func (c *Context) checkDeadline() {
	if err := c.Ctx().Err(); err != nil {
		c.abort(err)
	}
}

// CallHost calls the function that the options registered under id.
func (c *Context) CallHost(id string, args ...xacml.Bag[xacml.Value]) (result xacml.Bag[xacml.Value]) {
	function := c.env.functions[id]
	if function == nil || function.Call == nil {
		c.fault(fmt.Errorf("no function is registered as %s", id))
	}
	if !c.EnterHost() {
		return result
	}
	defer c.RecoverHost(id)
	slices := make([][]xacml.Value, len(args))
	for i, arg := range args {
		slices[i] = arg.Slice()
	}
	values, err := function.Call(c.Ctx(), slices)
	if err == nil && !function.Result.Bag && len(values) != 1 {
		err = fmt.Errorf("returned %d values, not one", len(values))
	}
	c.LeaveHost(id, err)
	return c.HostValues(id, function.Result.DataType, values...)
}

// HostValues checks that the values which a host function returned have the declared data type.
func (c *Context) HostValues(id, dataType string, values ...xacml.Value) xacml.Bag[xacml.Value] {
	for _, value := range values {
		if !sameType(value.DataType(), dataType) {
			c.fault(fmt.Errorf("%s returned a value of type %s, not %s", id, value.DataType(), dataType))
		}
	}
	if c.Failed() {
		return xacml.Bag[xacml.Value]{}
	}
	return xacml.BagOf(values...)
}

func sameType(a, b string) bool {
	if a == b {
		return true
	}
	kind := xacml.KindOf(a)
	return kind != xacml.KindCustom && kind == xacml.KindOf(b)
}

// satisfies reports whether the registered function can answer calls that were checked against
// the wanted signature. Where that takes any type, the host knows best what it will be given.
func satisfies(got, want *xacml.Function) bool {
	if got.Result.Bag != want.Result.Bag || !sameType(got.Result.DataType, want.Result.DataType) {
		return false
	}
	if len(got.Params) != len(want.Params) || got.Variadic != want.Variadic {
		return want.Variadic && want.Params[len(want.Params)-1].DataType == ""
	}
	for i, param := range got.Params {
		wanted := want.Params[i]
		if param.Bag != wanted.Bag || (param.DataType != "" && wanted.DataType != "" && !sameType(param.DataType, wanted.DataType)) {
			return false
		}
	}
	return true
}

func signature(f *xacml.Function) string {
	params := make([]string, len(f.Params))
	for i, param := range f.Params {
		params[i] = describeParam(param)
	}
	if f.Variadic && len(params) > 0 {
		params[len(params)-1] += "..."
	}
	return "(" + strings.Join(params, ", ") + ") " + describeParam(f.Result)
}

func describeParam(p xacml.Param) string {
	name := p.DataType[strings.LastIndexAny(p.DataType, "#:")+1:]
	if name == "" {
		name = "any"
	}
	if p.Bag {
		return "bag of " + name
	}
	return name
}
