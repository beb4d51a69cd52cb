package impl

import (
	"math/bits"

	"github.com/xacmlc/xacmlc/runtime/xacml"
)

// A target is true, false or Indeterminate, but generated code writes it with Go's && and ||. A target with one
// AnyOf of two AllOfs becomes:
//
//	c.Target(c.AnyOf(c.AllOf(match1 && match2) || match3))
//
// A match that is Indeterminate returns true, so that the rest of its AllOf can still rule the AllOf out, and
// records its failure in the Context. AllOf, AnyOf and Target each resolve the failures of the level below.

// targetFailures holds the failures that are pending while a target is matched.
type targetFailures struct {
	// Each is the failure of a part: of a match in the current AllOf, an AllOf in the current AnyOf, and an AnyOf.
	match, allOf, anyOf xacml.Status
}

// takeMatchFailure makes the match Indeterminate if reading its attribute failed, and reports whether it did.
func (c *Context) takeMatchFailure() bool { return c.flags&failed != 0 && c.moveFailureToMatch() }

func (c *Context) moveFailureToMatch() bool {
	c.addMatchFailure(c.TakeFailure())
	return true
}

func (c *Context) addMatchFailure(status xacml.Status) {
	c.targetFailures.match = Graver(c.targetFailures.match, status)
	c.flags |= matchFailed
}

// AllOf takes the conjunction of an AllOf's matches, and reports whether it surely matches.
func (c *Context) AllOf(possible bool) bool {
	if c.flags&matchFailed == 0 {
		return possible
	}
	return c.targetFailures.endAllOf(possible)
}

func (d *targetFailures) endAllOf(possible bool) bool {
	failure := d.match
	d.match = xacml.Status{}
	if possible {
		d.allOf = Graver(d.allOf, failure)
	}
	return possible && failure.OK()
}

// AnyOf takes the disjunction of an AnyOf's AllOfs, and reports whether it matches or is
// Indeterminate. The last AllOf needs no call of its own.
func (c *Context) AnyOf(matched bool) bool {
	if c.flags&matchFailed == 0 {
		return matched
	}
	return c.targetFailures.endAnyOf(matched)
}

func (d *targetFailures) endAnyOf(matched bool) bool {
	matched = d.endAllOf(matched)
	failure := d.allOf
	d.allOf = xacml.Status{}
	if !matched {
		d.anyOf = Graver(d.anyOf, failure)
	}
	return matched || !failure.OK()
}

// Target takes the conjunction of a target's AnyOfs, and reports whether it matches or is
// Indeterminate, in which case a failure is left pending. Matches after the last AnyOf with
// alternatives need no call of their own.
func (c *Context) Target(possible bool) bool {
	if c.flags&matchFailed != 0 {
		c.endTarget(possible)
	}
	return possible
}

func (c *Context) endTarget(possible bool) {
	failure := Graver(c.targetFailures.anyOf, c.targetFailures.match)
	c.targetFailures = targetFailures{}
	c.flags &^= matchFailed
	if possible && !failure.OK() {
		c.Fail(failure)
	}
}

// LegacyTarget is Target for the sections of XACML 1.x and 2.0, each passed through AnyOf.
// There an Indeterminate section beats one that does not match.
func (c *Context) LegacyTarget(sections ...bool) bool {
	possible := true
	for _, section := range sections {
		possible = possible && section
	}
	return c.Target(possible || !c.targetFailures.anyOf.OK())
}

// MatchEqual is a match of an equality that is Go's ==.
func MatchEqual[T comparable](c *Context, bag xacml.Bag[T], literal T) bool {
	if c.takeMatchFailure() {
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
	if c.takeMatchFailure() {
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
	c.addMatchFailure(failure)
	return true
}

// Scanned is set in every mask that has been computed, which tells an empty mask from one not yet computed. A mask
// has a bit for each of the policy's literals that is among an attribute's values.
const Scanned uint64 = 1 << 63

// Scan computes a mask and stores it. If the attribute is Indeterminate it stores nothing and returns every bit, so
// that each match on the attribute is Indeterminate in its turn.
func Scan[T any](c *Context, mask *uint64, bag xacml.Bag[T], bit func(T) uint64) uint64 {
	if c.takeMatchFailure() {
		return 1<<64 - 1
	}
	bits := Scanned
	for i := range bag.Len() {
		bits |= bit(bag.At(i))
	}
	*mask = bits
	return bits
}

// Picker is the jump table of a small policy. It maps an attribute's mask to the children that may apply, as a bit
// set.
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
