// Package index is the store's data structure: immutable snapshots that share most of their memory.
//
// Every distinct text has one record, which holds the text and its edges in both directions, in flat memory without
// pointers. Records lie in the pages of a hash table. A long run of edges spills into a B+ tree, so that a write
// costs much the same on any node. Reading allocates nothing, takes no lock and writes no shared memory.
package index

import (
	"hash/maphash"

	"github.com/xacmlc/xacmlc/permstore/internal/rdf"
)

// Snapshot is the store's content at one moment. It never changes.
type Snapshot struct {
	pages      pages
	spill      [2]*tree[[5]ID] // by direction; see edge.key
	subjects   *tree[[3]ID]    // the graph, predicate and owner of each run of Out edges
	universal  [2]universal    // by table
	names      int
	quads      int
	version    uint64
	vocabulary uint64
	stamps     [stampSlots]uint64
}

// knownIDs are those of the pinned texts, which are the same in every snapshot of a process.
type knownIDs struct {
	grants, revokes, pp, implies, propagatesTo, memberOf, all, empty, literal ID
}

var (
	known knownIDs
	blank *Snapshot // holds the pinned texts alone
)

func init() {
	e := (&Snapshot{}).Edit()
	e.pages.resize(1)
	e.pages.write(0, nil)
	pin := func(name string) ID {
		d, _ := e.intern(name) // Too few names to run out of ids.
		d.flags |= pinned
		return d.id
	}
	known = knownIDs{
		pin(rdf.Grants), pin(rdf.Revokes), pin(rdf.PP), pin(rdf.Implies), pin(rdf.PropagatesTo), pin(rdf.MemberOf),
		pin(rdf.All), pin(""), pin(string(rdf.Literal)),
	}
	blank = e.Commit()
}

// Empty returns a snapshot without quads.
func Empty() *Snapshot { return blank }

// Len returns the number of quads.
func (s *Snapshot) Len() int { return s.quads }

// Lookup returns the node of a text. The default graph's text is "".
func (s *Snapshot) Lookup(name string) Node { return s.pages.byName(hashOf(name), name) }

// Node returns the node of an id.
func (s *Snapshot) Node(id ID) Node { return s.pages.byID(id) }

// Name returns the text of an id without copying it.
func (s *Snapshot) Name(id ID) string { return s.pages.byID(id).Name() }

// Version is equal for two snapshots, of any stores, only if their contents and ids are.
func (s *Snapshot) Version() uint64 { return s.version }

// Vocabulary is equal for two snapshots, of any stores, only if the same texts serve in them as graphs and
// predicates, under the same ids. While it stays the same, a Relation that was found stays good, and one that was
// not found stays empty.
func (s *Snapshot) Vocabulary() uint64 { return s.vocabulary }

const stampSlots = 128

// StampKey names a part of a store by its text, so it holds for every snapshot. Several parts share a key.
type StampKey uint8

// GraphKey names the quads of a graph.
func GraphKey(graph string) StampKey { return StampKey(maphash.String(seed, graph) % stampSlots) }

// RelationKey names the quads of a graph that have the predicate.
func RelationKey(graph, predicate string) StampKey {
	if graph == rdf.Grants || graph == rdf.Revokes {
		return GraphKey(graph) // Their many predicates would disturb every other key.
	}
	return (GraphKey(graph) + GraphKey(predicate)) % stampSlots
}

// Stamp is equal for two snapshots, of any stores, only if the part holds the same quads in both, under the same ids.
func (s *Snapshot) Stamp(key StampKey) uint64 { return s.stamps[key%stampSlots] }
