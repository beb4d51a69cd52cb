// Package cache keeps compiled forms of text that arrives with requests, within a fixed budget.
package cache

import "sync"

const (
	// budget is roughly the most bytes that one cache holds.
	budget = 32 << 20
	// overhead is what an entry costs beyond its stated size.
	overhead = 1 << 10
)

// Cache is a map that forgets arbitrary entries when it is full. Its zero value is empty, and it is
// safe for concurrent use.
type Cache[K comparable, V any] struct {
	mu      sync.RWMutex
	entries map[K]entry[V]
	size    int
}

type entry[V any] struct {
	value V
	size  int
}

// Get returns the value of a key, if the cache still has it.
func (c *Cache[K, V]) Get(key K) (V, bool) {
	c.mu.RLock()
	defer c.mu.RUnlock()
	e, ok := c.entries[key]
	return e.value, ok
}

// Put adds a value that takes about size bytes, unless it alone would fill the cache.
func (c *Cache[K, V]) Put(key K, value V, size int) {
	size += overhead
	c.mu.Lock()
	defer c.mu.Unlock()
	if _, known := c.entries[key]; known || size > budget {
		return
	}
	for victim, e := range c.entries {
		if c.size+size <= budget {
			break
		}
		delete(c.entries, victim)
		c.size -= e.size
	}
	if c.entries == nil {
		c.entries = map[K]entry[V]{}
	}
	c.entries[key] = entry[V]{value, size}
	c.size += size
}
