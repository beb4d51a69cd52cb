package impl

import (
	"maps"
	"math"
	"math/bits"
	"slices"
)

// entry is a child on its way down the tree.
type entry struct {
	*candidate
	// copies estimates how many leaves the splits so far have put the child in.
	copies int
}

const (
	// leafSize is the number of children that are cheaper to evaluate than to split.
	leafSize = 2
	// maxCopies bounds how often further splits may multiply a child that has many alternatives.
	maxCopies = 32
	// maxSplits bounds the depth of the tree, and slotsTried the search for the best split.
	maxSplits  = 16
	slotsTried = 6
	// rangeCopies is the average number of segments that a range may cover.
	rangeCopies = 8
)

// partition is a way to split entries by one attribute.
type partition struct {
	slot    Slot
	split   split
	guarded []entry
	rest    []entry
	buckets [][]entry
	// hashes, or for ranges cuts, has the key of each bucket.
	hashes  []uint64
	cuts    []int64
	lengths []prefixLength
}

// buildTree builds the tree of entries, which are in document order, without splitting on used slots.
func (x *Index) buildTree(entries []entry, used []Slot) link {
	var best *partition
	if len(entries) > leafSize && len(used) < maxSplits {
		best = bestPartition(entries, used)
	}
	if best == nil {
		return link(x.run(entries))
	}
	used = append(slices.Clip(used), best.slot)
	number := len(x.nodes)
	x.nodes = append(x.nodes, indexNode{})
	n := indexNode{slot: best.slot, split: best.split, guarded: x.run(best.guarded)}
	links := make([]link, len(best.buckets))
	for i, bucket := range best.buckets {
		links[i] = x.buildTree(bucket, used)
	}
	if best.split == byRange {
		n.table = spanOf(len(x.cuts), len(best.cuts))
		x.cuts, x.segments = append(x.cuts, best.cuts...), append(x.segments, links...)
	} else {
		n.table = x.hashTable(best.hashes, links)
		n.lengths = spanOf(len(x.lengths), len(best.lengths))
		x.lengths = append(x.lengths, best.lengths...)
	}
	n.rest = x.buildTree(best.rest, used)
	x.nodes[number] = n
	return link{uint32(number), innerNode}
}

func spanOf(start, length int) span { return span{uint32(start), uint32(start + length)} }

func (x *Index) run(entries []entry) span {
	if len(entries) == 0 {
		return span{}
	}
	start := len(x.postings)
	for _, e := range entries {
		x.postings = append(x.postings, e.posting)
	}
	return spanOf(start, len(entries))
}

// hashTable adds a table that is less than half full, so that a search soon meets an empty cell.
func (x *Index) hashTable(hashes []uint64, links []link) span {
	table := make([]edge, 1<<bits.Len(uint(2*len(hashes))))
	mask := uint64(len(table) - 1)
	for i, hash := range hashes {
		cell := hash & mask
		for table[cell].to != (link{}) {
			cell = (cell + 1) & mask
		}
		table[cell] = edge{hash, links[i]}
	}
	start := len(x.edges)
	x.edges = append(x.edges, table...)
	return spanOf(start, len(table))
}

// bestPartition returns the split that leaves the fewest candidates, or nil if none is worth a
// look-up. A split that separates nobody still counts for something, as a request may miss it.
func bestPartition(entries []entry, used []Slot) (best *partition) {
	least := float64(len(entries)) - leafSize/2
	for _, slot := range commonSlots(entries, used) {
		p := partitionBy(entries, slot)
		if left := p.candidates(); left <= least && (best == nil || left < least) {
			best, least = p, left
		}
	}
	return best
}

// candidates estimates how many entries a request leaves.
func (p *partition) candidates() float64 {
	sum, squares := 1.0, 0.0
	for _, bucket := range p.buckets {
		size := float64(len(bucket))
		sum, squares = sum+size, squares+size*size
	}
	const hitRate = 0.75
	return float64(len(p.rest)) + hitRate*squares/sum
}

// commonSlots returns the slots that most entries have a guard on.
func commonSlots(entries []entry, used []Slot) []Slot {
	var slots []Slot
	counts := map[Slot]int{}
	for _, e := range entries {
		for _, g := range e.guards {
			if slices.Contains(used, g.slot) {
				continue
			}
			if counts[g.slot]++; counts[g.slot] == 1 {
				slots = append(slots, g.slot)
			}
		}
	}
	slices.SortStableFunc(slots, func(a, b Slot) int { return counts[b] - counts[a] })
	return slots[:min(len(slots), slotsTried)]
}

// testsOn returns the entry's narrowest guard on a slot, unless that would multiply it too much.
func (e entry) testsOn(slot Slot) (tests []test, ok bool) {
	for _, g := range e.guards {
		if g.slot == slot && (!ok || len(g.tests) < len(tests)) {
			tests, ok = g.tests, true
		}
	}
	return tests, ok && (e.copies == 1 || len(tests) == 1 || e.copies*len(tests) <= maxCopies)
}

func partitionBy(entries []entry, slot Slot) *partition {
	p := &partition{slot: slot}
	var tests [][]test
	for _, e := range entries {
		own, ok := e.testsOn(slot)
		if !ok {
			p.rest = append(p.rest, e)
			continue
		}
		p.guarded, tests = append(p.guarded, e), append(tests, own)
		for _, t := range own {
			// Among prefixes an equality is one more prefix, and among ranges one more range.
			p.split = max(p.split, t.split)
		}
	}
	if p.split == byRange {
		p.fillSegments(tests)
	} else {
		p.fillBuckets(tests)
	}
	return p
}

func (p *partition) put(bucket int, e entry, copies int) {
	if in := p.buckets[bucket]; len(in) == 0 || in[len(in)-1].candidate != e.candidate {
		p.buckets[bucket] = append(in, entry{e.candidate, e.copies * copies})
	}
}

func (p *partition) fillBuckets(tests [][]test) {
	numbers, lastBytes := map[uint64]int{}, map[int]uint64{}
	for i, e := range p.guarded {
		for _, t := range tests[i] {
			hash := t.value.hash()
			number, ok := numbers[hash]
			if !ok {
				number = len(p.buckets)
				numbers[hash] = number
				p.buckets, p.hashes = append(p.buckets, nil), append(p.hashes, hash)
			}
			if p.split == byPrefix {
				lastBytes[len(t.value.text)] |= lastByteBit(t.value.text)
			}
			p.put(number, e, len(tests[i]))
		}
	}
	for _, length := range slices.Sorted(maps.Keys(lastBytes)) {
		p.lengths = append(p.lengths, prefixLength{length, lastBytes[length]})
	}
}

// fillSegments cuts the integers at the ends of the ranges. Where ranges overlap much, it keeps
// only some of the cuts, so that the tree stays linear in size.
func (p *partition) fillSegments(tests [][]test) {
	p.cuts = []int64{math.MinInt64}
	ranges := 0
	for _, own := range tests {
		ranges += len(own)
		for _, t := range own {
			p.cuts = append(p.cuts, t.value.number)
			if t.max != math.MaxInt64 {
				p.cuts = append(p.cuts, t.max+1)
			}
		}
	}
	slices.Sort(p.cuts)
	p.cuts = slices.Compact(p.cuts)
	for p.covered(tests...) > rangeCopies*ranges {
		kept := p.cuts[:0]
		for i := 0; i < len(p.cuts); i += 2 {
			kept = append(kept, p.cuts[i])
		}
		p.cuts = kept
	}
	p.buckets = make([][]entry, len(p.cuts))
	for i, e := range p.guarded {
		copies := p.covered(tests[i])
		for _, t := range tests[i] {
			for segment, last := segmentOf(p.cuts, t.value.number), segmentOf(p.cuts, t.max); segment <= last; segment++ {
				p.put(segment, e, copies)
			}
		}
	}
}

// covered counts the segments that ranges touch.
func (p *partition) covered(tests ...[]test) (count int) {
	for _, own := range tests {
		for _, t := range own {
			count += segmentOf(p.cuts, t.max) - segmentOf(p.cuts, t.value.number) + 1
		}
	}
	return count
}
