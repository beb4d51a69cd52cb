package index

import (
	"maps"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
)

func keysOf[K key](t *tree[K], prefix K, n int) (keys []K) {
	scanTree(t, prefix, n, func(k K) bool { keys = append(keys, k); return true })
	return keys
}

func TestTreeAgainstMap(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	var root *tree[[3]ID]
	var want [][3]ID
	model := map[[3]ID]bool{}
	for version := range uint64(30) {
		old, wantOld := root, want
		for range 1000 {
			if version < 12 || random.IntN(10) == 0 {
				k := [3]ID{ID(random.IntN(50)), ID(random.IntN(50)), ID(random.IntN(20))}
				root, model[k] = treeWith(root, version+1, k), true
			} else if len(want) > 0 {
				k := want[random.IntN(min(len(want), 2000))] // From one end, so that branches empty.
				root = treeWithout(root, version+1, k)
				delete(model, k)
			}
		}
		want = sortedSet(slices.Collect(maps.Keys(model)))
		require.True(t, slices.Equal(want, keysOf(root, [3]ID{}, 0)))
		require.True(t, slices.Equal(wantOld, keysOf(old, [3]ID{}, 0)), "an edit changed the older tree")
		first := ID(random.IntN(50))
		within := slices.DeleteFunc(slices.Clone(want), func(k [3]ID) bool { return k[0] != first })
		require.True(t, slices.Equal(within, keysOf(root, [3]ID{first}, 1)))
		if version == 8 {
			root = treeOf(version+1, want)
		}
	}
	for _, k := range want {
		root = treeWithout(root, 100, k)
	}
	require.Nil(t, root)
}
