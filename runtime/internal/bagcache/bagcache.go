// Package bagcache is the set-associative cache behind cached-bag. A hit takes no lock and writes nothing.
//
// Invalidating removes no entry. It advances an epoch, and records it in the hash bucket of the name or key. An
// entry is stale if its bucket has a later epoch than the one in which its decision began:
//
//	start := cache.Now()
//	cache.Invalidate("teams", "ann") // while the bag is being computed
//	cache.Put(entry, start)          // Get will not return it
package bagcache

import (
	"cmp"
	"hash/maphash"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/xacmlc/xacmlc/permstore/itql"
)

// The defaults and limits of a cache.
const (
	defaultEntries = 1 << 14
	defaultExpiry  = time.Minute
	maxEntries     = 1 << 24
	// bytesPerEntry is the average size allowed for, and minBytes the budget of a small cache.
	bytesPerEntry = 4 << 10
	minBytes      = 1 << 20
	// ways is the number of slots in which one key may be kept.
	ways = 4
	// buckets is the number of invalidation epochs kept. Keys that share a bucket are invalidated together.
	buckets = 1 << 12
)

// Key identifies a bag.
type Key struct {
	// Engine tells apart the engines that share a cache, since their stores and hosts may differ.
	Engine uint64
	// Site identifies the expression; Name and Key are the first two arguments of cached-bag.
	Site, Name, Key string
}

// Timestamp is a cache's state when a decision starts, before that has read anything.
type Timestamp struct {
	// Time counts from the making of the cache.
	Time  time.Duration
	epoch uint64
}

// Inputs is what a value depends on.
type Inputs struct {
	// Reads is the part of the store.
	Reads itql.Footprint
	// Since is a time before the oldest input was read from the host.
	Since time.Duration
	// nested is set if other cached bags are among the inputs. Any invalidation then counts.
	nested bool
}

// AddBag adds a cached bag that has the given inputs.
func (in *Inputs) AddBag(bag Inputs) {
	in.Reads.Merge(bag.Reads)
	in.Since, in.nested = min(in.Since, bag.Since), true
}

// Entry is a cached bag. It does not change once it is in the cache.
type Entry struct {
	Key    Key
	Values []string
	Inputs Inputs
	// Stamp is that of Inputs.Reads in the snapshot that was read. It is for the caller to compare.
	Stamp uint64

	hash, epoch           uint64
	nameBucket, keyBucket uint16
	bytes                 int64
}

// Cache holds bags. It is safe for concurrent use.
type Cache struct {
	seed     maphash.Seed
	slots    []atomic.Pointer[Entry]
	expiry   time.Duration
	start    time.Time
	maxBytes int64
	// epoch counts invalidations. Each of the others is the epoch of the latest one of its kind.
	epoch, cleared atomic.Uint64
	invalidated    [buckets]atomic.Uint64
	invalidating   sync.Mutex
	bytes          atomic.Int64
}

// New returns a cache of at most the given number of entries. Zero stands for a default.
func New(entries int, expiry time.Duration) *Cache {
	entries = min(max(cmp.Or(entries, defaultEntries), 0), maxEntries)
	return &Cache{
		seed:     maphash.MakeSeed(),
		slots:    make([]atomic.Pointer[Entry], entries),
		expiry:   cmp.Or(expiry, defaultExpiry),
		start:    time.Now(),
		maxBytes: max(int64(entries)*bytesPerEntry, minBytes),
	}
}

// Now returns the cache's present time and epoch.
func (c *Cache) Now() Timestamp { return Timestamp{time.Since(c.start), c.epoch.Load()} }

func (c *Cache) nameBucket(name string) uint16 {
	return uint16(maphash.String(c.seed, name) % (buckets / 2))
}

func (c *Cache) keyBucket(name, key string) uint16 {
	return uint16(buckets/2 + maphash.Comparable(c.seed, [2]string{name, key})%(buckets/2))
}

// Get returns the entry under key, unless it has been invalidated or had expired by now.
func (c *Cache) Get(key Key, now Timestamp) *Entry {
	hash := maphash.Comparable(c.seed, key)
	for way := range min(ways, len(c.slots)) {
		if e := c.slot(hash, way).Load(); e != nil && e.hash == hash && e.Key == key && c.fresh(e, now) {
			return e
		}
	}
	return nil
}

func (c *Cache) slot(hash uint64, way int) *atomic.Pointer[Entry] {
	return &c.slots[(hash%uint64(len(c.slots))+uint64(way))%uint64(len(c.slots))]
}

func (c *Cache) fresh(e *Entry, now Timestamp) bool {
	latest := max(c.cleared.Load(), c.invalidated[e.nameBucket].Load(), c.invalidated[e.keyBucket].Load())
	if e.Inputs.nested {
		latest = max(latest, c.epoch.Load())
	}
	return latest <= e.epoch && now.Time-e.Inputs.Since < c.expiry
}

// Put keeps an entry if there is room for it. The entry was computed by a decision that began at
// start, so an invalidation since then makes it stale on arrival.
func (c *Cache) Put(e *Entry, start Timestamp) {
	if len(c.slots) == 0 || c.expiry < 0 {
		return
	}
	const stringHeader = 16
	e.hash, e.epoch = maphash.Comparable(c.seed, e.Key), start.epoch
	e.nameBucket, e.keyBucket = c.nameBucket(e.Key.Name), c.keyBucket(e.Key.Name, e.Key.Key)
	e.bytes = int64(len(e.Key.Name) + len(e.Key.Key))
	for _, value := range e.Values {
		e.bytes += int64(stringHeader + len(value))
	}
	// The victim goes even if the entry does not fit, so that a full cache makes room in time.
	slot := c.victim(e)
	c.release(slot.Swap(nil))
	if c.bytes.Add(e.bytes) > c.maxBytes {
		c.release(e)
		return
	}
	// A string may be a small part of a request or of a store's memory, and must not keep it alive.
	e.Key.Name, e.Key.Key = strings.Clone(e.Key.Name), strings.Clone(e.Key.Key)
	for i, value := range e.Values {
		e.Values[i] = strings.Clone(value)
	}
	c.release(slot.Swap(e))
}

// victim returns the slot that holds the same key, or else an empty one, or else the oldest.
func (c *Cache) victim(e *Entry) *atomic.Pointer[Entry] {
	best, oldest := c.slot(e.hash, 0), time.Duration(1<<63-1)
	for way := range ways {
		slot := c.slot(e.hash, way)
		switch held := slot.Load(); {
		case held == nil:
			best, oldest = slot, -1
		case held.Key == e.Key:
			return slot
		case held.Inputs.Since < oldest:
			best, oldest = slot, held.Inputs.Since
		}
	}
	return best
}

func (c *Cache) release(e *Entry) {
	if e != nil {
		c.bytes.Add(-e.bytes)
	}
}

// Invalidate makes stale the bags under a name and the given keys, or under any key if none is given.
func (c *Cache) Invalidate(name string, keys ...string) {
	if len(keys) == 0 {
		c.advance(&c.invalidated[c.nameBucket(name)])
	}
	for _, key := range keys {
		c.advance(&c.invalidated[c.keyBucket(name, key)])
	}
}

// Clear makes every bag stale.
func (c *Cache) Clear() { c.advance(&c.cleared) }

// advance starts a new epoch, and records it in the bucket. The bucket is written first, so that a decision which
// starts in the new epoch cannot build on a bag that is stale.
func (c *Cache) advance(bucket *atomic.Uint64) {
	c.invalidating.Lock()
	defer c.invalidating.Unlock()
	bucket.Store(c.epoch.Load() + 1)
	c.epoch.Add(1)
}
