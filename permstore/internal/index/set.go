package index

import (
	"slices"
	"sync"
)

// Set holds non-zero ids in the order added. The zero Set is empty. A small one lives on the stack, and a larger one
// borrows memory until Release.
type Set struct {
	n     int
	small [12]ID
	large *largeSet
}

type largeSet struct {
	list  []ID
	slots []ID // open addressing; ids are hashes already
}

var largeSets = sync.Pool{New: func() any { return new(largeSet) }}

// Len returns the number of ids.
func (s *Set) Len() int { return s.n }

// At returns the id that was added i-th.
func (s *Set) At(i int) ID {
	if s.large != nil {
		return s.large.list[i]
	}
	return s.small[i]
}

// Has reports whether the id was added.
func (s *Set) Has(id ID) bool {
	if s.large != nil {
		return *s.large.slot(id) != 0
	}
	return slices.Contains(s.small[:s.n], id)
}

// Add adds the id, and reports whether it is new.
func (s *Set) Add(id ID) bool {
	if s.Has(id) {
		return false
	}
	if s.n < len(s.small) {
		s.small[s.n] = id
	} else {
		s.addLarge(id)
	}
	s.n++
	return true
}

func (s *Set) addLarge(id ID) {
	if s.large == nil {
		s.large = largeSets.Get().(*largeSet)
		s.large.list, s.large.slots = append(s.large.list[:0], s.small[:]...), s.large.slots[:0]
	}
	l := s.large
	l.list = append(l.list, id)
	if len(l.list)*2 <= len(l.slots) {
		*l.slot(id) = id
		return
	}
	size := max(64, len(l.slots)*4)
	l.slots = slices.Grow(l.slots[:0], size)[:size]
	clear(l.slots)
	for _, id := range l.list {
		*l.slot(id) = id
	}
}

// slot returns the place where the id is, or would go.
func (l *largeSet) slot(id ID) *ID {
	for i := int(id); ; i++ {
		if slot := &l.slots[i&(len(l.slots)-1)]; *slot == id || *slot == 0 {
			return slot
		}
	}
}

// Release empties the set and gives back what it borrowed.
func (s *Set) Release() {
	if s.large != nil {
		largeSets.Put(s.large)
	}
	s.n, s.large = 0, nil
}
