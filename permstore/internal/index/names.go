package index

import (
	"iter"
	"strings"
)

// nameTable gives ids to texts during a bulk load. It holds no pointer for each text, which the garbage collector
// would have to follow again and again.
type nameTable struct {
	slots  []nameSlot // open addressing by hash
	count  int
	chunks []*strings.Builder
}

type nameSlot struct {
	id                    ID
	chunk, offset, length uint32
}

const chunkBytes = 1 << 18

func (t *nameTable) text(s nameSlot) string {
	return t.chunks[s.chunk].String()[s.offset:][:s.length]
}

// home spreads the hashes evenly, even over more slots than there are hashes.
func (t *nameTable) home(id ID) int {
	return int(uint64(id&hashMask) * uint64(len(t.slots)) >> hashBits)
}

func (t *nameTable) next(i int) int { return (i + 1) & (len(t.slots) - 1) }

func (t *nameTable) intern(name string) (ID, error) {
	hash := hashOf(name)
	var taken uint32 // a bit for each rank in use with this hash
	for i := t.home(hash); t.slots[i].id != 0; i = t.next(i) {
		if s := t.slots[i]; s.id&hashMask == hash {
			if t.text(s) == name {
				return s.id, nil
			}
			taken |= 1 << (s.id >> hashBits)
		}
	}
	id, err := freeID(hash, func(id ID) bool { return taken>>(id>>hashBits)&1 != 0 })
	if err == nil {
		t.add(id, name)
	}
	return id, err
}

func (t *nameTable) add(id ID, name string) {
	if t.count++; t.count > len(t.slots)/4*3 {
		old := t.slots
		t.slots = make([]nameSlot, max(16, 2*len(old)))
		for s := range usedSlots(old) {
			t.place(s)
		}
	}
	last := len(t.chunks) - 1
	if last < 0 || t.chunks[last].Len()+len(name) > chunkBytes {
		t.chunks = append(t.chunks, new(strings.Builder))
		last++
		t.chunks[last].Grow(max(chunkBytes, len(name)))
	}
	t.place(nameSlot{id, uint32(last), uint32(t.chunks[last].Len()), uint32(len(name))})
	t.chunks[last].WriteString(name)
}

func (t *nameTable) place(s nameSlot) {
	i := t.home(s.id)
	for t.slots[i].id != 0 {
		i = t.next(i)
	}
	t.slots[i] = s
}

func usedSlots(slots []nameSlot) iter.Seq[nameSlot] {
	return func(yield func(nameSlot) bool) {
		for _, s := range slots {
			if s.id != 0 && !yield(s) {
				return
			}
		}
	}
}

// freeID returns the first id for the hash that is not taken.
func freeID(hash ID, taken func(ID) bool) (ID, error) {
	for rank := range ID(1 << (32 - hashBits)) {
		if id := rank<<hashBits | hash; id != 0 && !taken(id) {
			return id, nil
		}
	}
	return 0, ErrFull
}
