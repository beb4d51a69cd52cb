package xacml

import (
	"slices"
	"sync/atomic"
)

// Duty is an obligation or a piece of advice.
type Duty struct {
	ID          string
	Assignments []Assignment
}

// Assignment is an argument of a duty. Category and Issuer are optional.
type Assignment struct {
	ID, Category, Issuer string
	Value                Value
}

// Duties is an immutable list of obligations and advice. Its zero value is empty.
type Duties struct{ list *dutyList }

// dutyList is a rope: a leaf with duties of its own, or the concatenation of two lists.
type dutyList struct {
	obligations, advice []Duty
	left, right         *dutyList
	count               int
	// joined remembers the first concatenation that began with this list, so that a rule's
	// constant duties join its policy's without allocating.
	joined atomic.Pointer[dutyList]
}

// NewDuties returns a list that holds copies of the given obligations and advice.
func NewDuties(obligations, advice []Duty) Duties {
	count := len(obligations) + len(advice)
	if count == 0 {
		return Duties{}
	}
	return Duties{&dutyList{
		obligations: appendCopies(nil, obligations),
		advice:      appendCopies(nil, advice),
		count:       count,
	}}
}

// Len returns the number of obligations and pieces of advice together.
func (d Duties) Len() int {
	if d.list == nil {
		return 0
	}
	return d.list.count
}

// Join returns the duties of d followed by those of next.
func (d Duties) Join(next Duties) Duties {
	if d.list == nil {
		return next
	}
	if next.list == nil {
		return d
	}
	return Duties{d.list.join(next.list)}
}

func (l *dutyList) join(next *dutyList) *dutyList {
	known := l.joined.Load()
	if known != nil && known.right == next {
		return known
	}
	both := &dutyList{left: l, right: next, count: l.count + next.count}
	if known == nil {
		l.joined.CompareAndSwap(nil, both)
	}
	return both
}

// Obligations returns a copy of the obligations.
func (d Duties) Obligations() []Duty {
	return d.list.collect(nil, func(l *dutyList) []Duty { return l.obligations })
}

// Advice returns a copy of the advice.
func (d Duties) Advice() []Duty {
	return d.list.collect(nil, func(l *dutyList) []Duty { return l.advice })
}

func (l *dutyList) collect(into []Duty, part func(*dutyList) []Duty) []Duty {
	switch {
	case l == nil:
		return into
	case l.left == nil:
		return appendCopies(into, part(l))
	}
	return l.right.collect(l.left.collect(into, part), part)
}

func appendCopies(into, duties []Duty) []Duty {
	for _, duty := range duties {
		into = append(into, Duty{ID: duty.ID, Assignments: slices.Clone(duty.Assignments)})
	}
	return into
}
