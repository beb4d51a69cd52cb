package impl

import (
	"fmt"
	"hash/maphash"
	"strings"
	"sync/atomic"

	"github.com/xacmlc/xacmlc/permstore/itql"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

// ITQL is a constant query, which parses itself on first use.
type ITQL struct {
	Text   string
	parsed atomic.Pointer[itql.Query]
}

// Parse returns the parsed query.
func (q *ITQL) Parse() (*itql.Query, error) {
	if query := q.parsed.Load(); query != nil {
		return query, nil
	}
	query, err := itql.Parse(q.Text)
	q.parsed.Store(query)
	return query, err
}

// SelectITQL is query:itql with a constant query. Its first argument is ignored.
// A bag of several rows is good until the decision ends.
func SelectITQL(c *Context, _ string, q *ITQL, values ...string) xacml.Bag[string] {
	query := q.parsed.Load()
	if query == nil {
		var err error
		if query, err = q.Parse(); err != nil {
			c.fault(fmt.Errorf("query:itql: %w", err))
		}
	}
	if !c.enterStore() {
		return xacml.Bag[string]{}
	}
	if c.env.store.cache != nil {
		c.store.inputs.Reads.AddQuery(query, values...)
	}
	rows, err := c.store.reader.Select(query, values...)
	if err != nil {
		c.fault(fmt.Errorf("query:itql: %w", err))
	}
	if row, ok := rows.Single(); ok {
		return xacml.One(row)
	}
	if several := rows.Several(); several != nil {
		return xacml.BagFrom(several)
	}
	return xacml.Bag[string]{}
}

// QueryITQL is query:itql with a query that is known only during the decision.
func QueryITQL(c *Context, service, query string, values ...string) xacml.Bag[string] {
	if c.Failed() {
		return xacml.Bag[string]{}
	}
	return SelectITQL(c, service, recentITQL(query), values...)
}

// recentQueries keeps some of the queries that were met during decisions, by the hash of their text.
var (
	recentQueries [256]atomic.Pointer[ITQL]
	querySeed     = maphash.MakeSeed()
)

// maxRecentQueryBytes bounds the text of a query that is kept.
const maxRecentQueryBytes = 8 << 10

func recentITQL(text string) *ITQL {
	if len(text) > maxRecentQueryBytes {
		return &ITQL{Text: text}
	}
	slot := &recentQueries[maphash.String(querySeed, text)%uint64(len(recentQueries))]
	q := slot.Load()
	if q == nil || q.Text != text {
		q = &ITQL{Text: strings.Clone(text)}
		slot.Store(q)
	}
	return q
}
