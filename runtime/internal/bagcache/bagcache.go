// Package bagcache is the bounded table behind cached-bag. A hit takes no lock and writes nothing.
package bagcache

import (
	"hash/maphash"
	"slices"
	"strings"
	"sync/atomic"
	"time"
)

// The defaults and limits of a cache.
const (
	DefaultEntries = 1 << 14
	DefaultExpiry  = time.Minute
	maxEntries     = 1 << 24
	// bytesPerEntry is the average size allowed for, and minBytes the budget of a small cache.
	bytesPerEntry = 4 << 10
	minBytes      = 1 << 20
	// ways is the number of slots in which one key may be kept.
	ways = 4
	// marks is the number of invalidation times kept. Keys that share one are invalidated together.
	marks = 1 << 12
)

// Key identifies a bag.
type Key struct {
	// Engine tells apart the engines that share a cache, since their stores and hosts may differ.
	Engine uint64
	// Site identifies the expression; Name and Key are the first two arguments of cached-bag.
	Site, Name, Key string
}

// Basis is what a value rests on. The value is good while none of it changes.
type Basis struct {
	// Epoch is the cache's epoch, and Since its time, from before the value's inputs were read.
	Epoch uint64
	Since time.Duration
	// Marks lists the invalidations that make the value stale, in order.
	Marks []uint16
}

// Add makes b rest on other as well.
func (b *Basis) Add(other Basis) {
	b.Epoch, b.Since = min(b.Epoch, other.Epoch), min(b.Since, other.Since)
	for _, mark := range other.Marks {
		if i, found := slices.BinarySearch(b.Marks, mark); !found {
			b.Marks = slices.Insert(b.Marks, i, mark)
		}
	}
}

// Entry is a cached bag. It does not change once it is in the cache.
type Entry struct {
	Key    Key
	Values []string
	Basis  Basis
	hash   uint64
	bytes  int64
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
	invalidated    [marks]atomic.Uint64
	bytes          atomic.Int64
}

// New returns a cache of at most the given number of entries. Zero stands for a default.
func New(entries int, expiry time.Duration) *Cache {
	if entries == 0 {
		entries = DefaultEntries
	}
	if expiry == 0 {
		expiry = DefaultExpiry
	}
	entries = min(max(entries, 0), maxEntries)
	return &Cache{
		seed:     maphash.MakeSeed(),
		slots:    make([]atomic.Pointer[Entry], entries),
		expiry:   expiry,
		start:    time.Now(),
		maxBytes: max(int64(entries)*bytesPerEntry, minBytes),
	}
}

// Now returns the basis of a value whose inputs are about to be read.
func (c *Cache) Now() Basis {
	return Basis{Epoch: c.epoch.Load(), Since: time.Since(c.start)}
}

// Marks returns the invalidations that concern a key: that of its name and its own.
func (c *Cache) Marks(name, key string) []uint16 {
	return []uint16{c.nameMark(name), c.keyMark(name, key)}
}

func (c *Cache) nameMark(name string) uint16 {
	return uint16(maphash.String(c.seed, name) % (marks / 2))
}

func (c *Cache) keyMark(name, key string) uint16 {
	return uint16(marks/2 + maphash.Comparable(c.seed, [2]string{name, key})%(marks/2))
}

// Get returns the entry under key, unless it has been invalidated or had expired at the time now.
func (c *Cache) Get(key Key, now time.Duration) *Entry {
	hash := maphash.Comparable(c.seed, key)
	for way := range min(ways, len(c.slots)) {
		if e := c.slot(hash, way).Load(); e != nil && e.hash == hash && e.Key == key && c.fresh(e, now) {
			return e
		}
	}
	return nil
}

func (c *Cache) slot(hash uint64, way int) *atomic.Pointer[Entry] {
	return &c.slots[(hash>>1+uint64(way))%uint64(len(c.slots))]
}

func (c *Cache) fresh(e *Entry, now time.Duration) bool {
	if now-e.Basis.Since >= c.expiry || c.cleared.Load() > e.Basis.Epoch {
		return false
	}
	for _, mark := range e.Basis.Marks {
		if c.invalidated[mark].Load() > e.Basis.Epoch {
			return false
		}
	}
	return true
}

// Put keeps an entry, which from then on belongs to the cache, if there is room for it.
func (c *Cache) Put(e *Entry) {
	if len(c.slots) == 0 {
		return
	}
	const stringHeader = 16
	e.hash = maphash.Comparable(c.seed, e.Key)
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
		case held.Basis.Since < oldest:
			best, oldest = slot, held.Basis.Since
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
		c.advance(&c.invalidated[c.nameMark(name)])
	}
	for _, key := range keys {
		c.advance(&c.invalidated[c.keyMark(name, key)])
	}
}

// Clear makes every bag stale.
func (c *Cache) Clear() { c.advance(&c.cleared) }

// advance starts a new epoch and raises mark to it. A bag that is being computed has an earlier
// epoch, so it is stale when it arrives.
func (c *Cache) advance(mark *atomic.Uint64) {
	epoch := c.epoch.Add(1)
	for old := mark.Load(); old < epoch && !mark.CompareAndSwap(old, epoch); {
		old = mark.Load()
	}
}
