package itql

import (
	"math/bits"

	"github.com/xacmlc/xacmlc/permstore"
	"github.com/xacmlc/xacmlc/permstore/internal/index"
)

// Footprint is a read set: the graphs and predicates that an answer was computed from. A cache keeps it with its
// [Footprint.Stamp], and the answer is valid while the stamp stays the same. It is hashed, so it may cover more than
// was added. The zero Footprint is empty.
type Footprint struct{ keys [2]uint64 }

// Empty reports whether nothing has been added.
func (f *Footprint) Empty() bool { return *f == Footprint{} }

// Add adds the triples of a graph that have the predicate, or all of them if that is "".
func (f *Footprint) Add(graph, predicate string) {
	key := index.GraphKey(graph)
	if predicate != "" {
		key = index.RelationKey(graph, predicate)
	}
	f.keys[key/64] |= 1 << (key % 64)
}

// AddQuery adds all that a query reads when it is given the values.
func (f *Footprint) AddQuery(q *Query, values ...string) {
	f.Merge(q.reads)
	for _, c := range q.plan.patterns {
		if !c.graph.constant() && len(values) == q.placeholders {
			f.addPattern(c, values)
		}
	}
}

func (f *Footprint) addPattern(c *constraint, values []string) {
	predicate := ""
	if c.predicate.constant() {
		predicate = c.predicate.text
	}
	f.Add(c.graph.value(values), predicate)
}

// Merge adds another footprint.
func (f *Footprint) Merge(other Footprint) {
	for i, keys := range other.keys {
		f.keys[i] |= keys
	}
}

// Stamp is equal for two views, of any stores, only if they hold the same triples in the footprint.
func (f *Footprint) Stamp(v *permstore.View) uint64 {
	// A part's stamp numbers the last edit that touched it, and no two edits share a number. So two
	// snapshots with the same latest stamp both come from that edit, and have changed no part since.
	snapshot := (*index.View)(v).Snapshot()
	var latest uint64
	for i, keys := range &f.keys {
		for ; keys != 0; keys &= keys - 1 {
			latest = max(latest, snapshot.Stamp(index.StampKey(i*64+bits.TrailingZeros64(keys))))
		}
	}
	return latest
}
