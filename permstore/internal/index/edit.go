package index

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"sync/atomic"

	"github.com/xacmlc/xacmlc/permstore/internal/rdf"
)

// versions numbers the edits of all stores, so that a stamp never repeats within a process.
var versions atomic.Uint64

// ErrFull reports that the ids have run out, which takes some billion distinct texts.
var ErrFull = errors.New("the store holds too many distinct names")

// maxTextBytes is what the sizes of a record can express. It is above rdf.MaxTermBytes.
const maxTextBytes = 1<<(32-2*countBits) - 1

// Editor makes a new snapshot from an old one, which it leaves as it is. Dropping an Editor undoes its changes.
type Editor struct {
	next  *Snapshot
	pages pageEditor
	dirty map[ID]*mutableRecord // records changed since the last flush
	// collided has the hashes for which a dirty record has an id other than the hash itself.
	collided map[ID]bool
	// globalsStale says that an implication or an entry on the wildcard resource changed.
	globalsStale bool
	additions    int     // since the last removal
	loader       *loader // holds all the content during a long series of additions
}

// Edit starts a new snapshot.
func (s *Snapshot) Edit() *Editor {
	next := new(*s)
	next.version = versions.Add(1)
	return &Editor{next: next, pages: editPages(&next.pages), dirty: map[ID]*mutableRecord{}, collided: map[ID]bool{}}
}

// minLoad is the shortest series of additions for which a bulk load pays.
const minLoad = 1024

// Apply makes one change. After an error, the Editor must be dropped.
func (e *Editor) Apply(c rdf.Change) error {
	if c.Remove {
		e.additions = 0
	} else {
		e.additions++
	}
	// A bulk load rebuilds the whole index, so it starts only once the additions have cost about as much.
	switch wanted := e.additions > max(minLoad, e.next.quads/8); {
	case wanted && e.loader == nil:
		e.flush()
		e.loader = newLoader(e.next)
	case !wanted && e.loader != nil, len(e.dirty) > max(1<<14, e.next.names/8):
		e.flush() // A decoded record is several times the size of a packed one.
	}
	if c.Remove {
		e.remove(c.Quad)
		return nil
	}
	if len(c.Graph)|len(c.Subject)|len(c.Predicate)|len(c.Object)|len(c.Form) > maxTextBytes {
		return fmt.Errorf("%w: a term is longer than the limit of %d bytes", rdf.ErrInvalid, rdf.MaxTermBytes)
	}
	if e.loader != nil {
		e.stamp(c.Graph, c.Predicate)
		return e.loader.add(c.Quad)
	}
	return e.add(c.Quad)
}

// Commit returns the new snapshot, and ends the Editor's use.
func (e *Editor) Commit() *Snapshot {
	e.flush()
	if e.globalsStale {
		e.next.globalEntries = [...]globalEntries{e.next.findGlobalEntries(Grants), e.next.findGlobalEntries(Revokes)}
	}
	return e.next
}

// terms are the records of a quad's texts.
type terms struct{ graph, subject, predicate, object, form *mutableRecord }

func (t terms) edges() (out, in edge) {
	return edge{t.graph.id, t.predicate.id, t.object.id, t.form.id}, edge{t.graph.id, t.predicate.id, t.subject.id, t.form.id}
}

func (e *Editor) add(q rdf.Quad) error {
	var dirty [5]*mutableRecord
	for i, name := range q.Terms() {
		var err error
		if dirty[i], err = e.intern(name); err != nil {
			return err
		}
	}
	s, t := e.next, terms{dirty[0], dirty[1], dirty[2], dirty[3], dirty[4]}
	out, in := t.edges()
	if t.subject.has(s, Out, out) {
		return nil
	}
	if key, shared := e.subjectsKey(t); !shared {
		s.subjects = treeWith(s.subjects, s.version, key)
	}
	t.subject.link(s, Out, out)
	t.object.link(s, In, in)
	e.updateCounts(t, +1)
	return nil
}

func (e *Editor) remove(q rdf.Quad) {
	t := terms{graph: e.find(q.Graph), subject: e.find(q.Subject), predicate: e.find(q.Predicate), object: e.find(q.Object)}
	if t.graph == nil || t.subject == nil || t.predicate == nil || t.object == nil {
		return
	}
	s := e.next
	var forms []ID
	t.subject.visit(s, Out, edge{t.graph.id, t.predicate.id, t.object.id, 0}, func(found edge) bool {
		forms = append(forms, found.form)
		return true
	})
	for _, form := range forms {
		t.form = e.byID(form)
		out, in := t.edges()
		t.subject.unlink(s, Out, out)
		t.object.unlink(s, In, in)
		if key, shared := e.subjectsKey(t); !shared {
			s.subjects = treeWithout(s.subjects, s.version, key)
		}
		e.updateCounts(t, -1)
	}
}

// subjectsKey returns a quad's key in the subjects tree, and whether another quad has the same key.
func (e *Editor) subjectsKey(t terms) (key [3]ID, shared bool) {
	run := edge{graph: t.graph.id, predicate: t.predicate.id}.run()
	return [3]ID{run.graph, run.predicate, t.subject.id}, t.subject.has(e.next, Out, run)
}

// updateCounts keeps the counts and stamps in step with a quad that was added (+1) or removed (-1).
func (e *Editor) updateCounts(t terms, delta int) {
	s := e.next
	s.quads += delta
	for _, d := range [...]*mutableRecord{t.graph, t.predicate, t.form} {
		if d.flags&pinned != 0 {
			continue
		}
		d.uses += uint32(delta)
		if (d.uses != 0) != (d.flags&counted != 0) {
			d.flags ^= counted
			s.vocabulary = s.version
		}
	}
	e.stamp(t.graph.name, t.predicate.name)
	if t.predicate.id == known.implies || t.subject.id == known.all && t.object.id == known.all {
		e.globalsStale = true
	}
}

func (e *Editor) stamp(graph, predicate string) {
	e.next.stamps[GraphKey(graph)] = e.next.version
	e.next.stamps[RelationKey(graph, predicate)] = e.next.version
}

// byID returns the mutable record of an id that is in use.
func (e *Editor) byID(id ID) *mutableRecord {
	if d := e.dirty[id]; d != nil {
		return d
	}
	return e.track(decodeRecord(e.next.Node(id)))
}

func (e *Editor) track(d *mutableRecord) *mutableRecord {
	e.dirty[d.id] = d
	if d.id > hashMask {
		e.collided[d.id&hashMask] = true
	}
	return d
}

// find returns the mutable record of a text, or nil if it has no id.
func (e *Editor) find(name string) *mutableRecord {
	hash := hashOf(name)
	if d := e.dirty[hash]; d != nil && d.name == name {
		return d
	}
	if e.collided[hash] {
		for id := hash + 1<<hashBits; id > hashMask; id += 1 << hashBits {
			if d := e.dirty[id]; d != nil && d.name == name {
				return d
			}
		}
	}
	if n := e.pages.byName(hash, name); n.Exists() {
		return e.track(decodeRecord(n))
	}
	return nil
}

// intern returns the mutable record of a text, and gives it an id if it has none.
func (e *Editor) intern(name string) (*mutableRecord, error) {
	if d := e.find(name); d != nil {
		return d, nil
	}
	id, err := freeID(hashOf(name), func(id ID) bool { return e.dirty[id] != nil || e.next.Node(id).Exists() })
	if err != nil {
		return nil, err
	}
	return e.track(&mutableRecord{id: id, name: name}), nil
}

// flush writes what is pending into the pages, making each page once.
func (e *Editor) flush() {
	if e.loader != nil {
		e.loader.build(e.next)
		e.loader, e.pages, e.globalsStale = nil, editPages(&e.next.pages), true
		return
	}
	type placed struct {
		page uint32
		*mutableRecord
	}
	queue := make([]placed, 0, len(e.dirty))
	for _, d := range e.dirty {
		if inUse := d.inUse(); inUse && !d.stored {
			e.next.names++
		} else if !inUse && d.stored {
			e.next.names--
		}
		queue = append(queue, placed{mutableRecord: d})
	}
	clear(e.dirty)
	clear(e.collided)
	e.pages.fit(e.next.names)
	for i := range queue {
		queue[i].page = e.pages.numberOf(queue[i].id)
	}
	slices.SortFunc(queue, func(a, b placed) int { return cmp.Compare(a.page, b.page) })

	var list []string
	var record []byte
	for len(queue) > 0 {
		page, changed := queue[0].page, false
		list = slices.AppendSeq(list[:0], records(e.pages.page(page)))
		for ; len(queue) > 0 && queue[0].page == page; queue = queue[1:] {
			d := queue[0].mutableRecord
			record = d.appendRecord(record[:0])
			if d.stored {
				i := slices.IndexFunc(list, func(r string) bool { return ID(le32(r)) == d.id })
				if list[i] == string(record) {
					continue
				}
				list = slices.Delete(list, i, i+1)
			}
			if changed = true; d.inUse() {
				list = append(list, string(record))
			}
		}
		if changed {
			e.pages.write(page, list)
		}
	}
}
