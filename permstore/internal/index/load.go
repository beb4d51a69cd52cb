package index

import (
	"cmp"
	"iter"
	"slices"

	"github.com/xacmlc/xacmlc/permstore/internal/rdf"
)

// loader is the bulk load: it builds an index afresh by sorting, which is several times as fast for each quad as
// editing.
type loader struct {
	names nameTable
	quads [][]idQuad // in chunks, so that growing copies nothing
}

type idQuad struct {
	subject ID
	edge
}

// newLoader starts with the snapshot's content, under the same ids.
func newLoader(s *Snapshot) *loader {
	l := new(loader)
	for n := range s.nodes() {
		l.names.add(n.ID(), n.Name())
		s.edges(n, Out, edge{}, func(e edge) bool {
			l.append(idQuad{n.ID(), e})
			return true
		})
	}
	return l
}

func (l *loader) append(q idQuad) {
	const chunkQuads = 1 << 12
	last := len(l.quads) - 1
	if last < 0 || len(l.quads[last]) == chunkQuads {
		l.quads = append(l.quads, make([]idQuad, 0, chunkQuads))
		last++
	}
	l.quads[last] = append(l.quads[last], q)
}

func (l *loader) add(q rdf.Quad) (err error) {
	var ids [5]ID
	for i, name := range q.Terms() {
		if ids[i], err = l.names.intern(name); err != nil {
			return err
		}
	}
	l.append(idQuad{ids[1], edge{ids[0], ids[2], ids[3], ids[4]}})
	return nil
}

// keys yields the key of each quad's edge in one direction, and its owner.
func (l *loader) keys(dir Direction) iter.Seq2[ID, [5]ID] {
	return func(yield func(ID, [5]ID) bool) {
		for _, chunk := range l.quads {
			for _, q := range chunk {
				if dir == In {
					q.subject, q.other = q.other, q.subject
				}
				if !yield(q.subject, q.key(q.subject)) {
					return
				}
			}
		}
	}
}

// byPage groups items by the page of the id that comes with each.
func byPage[T any](p *pages, items iter.Seq2[ID, T]) [][]T {
	counts, total := make([]int, p.count), 0
	for id := range items {
		counts[p.numberOf(id)]++
		total++
	}
	groups, room := make([][]T, p.count), make([]T, total)
	for n, count := range counts {
		groups[n], room = room[:0:count], room[count:]
	}
	for id, item := range items {
		n := p.numberOf(id)
		groups[n] = append(groups[n], item)
	}
	return groups
}

// build replaces the snapshot's content with the loader's.
func (l *loader) build(s *Snapshot) {
	s.pages, s.names, s.quads, s.vocabulary = pages{}, l.names.count, 0, s.version
	editor := editPages(&s.pages)
	editor.resize(uint32(min(s.names/namesPerPage+1, maxPages)))
	names := byPage(&s.pages, func(yield func(ID, nameSlot) bool) {
		usedSlots(l.names.slots)(func(slot nameSlot) bool { return yield(slot.id, slot) })
	})
	l.names.slots = nil
	keys := [2][][][5]ID{byPage(&s.pages, l.keys(Out)), byPage(&s.pages, l.keys(In))}
	l.quads = nil

	a := assembler{uses: map[ID]uint32{}}
	for n := range names {
		keys[Out][n], keys[In][n] = sortedSet(keys[Out][n]), sortedSet(keys[In][n])
		s.quads += len(keys[Out][n])
		for _, k := range keys[Out][n] {
			e := edgeOf(k)
			a.uses[e.graph]++
			a.uses[e.predicate]++
			a.uses[e.form]++
		}
	}
	var list []string
	for n, slots := range names {
		slices.SortFunc(slots, func(a, b nameSlot) int { return cmp.Compare(a.id, b.id) })
		a.pending, list = [2][][5]ID{keys[Out][n], keys[In][n]}, list[:0]
		for _, slot := range slots {
			list = append(list, a.record(slot.id, l.names.text(slot)))
		}
		editor.write(uint32(n), list)
	}
	s.subjects = treeOf(s.version, sortedSet(a.subjects))
	for dir, spill := range a.spill {
		s.spill[dir] = treeOf(s.version, sortedSet(spill))
	}
}

// assembler makes records of sorted keys, and gathers the keys of the trees.
type assembler struct {
	uses     map[ID]uint32
	pending  [2][][5]ID // the keys of the page's remaining records
	spill    [2][][5]ID
	subjects [][3]ID
	current  mutableRecord
	buffer   []byte
}

// record must be called for a page's ids in ascending order.
func (a *assembler) record(id ID, name string) string {
	d := &a.current
	d.id, d.name, d.uses, d.flags = id, name, a.uses[id], 0
	if emptySnapshot.Node(id).Exists() {
		d.flags = pinned
	} else if d.uses > 0 {
		d.flags = counted
	}
	for dir, pending := range a.pending {
		own := takeWhile(pending, func(k [5]ID) bool { return k[0] == id })
		a.pending[dir] = pending[len(own):]
		a.place(Direction(dir), own)
	}
	a.buffer = d.appendRecord(a.buffer[:0])
	return string(a.buffer)
}

// place puts each run of the current record's edges inline or among those to spill.
func (a *assembler) place(dir Direction, keys [][5]ID) {
	d, allFit := &a.current, len(keys) <= maxInline
	d.edges[dir] = d.edges[dir][:0]
	for len(keys) > 0 {
		name := edgeOf(keys[0]).run()
		run := takeWhile(keys, func(k [5]ID) bool { return edgeOf(k).run() == name })
		keys = keys[len(run):]
		if dir == Out {
			a.subjects = append(a.subjects, [3]ID{name.graph, name.predicate, d.id})
		}
		inline := allFit || len(run) <= min(maxInline/2, maxInline-len(d.edges[dir]))
		if !inline {
			a.spill[dir] = append(a.spill[dir], run...)
			d.flags |= spillFlags(dir, name.graph)
		}
		for _, k := range run {
			flag, _ := summaryFlag(dir, edgeOf(k))
			if d.flags |= flag; inline {
				d.edges[dir] = append(d.edges[dir], edgeOf(k))
			}
		}
	}
}

func takeWhile[T any](s []T, belongs func(T) bool) []T {
	n := 0
	for n < len(s) && belongs(s[n]) {
		n++
	}
	return s[:n]
}
