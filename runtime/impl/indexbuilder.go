package impl

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/xacmlc/xacmlc/runtime/xacml"
)

// IndexBuilder takes the guards of a policy's children. A guard is a list of tests on one
// attribute; a child is NotApplicable unless, in each of its guards, some value passes some test.
type IndexBuilder struct {
	// Context is for computing constants.
	Context  Context
	children []*candidate
}

// candidate is a child with its guards.
type candidate struct {
	posting
	guards []guard
	needs  []Slot
}

type guard struct {
	slot  Slot
	tests []test
	// clockDependent is set if what passes a test changes with the clock. Such a guard is left out.
	clockDependent bool
}

// test is an equality with value, a prefix value.text, or the range from value.number to max.
type test struct {
	split split
	value Probe
	max   int64
}

// BuildIndex returns the index of the children that describe adds to the builder.
func BuildIndex(env *Env, describe func(*IndexBuilder)) *Index {
	b := new(IndexBuilder)
	b.Context.Begin(context.Background(), env, nil)
	describe(b)
	slices.SortFunc(b.children, func(a, b *candidate) int { return cmp.Compare(a.at, b.at) })
	for _, child := range b.children {
		// Without its constants no guard can be trusted. The children will report the failure.
		child.guards = slices.DeleteFunc(child.guards, func(g guard) bool { return g.clockDependent || b.Context.Failed() })
	}
	return newIndex(b.children)
}

// Child starts the child at the given place in its parent. Kind and row are the caller's.
func (b *IndexBuilder) Child(at, kind, row int) {
	b.children = append(b.children, &candidate{posting: posting{int32(at), int32(kind), int32(row)}})
}

// Needs says that the child's guards decide nothing unless the attribute's values are known.
func (b *IndexBuilder) Needs(slot Slot) {
	child := b.children[len(b.children)-1]
	child.needs = append(child.needs, slot)
}

// Guard starts a guard of the current child.
func (b *IndexBuilder) Guard(slot Slot) *IndexBuilder {
	child := b.children[len(b.children)-1]
	child.guards = append(child.guards, guard{slot: slot})
	return b
}

// Equal adds to the current guard the test that a value equals this one.
func (b *IndexBuilder) Equal(value xacml.Value) *IndexBuilder {
	if b.Context.dependsOnClock(value) {
		b.guard().clockDependent = true
		return b
	}
	probe := probeOf(&b.Context, value)
	return b.add(test{split: byEquality, value: probe, max: probe.number})
}

// In adds to the current guard the test that a value equals one of these.
func (b *IndexBuilder) In(values xacml.Bag[xacml.Value]) *IndexBuilder {
	for value := range values.All() {
		b.Equal(value)
	}
	return b
}

// Prefix adds to the current guard the test that a value starts with the text.
func (b *IndexBuilder) Prefix(text xacml.Value) *IndexBuilder {
	return b.add(test{split: byPrefix, value: Probe{text: text.Text()}})
}

// AtLeast adds to the current guard the test that an integer or double is at least the bound.
func (b *IndexBuilder) AtLeast(bound xacml.Value) *IndexBuilder {
	return b.add(test{split: byRange, value: probeOf(&b.Context, bound), max: math.MaxInt64})
}

// AtMost adds to the current guard the test that an integer or double is at most the bound.
func (b *IndexBuilder) AtMost(bound xacml.Value) *IndexBuilder {
	return b.add(test{split: byRange, value: Probe{number: math.MinInt64}, max: probeOf(&b.Context, bound).number})
}

// Between adds to the current guard the test that one value is at least low, and one at most high.
func (b *IndexBuilder) Between(low, high xacml.Value) *IndexBuilder {
	from, to := probeOf(&b.Context, low).number, probeOf(&b.Context, high).number
	// Bounds the wrong way round are met by a bag that spans both.
	return b.add(test{split: byRange, value: Probe{number: min(from, to)}, max: max(from, to)})
}

func (b *IndexBuilder) guard() *guard {
	guards := b.children[len(b.children)-1].guards
	return &guards[len(guards)-1]
}

func (b *IndexBuilder) add(t test) *IndexBuilder {
	g := b.guard()
	g.tests = append(g.tests, t)
	return b
}

// maxGroups bounds the work of checking needs. Further children share the last group, which then
// needs all that they do.
const maxGroups = 8

func newIndex(children []*candidate) *Index {
	x := &Index{children: len(children)}
	entries := make([]entry, len(children))
	for i, child := range children {
		entries[i] = entry{candidate: child, copies: 1}
	}
	x.all = x.run(entries)

	var members [][]entry
	numbers := map[string]int{}
	for _, e := range entries {
		key := ""
		if len(e.needs) > 0 {
			key = fmt.Sprint(e.needs)
		}
		number, ok := numbers[key]
		if !ok {
			if number = min(len(members), maxGroups-1); number == len(members) {
				members, x.groups = append(members, nil), append(x.groups, group{})
			}
			numbers[key] = number
			for _, slot := range e.needs {
				if g := &x.groups[number]; !slices.Contains(g.needs, slot) {
					g.needs = append(g.needs, slot)
				}
			}
		}
		members[number] = append(members[number], e)
	}
	for i := range x.groups {
		if len(x.groups[i].needs) > 0 {
			x.groups[i].all = x.run(members[i])
		}
		x.groups[i].root = x.buildTree(members[i], nil)
	}
	return x
}
