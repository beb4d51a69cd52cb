package impl

import (
	"fmt"
	"sync/atomic"

	"github.com/xacmlc/xacmlc/runtime/xacml"
)

// Attribute is an attribute that a policy reads. It must not be copied after use.
type Attribute struct {
	Category, ID, DataType, Issuer string
	missing                        atomic.Pointer[xacml.Status]
}

// finderResult is what the finders said of an attribute.
type finderResult struct {
	values  xacml.Bag[xacml.Value]
	failure xacml.Status
}

func (a *Attribute) name() xacml.AttributeName {
	return xacml.AttributeName{Category: a.Category, ID: a.ID, DataType: a.DataType, Issuer: a.Issuer}
}

// FromClock reports whether the attribute is the current time, date or dateTime, which the
// engine supplies when nobody else does.
func (a *Attribute) FromClock() bool {
	return a.Category == xacml.CategoryEnvironment && a.Issuer == "" &&
		(a.ID == xacml.CurrentTime && a.DataType == xacml.TypeTime ||
			a.ID == xacml.CurrentDate && a.DataType == xacml.TypeDate ||
			a.ID == xacml.CurrentDateTime && a.DataType == xacml.TypeDateTime)
}

// Present fails if the bag of an attribute that must be present is empty.
func Present[T any](c *Context, bag xacml.Bag[T], a *Attribute) xacml.Bag[T] {
	if bag.Empty() {
		c.failMissing(a)
	}
	return bag
}

func (c *Context) failMissing(a *Attribute) {
	status := a.missing.Load()
	if status == nil {
		err := fmt.Errorf("attribute %q of type %s is missing from category %s", a.ID, a.DataType, a.Category)
		made := xacml.NewStatus(xacml.StatusMissingAttribute, err, a.name())
		status = &made
		a.missing.Store(status)
	}
	c.Fail(*status)
}

// Finds reports whether the engine has attribute finders.
func (c *Context) Finds() bool { return c.flags&hasFinders != 0 }

// Find returns the values of an attribute that the request lacks, from the finders or the clock.
// With finders, the decision must have a request.
func (c *Context) Find(a *Attribute) xacml.Bag[xacml.Value] {
	if c.Failed() {
		return xacml.Bag[xacml.Value]{}
	}
	var values xacml.Bag[xacml.Value]
	if c.Finds() {
		values = c.findOnce(a, c.askFinders)
	}
	if values.Empty() && !c.Failed() && a.FromClock() {
		return xacml.One(currentValue(c, xacml.KindOf(a.DataType)))
	}
	return values
}

// FindCustom returns the normalised values of an attribute of a custom data type: those given, or
// else the finders'.
func (c *Context) FindCustom(a *Attribute, given xacml.Bag[xacml.Value]) xacml.Bag[xacml.Value] {
	if c.Failed() {
		return xacml.Bag[xacml.Value]{}
	}
	return c.findOnce(a, func(name xacml.AttributeName) xacml.Bag[xacml.Value] {
		if given.Empty() {
			given = c.askFinders(name)
		}
		return Map(c, given, func(value xacml.Value) xacml.Value { return c.normalize(name, value) })
	})
}

// Settled reports whether an index may rely on the values of an attribute that the request lacks: no finder or clock
// can supply it, or the finders have already answered without failing.
func (c *Context) Settled(a *Attribute) bool {
	if !c.Finds() {
		return !a.FromClock()
	}
	if c.cold == nil {
		return false
	}
	known, ok := c.cold.finderResults[a.name()]
	return ok && known.failure.OK()
}

// finderLookups counts the attributes that the finders have been asked for.
func (c *Context) finderLookups() int {
	if c.cold == nil {
		return 0
	}
	return len(c.cold.finderResults)
}

func (c *Context) findOnce(a *Attribute, find func(xacml.AttributeName) xacml.Bag[xacml.Value]) xacml.Bag[xacml.Value] {
	cold, name := c.ensureCold(), a.name()
	known, ok := cold.finderResults[name]
	if !ok {
		known.values = find(name)
		known.failure = c.TakeFailure()
		if cold.finderResults == nil {
			cold.finderResults = make(map[xacml.AttributeName]finderResult)
		}
		cold.finderResults[name] = known
	}
	if !known.failure.OK() {
		c.Fail(known.failure)
		return xacml.Bag[xacml.Value]{}
	}
	return known.values
}

func (c *Context) askFinders(name xacml.AttributeName) (bag xacml.Bag[xacml.Value]) {
	for _, finder := range c.env.config.Finders {
		if bag = c.ask(finder, name); !bag.Empty() || c.Failed() {
			break
		}
	}
	return bag
}

func (c *Context) ask(finder xacml.AttributeFinder, name xacml.AttributeName) (bag xacml.Bag[xacml.Value]) {
	if c.request != nil && c.request.InputContextOnly {
		c.fault(fmt.Errorf("the request lacks attribute %q, and InputContextOnly forbids asking a finder", name.ID))
		return bag
	}
	if !c.EnterHost() {
		return bag
	}
	what := fmt.Sprintf("the finder of attribute %q", name.ID)
	defer c.RecoverHost(what)
	values, err := finder.FindAttribute(c.Ctx(), name, c.request)
	c.LeaveHost(what, err)
	var kept []xacml.Value
	for _, value := range values {
		if value.DataType() == name.DataType {
			kept = append(kept, value)
		}
	}
	return xacml.BagOf(kept...)
}

func (c *Context) normalize(name xacml.AttributeName, value xacml.Value) (normal xacml.Value) {
	if value.DataType() != name.DataType {
		c.fault(fmt.Errorf("attribute %q was given a value of type %s, not %s", name.ID, value.DataType(), name.DataType))
		return normal
	}
	dataType := c.env.dataTypes[name.DataType]
	if dataType == nil || dataType.Normalize == nil {
		return value
	}
	defer c.RecoverHost(name.DataType)
	text, err := dataType.Normalize(value.Text())
	if err == nil {
		normal, err = xacml.ParseValue(name.DataType, text)
	}
	if err != nil {
		err = fmt.Errorf("attribute %q: %w", name.ID, err)
		c.Fail(xacml.NewStatus(xacml.StatusSyntaxError, faultError{err}))
	}
	return normal
}
