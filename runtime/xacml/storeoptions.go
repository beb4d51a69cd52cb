package xacml

import (
	"database/sql"
	"time"

	"github.com/xacmlc/xacmlc/runtime/internal/bagcache"
)

// WithSQL names a database for query:sql, whose first argument is that name. Policies choose
// the statements, so connect with an account that can only read.
func WithSQL(name string, db *sql.DB) Option {
	return func(c *Config) {
		if c.Databases == nil {
			c.Databases = map[string]*sql.DB{}
		}
		c.Databases[name] = db
	}
}

// WithBagCache supplies the cache of cached-bag. Without it, an engine whose policy uses
// cached-bag makes one of its own, with the default size and expiry.
func WithBagCache(cache *BagCache) Option {
	return func(c *Config) { c.BagCache = cache }
}

// BagCache holds the results of cached-bag. It notices writes to the permission store by itself.
// What a bag took from the host stays until it expires or is invalidated.
//
// A BagCache is made by [NewBagCache] and is safe for concurrent use. Engines may share one:
// they share its room and its invalidations, and never each other's bags.
type BagCache bagcache.Cache

// NewBagCache returns a cache that holds at most the given number of bags, each for at most the
// given time. Zero stands for the default, 16,384 bags or one minute. With a negative size or
// time, nothing is cached.
func NewBagCache(bags int, expiry time.Duration) *BagCache {
	return (*BagCache)(bagcache.New(bags, expiry))
}

// Invalidate drops the bags under a cache name and the given keys, or under every key if none is
// given. Call it after the host's data has changed: no decision that starts once it has returned
// sees the old bags.
func (c *BagCache) Invalidate(name string, keys ...string) {
	(*bagcache.Cache)(c).Invalidate(name, keys...)
}

// Clear drops every bag, with the same promise as [BagCache.Invalidate].
func (c *BagCache) Clear() { (*bagcache.Cache)(c).Clear() }
