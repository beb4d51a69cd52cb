package index

import (
	"encoding/binary"
	"hash/maphash"
)

// ID stands for a text within one snapshot; zero stands for none. Its low bits are the text's hash, so an id leads
// to its record as directly as the text does. Its top bits tell apart texts whose hashes agree.
type ID uint32

const (
	hashBits = 27
	hashMask = 1<<hashBits - 1
)

// seed is secret, so nobody can choose names that crowd one page.
var seed = maphash.MakeSeed()

func hashOf(name string) ID { return ID(maphash.String(seed, name)) & hashMask }

// Direction says which way an edge is followed.
type Direction uint8

// Out leads from subject to object, In from object to subject.
const (
	Out Direction = iota
	In
)

// flags summarise a node's edges, so that a check skips what is empty.
type flags uint16

const (
	spilledOut   flags = 1 << iota // some runs of edges are in the spill tree
	spilledIn                      // must follow spilledOut
	counted                        // the record ends in a count of uses as graph, predicate or form
	pinned                         // never removed, and so not counted
	hasSources                     // something propagates to it
	hasGroups                      // it is a member of something
	hasImpliers                    // something implies it
	hasGrants                      // it is the resource of a grant
	hasRevokes                     // it is the resource of a revoke
	grantedOnAll                   // it is the subject of a grant on the wildcard resource
	revokedOnAll                   // it is the subject of a revoke on the wildcard resource
	spilledFacts                   // since spilledOut was set, an Out run of the application's graphs has spilled
	storageFlags = spilledOut | spilledIn | counted | pinned
)

func spilled(dir Direction) flags { return spilledOut << (dir & 1) }

// spillFlags returns the flags that a node has once a run of the graph has spilled. Facts have a flag of their own,
// so that reading the facts of a resource with very many children or grants need not search the spill tree.
func spillFlags(dir Direction, graph ID) flags {
	if dir == Out && graph != known.pp && !isTable(graph) {
		return spilledOut | spilledFacts
	}
	return spilled(dir)
}

func (n Node) mayHaveSpilled(dir Direction, graph ID) bool {
	return spillFlags(dir, graph)&^n.flags() == 0
}

// A record holds all that is known of one text, in little-endian order:
//
//	id        4 bytes
//	sizes     4 bytes: the number of Out edges, the number of In edges, the length of the text
//	flags     2 bytes
//	text
//	edges     16 bytes each, Out and then In, in the order of edge.key
//	uses      4 bytes, if counted
const (
	headerBytes = 10
	edgeBytes   = 16
	countBits   = 5
	maxInline   = 1<<countBits - 1
)

// Node is the record of a text in one snapshot. The zero Node is a text that the snapshot lacks, and has no edges.
type Node struct {
	record string // runs on to the end of its bucket
}

// Exists reports whether the snapshot has the text.
func (n Node) Exists() bool { return len(n.record) >= headerBytes }

// ID returns the node's id, or zero.
func (n Node) ID() ID {
	if !n.Exists() {
		return 0
	}
	return ID(le32(n.record))
}

// Name returns the node's text without copying it.
func (n Node) Name() string {
	if !n.Exists() {
		return ""
	}
	return n.record[headerBytes : headerBytes+le32(n.record[4:])>>(2*countBits)]
}

func (n Node) flags() flags {
	if !n.Exists() {
		return 0
	}
	return flags(n.record[8]) | flags(n.record[9])<<8
}

// inline returns the packed edges that the record itself holds.
func (n Node) inline(dir Direction) string {
	if !n.Exists() {
		return ""
	}
	sizes := le32(n.record[4:])
	start, length := headerBytes+sizes>>(2*countBits), sizes&maxInline*edgeBytes
	if dir == In {
		start, length = start+length, sizes>>countBits&maxInline*edgeBytes
	}
	return n.record[start : start+length]
}

// recordSize returns the length of the record that r starts with.
func recordSize(r string) int {
	sizes := int(le32(r[4:]))
	return headerBytes + sizes>>(2*countBits) + (sizes&maxInline+sizes>>countBits&maxInline)*edgeBytes + int(flags(r[8])&counted)
}

// usesBytes is also the value of the counted flag, which spares recordSize a branch.
const usesBytes = int(counted)

// edge is a quad as seen from its subject or its object.
type edge struct{ graph, predicate, other, form ID }

func edgeAt(packed string) edge {
	_ = packed[edgeBytes-1]
	return edge{ID(le32(packed)), ID(le32(packed[4:])), ID(le32(packed[8:])), ID(le32(packed[12:]))}
}

func (e edge) appendTo(b []byte) []byte {
	for _, id := range [...]ID{e.graph, e.predicate, e.other, e.form} {
		b = binary.LittleEndian.AppendUint32(b, uint32(id))
	}
	return b
}

// isTable reports whether the graph is that of grants or of revokes. Their edges are ordered by the other end
// before the predicate, as a check knows the few subjects that it wants and seldom needs the permissions.
func isTable(graph ID) bool { return graph == known.grants || graph == known.revokes }

// key orders the edge among those of its owner.
func (e edge) key(owner ID) [5]ID {
	if isTable(e.graph) {
		return [5]ID{owner, e.graph, e.other, e.predicate, e.form}
	}
	return [5]ID{owner, e.graph, e.predicate, e.other, e.form}
}

func edgeOf(k [5]ID) edge {
	if isTable(k[1]) {
		return edge{k[1], k[3], k[2], k[4]}
	}
	return edge{k[1], k[2], k[3], k[4]}
}

// run returns the pattern of the edge's run: the edges of one relation, or of one whole table. A run is either all
// inline or all spilled.
func (e edge) run() edge {
	if isTable(e.graph) {
		return edge{graph: e.graph}
	}
	return edge{graph: e.graph, predicate: e.predicate}
}

// matches reports whether e agrees with the pattern, in which zero matches anything.
func (e edge) matches(pattern edge) bool {
	return (pattern.graph == 0 || pattern.graph == e.graph) &&
		(pattern.predicate == 0 || pattern.predicate == e.predicate) &&
		(pattern.other == 0 || pattern.other == e.other) &&
		(pattern.form == 0 || pattern.form == e.form)
}

func le32(s string) uint32 {
	_ = s[3]
	return uint32(s[0]) | uint32(s[1])<<8 | uint32(s[2])<<16 | uint32(s[3])<<24
}

func le64(s string) uint64 {
	_ = s[7]
	return uint64(s[0]) | uint64(s[1])<<8 | uint64(s[2])<<16 | uint64(s[3])<<24 |
		uint64(s[4])<<32 | uint64(s[5])<<40 | uint64(s[6])<<48 | uint64(s[7])<<56
}
