package impl

import (
	"math/bits"

	"github.com/xacmlc/xacmlc/runtime/xacml"
)

// A target has three values, but generated code writes it with Go's && and ||. A match that is
// Indeterminate counts as true, so that the rest of its AllOf can still rule it out, and leaves a
// doubt in the Context. AllOf, AnyOf and Target each settle the doubts of the level below.
type doubts struct {
	// match is of the AllOf under way, allOf of the AnyOf under way, anyOf of the target.
	match, allOf, anyOf xacml.Status
}

// doubted turns a pending failure into an Indeterminate match, and reports whether there was one.
func (c *Context) doubted() bool { return c.flags&failed != 0 && c.doubtFailure() }

func (c *Context) doubtFailure() bool {
	c.doubt(c.TakeFailure())
	return true
}

func (c *Context) doubt(status xacml.Status) {
	c.doubts.match = Graver(c.doubts.match, status)
	c.flags |= doubting
}

// AllOf takes the conjunction of an AllOf's matches, and reports whether it surely matches.
func (c *Context) AllOf(possible bool) bool {
	if c.flags&doubting == 0 {
		return possible
	}
	return c.doubts.settleAllOf(possible)
}

func (d *doubts) settleAllOf(possible bool) bool {
	doubt := d.match
	d.match = xacml.Status{}
	if possible {
		d.allOf = Graver(d.allOf, doubt)
	}
	return possible && doubt.OK()
}

// AnyOf takes the disjunction of an AnyOf's AllOfs, and reports whether it matches or is
// Indeterminate. The last AllOf needs no call of its own.
func (c *Context) AnyOf(matched bool) bool {
	if c.flags&doubting == 0 {
		return matched
	}
	return c.doubts.settleAnyOf(matched)
}

func (d *doubts) settleAnyOf(matched bool) bool {
	matched = d.settleAllOf(matched)
	doubt := d.allOf
	d.allOf = xacml.Status{}
	if !matched {
		d.anyOf = Graver(d.anyOf, doubt)
	}
	return matched || !doubt.OK()
}

// Target takes the conjunction of a target's AnyOfs, and reports whether it matches or is
// Indeterminate, in which case a failure is left pending. Matches after the last AnyOf with
// alternatives need no call of their own.
func (c *Context) Target(possible bool) bool {
	if c.flags&doubting != 0 {
		c.settleTarget(possible)
	}
	return possible
}

func (c *Context) settleTarget(possible bool) {
	doubt := Graver(c.doubts.anyOf, c.doubts.match)
	c.doubts = doubts{}
	c.flags &^= doubting
	if possible && !doubt.OK() {
		c.Fail(doubt)
	}
}

// LegacyTarget is Target for the sections of XACML 1.x and 2.0, each passed through AnyOf.
// There an Indeterminate section beats one that does not match.
func (c *Context) LegacyTarget(sections ...bool) bool {
	possible := true
	for _, section := range sections {
		possible = possible && section
	}
	return c.Target(possible || !c.doubts.anyOf.OK())
}

// MatchEqual is a match of an equality that is Go's ==.
func MatchEqual[T comparable](c *Context, bag xacml.Bag[T], literal T) bool {
	if c.doubted() {
		return true
	}
	for i := range bag.Len() {
		if bag.At(i) == literal {
			return true
		}
	}
	return false
}

// Match is a match of any function: one value that passes the test outweighs those that fail.
func Match[T any](c *Context, bag xacml.Bag[T], test func(T) bool) bool {
	if c.doubted() {
		return true
	}
	var failure xacml.Status
	for i := range bag.Len() {
		passed := test(bag.At(i))
		if c.Failed() {
			failure = Graver(failure, c.TakeFailure())
		} else if passed {
			return true
		}
	}
	if failure.OK() {
		return false
	}
	c.doubt(failure)
	return true
}

// Scanned is set in every mask, in which generated code notes which of the policy's literals are
// among an attribute's values. It tells a mask without a literal from one not yet computed.
const Scanned uint64 = 1 << 63

// Scan computes and keeps a mask. For an attribute that is Indeterminate it keeps nothing, so that
// each match on it is doubted, and returns every bit.
func Scan[T any](c *Context, mask *uint64, bag xacml.Bag[T], bit func(T) uint64) uint64 {
	if c.doubted() {
		return 1<<64 - 1
	}
	bits := Scanned
	for i := range bag.Len() {
		bits |= bit(bag.At(i))
	}
	*mask = bits
	return bits
}

// Picker is the index of a small policy. It holds sets of children, with a bit for each.
type Picker struct {
	// Always is the children that do not start by testing the attribute.
	Always uint32
	// ByLiteral is, for each bit of the attribute's mask, the children that start with that literal.
	ByLiteral []uint32
}

// Pick returns the children that may apply, given the attribute's mask.
func (p *Picker) Pick(mask uint64) uint32 {
	children := p.Always
	for mask &= 1<<(len(p.ByLiteral)%64) - 1; mask != 0; mask &= mask - 1 {
		children |= p.ByLiteral[bits.TrailingZeros64(mask)]
	}
	return children
}
