package impl_test

import (
	"errors"
	"fmt"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/xacmlc/xacmlc/permstore"
	"github.com/xacmlc/xacmlc/runtime/impl"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

// cacheRig is an engine that uses cached-bag, and a host whose one datum the bags read.
type cacheRig struct {
	*testing.T
	env   *impl.Env
	store *permstore.Store
	cache *xacml.BagCache
	datum string
	fills int
}

func newCacheRig(t *testing.T, cache *xacml.BagCache) *cacheRig {
	r := &cacheRig{T: t, store: permstore.New(), cache: cache, datum: "old"}
	r.env = newEnv(t, []string{"cached-bag", "query:itql"}, xacml.WithStore(r.store), xacml.WithBagCache(cache))
	return r
}

func (r *cacheRig) begin() *impl.Context { return beginOn(r.T, r.env) }

func (r *cacheRig) host() xacml.Bag[string] {
	r.fills++
	return xacml.One(r.datum)
}

func (r *cacheRig) write(graph string) {
	var b permstore.Batch
	b.AddFact(graph, "s", "p", "1")
	_, err := r.store.Apply(r.Context(), &b)
	require.NoError(r, err)
}

var objectsOfP = &impl.ITQL{Text: "select $o from <?> where <s> <p> $o"}

func stored(c *impl.Context) xacml.Bag[string] {
	return impl.SelectITQL(c, "", objectsOfP, "g")
}

func cachedAs(c *impl.Context, name, key string, bag func() xacml.Bag[string]) xacml.Bag[string] {
	return impl.CachedBag(c, impl.SelfContained+name, str(name), str(key), bag)
}

// ask makes a decision that reads the host's datum through the cache.
func (r *cacheRig) ask(key string) string { return cachedAs(r.begin(), "n", key, r.host).At(0) }

// askNested is ask("k") from within another cached bag.
func (r *cacheRig) askNested() string {
	c := r.begin()
	return cachedAs(c, "outer", "", func() xacml.Bag[string] { return cachedAs(c, "n", "k", r.host) }).At(0)
}

func TestCachedBagKeepsEnginesSitesNamesAndKeysApart(t *testing.T) {
	r := newCacheRig(t, xacml.NewBagCache(0, 0))
	other := newCacheRig(t, r.cache)
	for range 2 {
		for _, rig := range []*cacheRig{r, other} {
			for _, parts := range [][3]string{{"a", "b", "c"}, {"x", "b", "c"}, {"a", "x", "c"}, {"a", "b", "x"}, {"a", "bc", ""}} {
				rig.datum = fmt.Sprint(rig == r, parts)
				bag := impl.CachedBag(rig.begin(), parts[0], str(parts[1]), str(parts[2]), rig.host)
				assert.Equal(t, []string{rig.datum}, bag.Slice())
			}
		}
	}
	assert.Equal(t, [2]int{5, 5}, [2]int{r.fills, other.fills})
}

func TestCachedBagInvalidation(t *testing.T) {
	for name, invalidate := range map[string]func(*xacml.BagCache){
		"key":  func(c *xacml.BagCache) { c.Invalidate("n", "other", "k") },
		"name": func(c *xacml.BagCache) { c.Invalidate("n") },
		"all":  (*xacml.BagCache).Clear,
	} {
		start := func() (*cacheRig, func()) {
			r := newCacheRig(t, xacml.NewBagCache(0, 0))
			return r, func() { r.datum = "new"; invalidate(r.cache) }
		}
		r, change := start()
		r.ask("k")
		change()
		assert.Equal(t, "new", r.ask("k"), name)
		r.ask("k")
		assert.Equal(t, 2, r.fills, name)

		r, change = start()
		cachedAs(r.begin(), "n", "k", func() xacml.Bag[string] { defer change(); return r.host() })
		assert.Equal(t, "new", r.ask("k"), "%s, during the fill", name)

		r, change = start()
		c := r.begin()
		found := r.host()
		change()
		cachedAs(c, "n", "k", func() xacml.Bag[string] { return found })
		assert.Equal(t, "new", r.ask("k"), "%s, between a finder's answer and the fill", name)

		r, change = start()
		r.ask("k")
		r.askNested()
		change()
		assert.Equal(t, "new", r.askNested(), "%s, of an inner bag", name)
	}
}

func TestCachedBagExpires(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r := newCacheRig(t, xacml.NewBagCache(0, 10*time.Second))
		time.Sleep(time.Hour)
		r.ask("k")
		r.datum = "new"
		time.Sleep(9 * time.Second)
		assert.Equal(t, "old", r.askNested())
		time.Sleep(time.Second)
		assert.Equal(t, "new", r.askNested(), "an outer bag is as old as the inner one")
		assert.Equal(t, "new", r.ask("k"))
		assert.Equal(t, 2, r.fills)
	})
}

func TestCachedBagFollowsTheStore(t *testing.T) {
	r := newCacheRig(t, nil)
	both := func(c *impl.Context) int {
		return cachedAs(c, "n", "k", func() xacml.Bag[string] { r.host(); return stored(c) }).Len()
	}
	early := r.begin()
	stored(early)
	r.write("g")
	assert.Equal(t, 1, both(r.begin()))
	assert.Equal(t, 0, both(early), "a decision does not get a bag from a later snapshot")
	assert.Equal(t, 1, both(r.begin()), "nor one from an earlier snapshot")

	// Parts of the store share stamps, so a few of these writes may count.
	r.fills = 0
	for i := range 40 {
		r.write(fmt.Sprint("unrelated", i))
		assert.Equal(t, 1, both(r.begin()))
	}
	assert.Less(t, r.fills, 15)

	require.NoError(t, r.store.Close())
	c := r.begin()
	assert.Zero(t, both(c))
	assert.ErrorIs(t, c.TakeFailure().Err(), permstore.ErrUnavailable)
}

func TestCachedBagKnowsIndirectReads(t *testing.T) {
	for name, read := range map[string]func(c *impl.Context) xacml.Bag[string]{
		"a variable that was evaluated earlier": func(c *impl.Context) xacml.Bag[string] {
			variable := stored(c)
			return impl.CachedBag(c, "site", str("n"), str("k"), func() xacml.Bag[string] { return variable })
		},
		"an inner bag that was cached": func(c *impl.Context) xacml.Bag[string] {
			inner := func() xacml.Bag[string] {
				return cachedAs(c, "inner", "", func() xacml.Bag[string] { return stored(c) })
			}
			inner()
			return cachedAs(c, "outer", "", inner)
		},
	} {
		r := newCacheRig(t, nil)
		assert.Empty(t, read(r.begin()).Slice(), name)
		r.write("g")
		assert.Equal(t, []string{"1"}, read(r.begin()).Slice(), name)
	}
}

func TestCachedBagKeepsNeitherFailuresNorBorrowedMemory(t *testing.T) {
	r := newCacheRig(t, nil)
	c := r.begin()
	cachedAs(c, "n", "k", func() xacml.Bag[string] {
		c.LeaveHost("host", errors.New("down"))
		return xacml.One("junk")
	})
	assert.True(t, c.Failed())
	cachedAs(c, "n", "k", r.host)
	assert.Zero(t, r.fills, "the bag is not evaluated after a failure")
	assert.Equal(t, "old", r.ask("k"))

	borrowed := []string{"a", "b"}
	bag := func() xacml.Bag[string] { return xacml.BagOf(borrowed...) }
	cachedAs(r.begin(), "n", "many", bag)
	clear(borrowed)
	assert.Equal(t, []string{"a", "b"}, cachedAs(r.begin(), "n", "many", bag).Slice())
}

func TestCachedBagIsBounded(t *testing.T) {
	kept := func(cache *xacml.BagCache, datum string) int {
		r := newCacheRig(t, cache)
		r.datum = datum
		for i := range 200 {
			r.ask(fmt.Sprint(i))
		}
		hits := 0
		for i := range 200 {
			// A fill that fails evicts nothing.
			c := r.begin()
			hits += cachedAs(c, "n", fmt.Sprint(i), func() xacml.Bag[string] {
				c.Failf(xacml.StatusProcessingError, "miss")
				return xacml.Bag[string]{}
			}).Len()
		}
		return hits
	}
	assert.Greater(t, kept(nil, "small"), 190)
	assert.Equal(t, 8, kept(xacml.NewBagCache(8, 0), "small"))
	assert.Equal(t, 1, kept(xacml.NewBagCache(1, 0), "small"))
	assert.Equal(t, 3, kept(xacml.NewBagCache(100, 0), strings.Repeat("x", 300<<10)))
	assert.Zero(t, kept(xacml.NewBagCache(-1, 0), "small"))
	assert.Zero(t, kept(xacml.NewBagCache(0, -1), "small"))
}
