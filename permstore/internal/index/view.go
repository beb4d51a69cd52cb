package index

import "unsafe"

// View reads one snapshot for one decision, and remembers what the decision is likely to ask for again.
// It is not safe for concurrent use.
type View struct {
	snapshot *Snapshot
	revision uint64
	lookups  uint
	recent   [4]struct {
		name string
		node Node
	}

	// sources[:sourceCount] is all that propagates to the resource, unless manySources is set.
	resource    ID
	sourceCount uint8
	manySources bool
	sources     [4]Node
}

// Open points the view at a snapshot.
func (v *View) Open(s *Snapshot, revision uint64) {
	v.snapshot, v.revision, v.lookups, v.resource = s, revision, 0, 0
}

// Snapshot returns what the view reads, or nil if it is not open.
func (v *View) Snapshot() *Snapshot { return v.snapshot }

// Revision returns the store's revision at the snapshot.
func (v *View) Revision() uint64 { return v.revision }

// Lookup is Snapshot.Lookup with a cache of the last few names, meant for the request's values. The cache compares
// addresses, since a request's names tend to share long prefixes and are slow to compare by text.
func (v *View) Lookup(name string) Node {
	// Two names serve most decisions, and are worth trying without a loop.
	if v.lookups >= 2 {
		if seen := &v.recent[0]; sameAddress(seen.name, name) {
			return seen.node
		}
		if seen := &v.recent[1]; sameAddress(seen.name, name) {
			return seen.node
		}
	}
	return v.lookUpAnother(name)
}

func sameAddress(a, b string) bool {
	return unsafe.StringData(a) == unsafe.StringData(b) && len(a) == len(b)
}

func (v *View) lookUpAnother(name string) Node {
	for i := range min(v.lookups, uint(len(v.recent))) {
		if seen := &v.recent[i]; sameAddress(seen.name, name) {
			return seen.node
		}
	}
	return v.remember(name, v.snapshot.Lookup(name))
}

func (v *View) remember(name string, n Node) Node {
	slot := &v.recent[v.lookups%uint(len(v.recent))]
	slot.name, slot.node = name, n
	v.lookups++
	return n
}

// Prefetch looks up two names together, if it is called straight after Open. In a store too large for the
// processor's caches, the two waits for memory then overlap.
func (v *View) Prefetch(first, second string) {
	if v.lookups == 0 {
		v.lookUpBoth(first, second)
	}
}

func (v *View) lookUpBoth(first, second string) {
	p, a, b := &v.snapshot.pages, hashOf(first), hashOf(second)
	if p.count > cachedPages {
		pageA, pageB := p.page(p.numberOf(a)), p.page(p.numberOf(b))
		prefetch(pageA, a)
		prefetch(pageB, b)
	}
	v.recent[0].name, v.recent[0].node = first, p.byName(a, first)
	v.recent[1].name, v.recent[1].node = second, p.byName(b, second)
	v.lookups = 2
}

// Reach is Snapshot.Reach. It remembers what propagates to a resource, as a policy asks that again and again.
// So yield must not use the view.
func (v *View) Reach(start Node, dir Direction, rel Relation, yield func(Node) bool) bool {
	if dir == In && rel == propagation() {
		if sources, few := v.sourcesOf(start); few {
			for _, n := range sources {
				if !yield(n) {
					return false
				}
			}
			return true
		}
	}
	return v.snapshot.Reach(start, dir, rel, yield)
}

// sourcesOf returns all that propagates to the resource, nearest first, or false if that is more than a few.
func (v *View) sourcesOf(r Node) (sources []Node, few bool) {
	if r.flags()&hasSources == 0 {
		return nil, true
	}
	if v.resource != r.ID() {
		v.findSources(r)
	}
	return v.sources[:v.sourceCount], !v.manySources
}

func (v *View) findSources(r Node) {
	v.resource, v.sourceCount, v.manySources = r.ID(), 0, false
	want := propagation().packed()
	for i, n := uint8(0), r; ; i++ {
		if flags := n.flags(); flags&hasSources != 0 {
			if flags&spilledIn != 0 {
				v.snapshot.Each(n, In, propagation(), v.addSource)
			} else {
				for packed := n.inline(In); len(packed) >= edgeBytes; packed = packed[edgeBytes:] {
					if le64(packed) == want {
						v.addSource(ID(le32(packed[8:])))
					}
				}
			}
		}
		if i == v.sourceCount || v.manySources {
			return
		}
		n = v.sources[i]
	}
}

func (v *View) addSource(id ID) bool {
	for _, n := range v.sources[:v.sourceCount] {
		if n.ID() == id {
			return true
		}
	}
	if int(v.sourceCount) == len(v.sources) {
		v.manySources = true
		return false
	}
	v.sources[v.sourceCount] = v.snapshot.Node(id)
	v.sourceCount++
	return true
}
