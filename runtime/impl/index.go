package impl

import (
	"math"
	"math/bits"

	"github.com/cespare/xxhash/v2"

	"github.com/xacmlc/xacmlc/runtime/xacml"
)

// Index finds the children of a policy that may apply to a request. It only leaves out children that are
// NotApplicable, and each candidate is still evaluated in full, so a collision of hashes costs only time.
//
// It is a decision tree. An inner node partitions its children by the values of one attribute. Those that do not
// test the attribute go to the node's rest, which every search visits too:
//
//	action  "read"   → rules 0, 3
//	        "write"  → role  "editor" → rule 1
//	                         "admin"  → rule 2
//	        rest     → rule 4
type Index struct {
	groups   []group
	nodes    []indexNode
	edges    []edge
	cuts     []int64
	segments []link
	lengths  []prefixLength
	postings []posting
	children int
	all      span
}

// Slot is an attribute as guards read it.
type Slot struct {
	// Attribute is the number under which the caller's probe function knows the attribute.
	Attribute int
	// Required and Single say that the guard decides nothing unless the attribute has at least
	// one value, or exactly one: the child would be Indeterminate.
	Required, Single bool
}

func (s Slot) decidableWith(count int) bool {
	return count == 1 || (!s.Single && (count > 1 || (count == 0 && !s.Required)))
}

// group is the children whose guards can be used only if the same attributes have known values.
type group struct {
	needs []Slot
	root  link
	all   span
}

// posting is an entry of a posting list: a child's place in the document, and how the caller finds its code.
type posting struct{ at, kind, row int32 }

// span is a run of postings in document order.
type span struct{ start, end uint32 }

// link leads to a run of postings, or to node number start if end is innerNode.
type link span

const innerNode = math.MaxUint32

type split uint8

const (
	byEquality split = iota
	byPrefix
	byRange
)

type indexNode struct {
	slot  Slot
	split split
	// table is the node's part of edges, or for a range its part of cuts and of segments.
	table span
	// lengths is the node's part of Index.lengths: the lengths of its prefixes, ascending.
	lengths span
	// guarded is every child that the node splits, for when the attribute's values are not known.
	guarded span
	rest    link
}

// prefixLength is a length that some of a node's prefixes have.
type prefixLength struct {
	length int
	// lastBytes is a Bloom filter of those prefixes' last bytes, which spares most look-ups that would fail.
	lastBytes uint64
}

// lastByteBit returns a bit that depends on the last byte of a text.
func lastByteBit(text string) uint64 {
	if text == "" {
		return 1
	}
	return 1 << (text[len(text)-1] % 64)
}

// edge is a cell of an open-addressed table. An empty one has the zero link.
type edge struct {
	hash uint64
	to   link
}

// Probe is one value of an attribute, as an index looks it up.
type Probe struct {
	text   string
	number int64
	// count is the size of the bag, or -1 if only a finder could tell.
	count int
}

// Unsettled is the probe of an attribute whose values are not known yet, since a finder may supply them.
func Unsettled() Probe { return Probe{count: -1} }

// TextProbe returns the probe of value i of a bag of strings or anyURIs.
func TextProbe(bag xacml.Bag[string], i int) Probe {
	if bag.Empty() {
		return Probe{}
	}
	return Probe{text: bag.At(i), count: bag.Len()}
}

// IntegerProbe returns the probe of value i of a bag of integers.
func IntegerProbe(bag xacml.Bag[int64], i int) Probe {
	if bag.Empty() {
		return Probe{}
	}
	return Probe{number: bag.At(i), count: bag.Len()}
}

// ValueProbe returns the probe of value i of a bag of any data type.
func ValueProbe[T any](c *Context, bag xacml.Bag[T], i int, value func(T) xacml.Value) Probe {
	if bag.Empty() {
		return Probe{}
	}
	probe := probeOf(c, value(bag.At(i)))
	probe.count = bag.Len()
	return probe
}

func probeOf(c *Context, value xacml.Value) Probe {
	switch value.Kind() {
	case xacml.KindString, xacml.KindAnyURI:
		return Probe{text: value.Text()}
	case xacml.KindInteger:
		return Probe{number: value.Integer()}
	case xacml.KindDouble:
		return Probe{number: orderOf(value.Double())}
	}
	return Probe{number: int64(hashValue(c, value))}
}

// orderOf maps doubles to integers in the same order, with one image for both zeros and one for NaN.
func orderOf(f float64) int64 {
	if math.IsNaN(f) {
		return math.MaxInt64
	}
	magnitude := int64(math.Float64bits(math.Abs(f)))
	if f < 0 {
		return -magnitude
	}
	return magnitude
}

func (p Probe) hash() uint64 {
	if p.text != "" {
		return xxhash.Sum64String(p.text)
	}
	high, low := bits.Mul64(uint64(p.number), 0x9e3779b97f4a7c15)
	return high ^ low
}

// follow returns where a hash leads from a node, or the zero link.
func (x *Index) follow(n *indexNode, hash uint64) link {
	table := x.edges[n.table.start:n.table.end]
	mask := uint64(len(table) - 1)
	for i := hash & mask; ; i = (i + 1) & mask {
		if e := &table[i]; e.hash == hash || e.to == (link{}) {
			return e.to
		}
	}
}

// segmentOf returns the last segment whose cut is at most the number. The first cut is the
// least integer.
func segmentOf(cuts []int64, number int64) int {
	base := 0
	for size := len(cuts); size > 1; {
		half := size / 2
		// The borrow of an unsigned subtraction stands in for a branch that would be mispredicted.
		_, below := bits.Sub64(uint64(number)^1<<63, uint64(cuts[base+half])^1<<63, 0)
		base += half & (int(below) - 1)
		size -= half
	}
	return base
}
