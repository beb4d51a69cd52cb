package impl

import (
	"errors"
	"fmt"
	"strings"
	"sync/atomic"

	"github.com/xacmlc/xacmlc/permstore"
	"github.com/xacmlc/xacmlc/permstore/itql"
	"github.com/xacmlc/xacmlc/runtime/internal/bagcache"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

// AmbraPrefix starts the identifier of each store function.
const AmbraPrefix = "urn:topazproject:names:tc:xacml:1.0:function:"

const (
	isGrantedID = AmbraPrefix + "is-granted"
	isRevokedID = AmbraPrefix + "is-revoked"
	queryITQLID = AmbraPrefix + "query:itql"
	querySQLID  = AmbraPrefix + "query:sql"
	cachedBagID = AmbraPrefix + "cached-bag"
)

// storeEnv is what the store functions keep for the life of an engine.
type storeEnv struct {
	// cache is nil unless the policy uses cached-bag. The engine's number is part of each key.
	cache  *bagcache.Cache
	engine uint64
}

var engines atomic.Uint64

// init checks that the configuration serves the functions that the policy uses.
func (e *storeEnv) init(config *xacml.Config, uses []string) error {
	var errs []error
	var readers []string
	for _, id := range uses {
		switch id {
		case isGrantedID, isRevokedID, queryITQLID:
			readers = append(readers, id[len(AmbraPrefix):])
		case cachedBagID:
			e.cache, e.engine = (*bagcache.Cache)(config.BagCache), engines.Add(1)
			if e.cache == nil {
				e.cache = bagcache.New(0, 0)
			}
		case querySQLID:
			if len(config.Databases) == 0 {
				errs = append(errs, errors.New("the policy calls query:sql: supply a database with xacml.WithSQL"))
			}
		default:
			// Uses also has "sql:NAME" for each database that the policy names.
			if database, ok := strings.CutPrefix(id, "sql:"); ok && config.Databases[database] == nil {
				errs = append(errs, noDatabase(database))
			}
		}
	}
	if readers != nil && config.Store == nil {
		errs = append(errs, fmt.Errorf("the policy calls %s: supply a permission store with xacml.WithStore", strings.Join(readers, ", ")))
	}
	return errors.Join(errs...)
}

// storeState is what the store functions keep for one decision.
type storeState struct {
	open   bool
	reader itql.Reader
	// expected holds the names given to ExpectNames.
	expected [2]string
	// start and inputs serve cached-bag, and are kept only if the policy uses it.
	start  bagcache.Timestamp
	inputs bagcache.Inputs
}

// begin is called once before the decision reads anything.
func (s *storeState) begin(e *storeEnv) {
	if e.cache != nil {
		s.beginCaching(e.cache)
	}
}

// end is called once when the decision is over.
func (s *storeState) end() { s.reader.Release() }

// ExpectNames names the two attributes that the store functions are likely to look up, so that they are prefetched
// together. In a large store the decision then waits for memory once, and not for each in turn.
func (c *Context) ExpectNames(first, second xacml.Bag[string]) {
	c.store.expected[0], c.store.expected[1] = Sole(first), Sole(second)
}

// enterStore reports whether the store may be read, and pins the decision's snapshot on first use.
func (c *Context) enterStore() bool { return !c.Failed() && (c.store.open || c.openStore()) }

// openStore aborts the decision if the store is unavailable: without its revokes, and with nobody
// an administrator, a store must never pass for an empty one.
func (c *Context) openStore() bool {
	if err := c.store.reader.View.Open(c.Ctx(), c.env.config.Store); err != nil {
		c.abort(err)
		return false
	}
	c.store.open = true
	if names := &c.store.expected; names[0] != "" && names[1] != "" {
		c.store.reader.Expect(names[0], names[1])
	}
	return true
}

// textOf is Value.String, quicker for the usual types.
func textOf(v xacml.Value) string {
	if text := v.Text(); text != "" {
		return text
	}
	return v.String()
}

// IsGranted is is-granted, whose first argument is ignored.
func IsGranted(c *Context, _, resource, permission, subject string) bool {
	return c.enterTable(permstore.GrantsGraph) &&
		c.store.reader.View.IsGranted(resource, permission, subject)
}

// IsRevoked is is-revoked, whose first argument is ignored.
func IsRevoked(c *Context, _, resource, permission, subject string) bool {
	return c.enterTable(permstore.RevokesGraph) &&
		c.store.reader.View.IsRevoked(resource, permission, subject)
}

// enterTable is enterStore for a check of the grants or the revokes.
func (c *Context) enterTable(graph string) bool {
	if c.env.store.cache != nil {
		reads := &c.store.inputs.Reads
		reads.Add(graph, "")
		reads.Merge(hierarchies)
	}
	return c.enterStore()
}

// hierarchies is what a check reads besides its table.
var hierarchies = func() (reads itql.Footprint) {
	for _, predicate := range []string{permstore.Implies, permstore.PropagatesTo, permstore.MemberOf} {
		reads.Add(permstore.PPGraph, predicate)
	}
	return reads
}()

// ProveStoreCall returns the triples behind a call that has been evaluated without a failure in
// this decision, from the same snapshot: those of each row of query:itql, or those of the row
// "true" if is-granted or is-revoked holds. For any other function it returns nothing.
func ProveStoreCall(c *Context, id string, args ...xacml.Value) ([]itql.Proof, error) {
	if !c.store.open {
		return nil, nil
	}
	reader, texts := &c.store.reader, make([]string, len(args))
	for i, arg := range args {
		texts[i] = textOf(arg)
	}
	var triples []permstore.Triple
	switch id {
	case isGrantedID:
		triples = reader.View.ProveGranted(texts[1], texts[2], texts[3])
	case isRevokedID:
		triples = reader.View.ProveRevoked(texts[1], texts[2], texts[3])
	case queryITQLID:
		query, err := recentITQL(texts[1]).Parse()
		if err != nil {
			return nil, err
		}
		return reader.Prove(query, texts[2:]...)
	}
	if triples == nil {
		return nil, nil
	}
	return []itql.Proof{{Row: "true", Triples: triples}}, nil
}
