// Package index is the store's data structure: a graph kept as immutable snapshots that share most of their memory.
//
// Each distinct text has one record, which holds the text and its adjacency lists in both directions. The grant
// (doc, edit, ann) is an edge in two records:
//
//	"doc"  Out: (grants, edit, ann)
//	"ann"  In:  (grants, edit, doc)
//
// Records lie in the pages of a hash table, without pointers. A node's edges of one relation are a run. A long run
// spills into a B+ tree, so that a write costs much the same on any node. Reading allocates nothing, takes no lock
// and writes no shared memory.
package index

import (
	"hash/maphash"
	"strings"

	"github.com/xacmlc/xacmlc/permstore/internal/rdf"
)

// Snapshot is the store's content at one moment. It never changes.
type Snapshot struct {
	pages         pages
	spill         [2]*tree[[5]ID]  // by direction; see edge.key
	subjects      *tree[[3]ID]     // the graph, predicate and owner of each run of Out edges
	globalEntries [2]globalEntries // by table
	names         int
	quads         int
	version       uint64
	vocabulary    uint64
	stamps        [stampSlots]uint64
}

// knownIDs holds the ids of the texts that checks give a meaning to. Their records are pinned, so the ids are the
// same in every snapshot of a process.
type knownIDs struct {
	grants, revokes, pp, implies, propagatesTo, memberOf, all, empty, literal ID
}

var (
	known         knownIDs
	emptySnapshot *Snapshot // holds the pinned texts alone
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
	emptySnapshot = e.Commit()
}

// Empty returns a snapshot without quads.
func Empty() *Snapshot { return emptySnapshot }

// Len returns the number of quads.
func (s *Snapshot) Len() int { return s.quads }

// Lookup returns the node of a text. The default graph's text is "".
func (s *Snapshot) Lookup(name string) Node { return s.pages.byName(hashOf(name), name) }

// Node returns the node of an id.
func (s *Snapshot) Node(id ID) Node { return s.pages.byID(id) }

// Name returns the text of an id without copying it.
func (s *Snapshot) Name(id ID) string { return s.pages.byID(id).Name() }

// CopyName is Name for a caller who keeps the text, and must not keep a page of the index with it.
func (s *Snapshot) CopyName(id ID) string { return strings.Clone(s.Name(id)) }

// Version is equal for two snapshots, of any stores, only if their contents and ids are.
func (s *Snapshot) Version() uint64 { return s.version }

// Vocabulary is a version of the set of graphs and predicates, and of their ids. While it stays the same, a cached
// result of [Snapshot.Relation] is valid, in any store.
func (s *Snapshot) Vocabulary() uint64 { return s.vocabulary }

const stampSlots = 128

// StampKey is the hash bucket of a graph or a relation. It depends only on their text, so it is valid in every
// snapshot.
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

// Stamp returns the version of the last edit that changed a graph or relation with this key. Caches compare stamps:
// if two snapshots, of any stores, have the same one, they have the same quads there, under the same ids.
func (s *Snapshot) Stamp(key StampKey) uint64 { return s.stamps[key%stampSlots] }
