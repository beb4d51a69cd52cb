package impl

import (
	"strings"

	"github.com/xacmlc/xacmlc/runtime/internal/bagcache"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

// SelfContained is a prefix of the site given to [CachedBag]. It says that the bag's expression uses no variable
// which reads the store or the host.
const SelfContained = "="

// CachedBag is cached-bag. The site is a digest of the expression that bag evaluates, so that two
// expressions under one name never see each other's values.
//
// A variable may have been evaluated before bag is called. So unless the site is [SelfContained],
// the bag is taken to depend on all that the decision has read so far.
func CachedBag(c *Context, site string, name, key xacml.Value, bag func() xacml.Bag[string]) xacml.Bag[string] {
	cache, s := c.env.store.cache, &c.store
	if c.Failed() {
		return xacml.Bag[string]{}
	}
	if cache == nil {
		return bag()
	}
	id := bagcache.Key{Engine: c.env.store.engine, Site: site, Name: textOf(name), Key: textOf(key)}
	if e := cache.Get(id, s.start); e != nil {
		stamp := c.stampOf(&e.Inputs)
		if c.Failed() {
			return xacml.Bag[string]{}
		}
		if stamp == e.Stamp {
			s.inputs.AddBag(e.Inputs)
			return xacml.BagFrom(&e.Values)
		}
	}
	outer := s.inputs
	if strings.HasPrefix(site, SelfContained) {
		s.inputs = bagcache.Inputs{Since: s.start.Time}
	}
	values := bag()
	inputs := s.inputs
	s.inputs = outer
	s.inputs.AddBag(inputs)
	if stamp := c.stampOf(&inputs); !c.Failed() {
		cache.Put(&bagcache.Entry{Key: id, Values: values.Slice(), Inputs: inputs, Stamp: stamp}, s.start)
	}
	return values
}

func (s *storeState) beginCaching(cache *bagcache.Cache) {
	s.start = cache.Now()
	s.inputs.Since = s.start.Time
}

// stampOf returns the stamp, in this decision's snapshot, of what the inputs take from the store.
func (c *Context) stampOf(inputs *bagcache.Inputs) uint64 {
	if inputs.Reads.Empty() || !c.enterStore() {
		return 0
	}
	return inputs.Reads.Stamp(&c.store.reader.View)
}
