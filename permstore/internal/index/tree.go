package index

import (
	"cmp"
	"slices"
)

// key is a row of ids, ordered from the left.
type key interface{ [3]ID | [5]ID }

func less[K key](a, b *K) bool {
	for i := range len(*a) {
		if x, y := (*a)[i], (*b)[i]; x != y {
			return x < y
		}
	}
	return false
}

// tree is a persistent B+ tree holding a set of keys; nil is the empty one. An edit changes the nodes that carry
// its own version in place, and copies any other.
//
// It has functions, not methods. Go compiles the methods of a generic type again in each package that can reach the
// type, which doubled the time to build a small generated package.
type tree[K key] struct {
	version  uint64
	keys     []K        // in a branch, keys[i] bounds children[i] from below, but keys[0] means nothing
	children []*tree[K] // nil in a leaf
}

const (
	treeFanout = 64
	treeSlack  = 4 // room that a growing node takes at a time, far less than append would
)

// search returns how many keys are less than k.
func search[K key](keys []K, k *K) int {
	low, high := 0, len(keys)
	for low < high {
		if mid := int(uint(low+high) >> 1); less(&keys[mid], k) {
			low = mid + 1
		} else {
			high = mid
		}
	}
	return low
}

// childFor returns the place of the child whose range holds k.
func childFor[K key](t *tree[K], k *K) int {
	i := search(t.keys[1:], k)
	if i+1 < len(t.keys) && t.keys[i+1] == *k {
		i++
	}
	return i
}

// scanTree visits, in order, the keys that share their first n ids with prefix, whose other ids must be zero.
// It reports false if yield stopped it.
func scanTree[K key](t *tree[K], prefix K, n int, yield func(K) bool) bool {
	finished := true
	ascend(t, &prefix, func(k *K) bool {
		for i := range n {
			if (*k)[i] != prefix[i] {
				return false
			}
		}
		finished = yield(*k)
		return finished
	})
	return finished
}

func treeHasPrefix[K key](t *tree[K], prefix K, n int) bool {
	return !scanTree(t, prefix, n, func(K) bool { return false })
}

func ascend[K key](t *tree[K], from *K, yield func(*K) bool) bool {
	switch {
	case t == nil:
	case t.children == nil:
		for i := search(t.keys, from); i < len(t.keys); i++ {
			if !yield(&t.keys[i]) {
				return false
			}
		}
	default:
		for _, child := range t.children[childFor(t, from):] {
			if !ascend(child, from, yield) {
				return false
			}
		}
	}
	return true
}

// treePart returns a new node with a range of t's entries.
func treePart[K key](t *tree[K], version uint64, from, to int) *tree[K] {
	p := &tree[K]{version: version, keys: withSlack(t.keys[from:to])}
	if t.children != nil {
		p.children = withSlack(t.children[from:to])
	}
	return p
}

func editable[K key](t *tree[K], version uint64) *tree[K] {
	if t.version == version {
		return t
	}
	return treePart(t, version, 0, len(t.keys))
}

func withSlack[T any](s []T) []T { return append(slices.Grow([]T(nil), len(s)+treeSlack), s...) }

func insertAt[T any](s []T, i int, v T) []T {
	if len(s) == cap(s) {
		s = withSlack(s)
	}
	return slices.Insert(s, i, v)
}

// treeWith returns the tree with k in it.
func treeWith[K key](t *tree[K], version uint64, k K) *tree[K] {
	if t == nil {
		return &tree[K]{version: version, keys: []K{k}}
	}
	left, right := insertKey(t, version, &k)
	if right == nil {
		return left
	}
	return &tree[K]{version: version, keys: []K{k, right.keys[0]}, children: []*tree[K]{left, right}}
}

// insertKey returns the node with k in it, as two nodes if it had to split.
func insertKey[K key](t *tree[K], version uint64, k *K) (left, right *tree[K]) {
	t = editable(t, version)
	if t.children != nil {
		i := childFor(t, k)
		if t.children[i], right = insertKey(t.children[i], version, k); right != nil {
			t.keys, t.children = insertAt(t.keys, i+1, right.keys[0]), insertAt(t.children, i+1, right)
		}
	} else if i := search(t.keys, k); i == len(t.keys) || t.keys[i] != *k {
		t.keys = insertAt(t.keys, i, *k)
	}
	if n := len(t.keys); n > treeFanout {
		return treePart(t, version, 0, n/2), treePart(t, version, n/2, n)
	}
	return t, nil
}

// treeWithout returns the tree with k taken out.
func treeWithout[K key](t *tree[K], version uint64, k K) *tree[K] {
	if t == nil {
		return nil
	}
	t = removeKey(t, version, &k)
	for len(t.children) == 1 {
		t = t.children[0]
	}
	if len(t.keys) == 0 {
		return nil
	}
	return t
}

func removeKey[K key](t *tree[K], version uint64, k *K) *tree[K] {
	t = editable(t, version)
	if t.children == nil {
		if i := search(t.keys, k); i < len(t.keys) && t.keys[i] == *k {
			t.keys = slices.Delete(t.keys, i, i+1)
		}
		return t
	}
	i := childFor(t, k)
	t.children[i] = removeKey(t.children[i], version, k)
	if len(t.children[i].keys) < treeFanout/4 {
		rebalance(t, version, max(i, 1))
	}
	return t
}

// rebalance joins child i to the one before it, and halves the result if it is too large.
func rebalance[K key](t *tree[K], version uint64, i int) {
	left, right := t.children[i-1], t.children[i]
	joined := &tree[K]{version: version, keys: slices.Concat(left.keys, right.keys)}
	if left.children != nil {
		joined.children = slices.Concat(left.children, right.children)
		joined.keys[len(left.keys)] = t.keys[i]
	}
	if n := len(joined.keys); n > treeFanout {
		t.children[i-1], t.children[i] = treePart(joined, version, 0, n/2), treePart(joined, version, n/2, n)
		t.keys[i] = joined.keys[n/2]
		return
	}
	t.children[i-1] = joined
	t.keys, t.children = slices.Delete(t.keys, i, i+1), slices.Delete(t.children, i, i+1)
}

func sortedSet[K key](keys []K) []K {
	slices.SortFunc(keys, func(a, b K) int {
		for i := range len(a) {
			if a[i] != b[i] {
				return cmp.Compare(a[i], b[i])
			}
		}
		return 0
	})
	return slices.Compact(keys)
}

// treeOf makes a tree of a sorted set.
func treeOf[K key](version uint64, keys []K) *tree[K] {
	if len(keys) == 0 {
		return nil
	}
	level := &tree[K]{keys: keys}
	for len(level.keys) > treeFanout {
		above := new(tree[K])
		n := len(level.keys)
		nodes := n/(treeFanout-treeSlack) + 1
		for i := range nodes {
			node := treePart(level, version, int(int64(i)*int64(n)/int64(nodes)), int(int64(i+1)*int64(n)/int64(nodes)))
			above.keys, above.children = append(above.keys, node.keys[0]), append(above.children, node)
		}
		level = above
	}
	return treePart(level, version, 0, len(level.keys))
}
