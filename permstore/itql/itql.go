// Package itql runs one-column ITQL selects on a permission store. It is the engine of the policy
// function query:itql.
//
//	select $creator from <local:///topazproject#filter:graph=ri>
//	where $r <dc:creator> $creator
//	  and ($r <mulgara:is> <?>
//	    or trans($r <topaz:propagate-permissions-to> <?> in <local:///topazproject#filter:graph=pp>));
//
// Names and literals are compared by their text alone. docs/store-functions.md has the grammar.
//
// A query runs in the fastest of three ways that fits it: an inline look-up, a traversal, or the general plan.
package itql

import (
	"fmt"
	"slices"
	"strings"
	"sync"

	"github.com/xacmlc/xacmlc/permstore"
	"github.com/xacmlc/xacmlc/permstore/internal/index"
)

// maxWork bounds the triples that one query may visit and the patterns that it may try.
const maxWork = 1 << 23

var errTooMuchWork = fmt.Errorf("the query takes more than %d steps", maxWork)

// Query is a parsed and planned select. It is safe for concurrent use, with any stores.
type Query struct {
	placeholders int
	plan         *plan
	// traversal does the plan's work faster, if the query has the shape for it.
	traversal *traversal
	// reads is the footprint of the patterns whose graph is a constant.
	reads Footprint
	// answers keeps the rows of a query without placeholders, under the stamp of what it reads.
	answers versionCache[Rows]
}

// Parse reads a query. Its error has a method Offset() int, which gives the place of the fault
// in bytes from the start of the text.
func Parse(text string) (*Query, error) {
	parsed, err := parse(text)
	if err != nil {
		return nil, err
	}
	q := &Query{placeholders: parsed.placeholders, plan: newPlan(parsed)}
	q.traversal = newTraversal(q.plan)
	for _, c := range q.plan.patterns {
		if c.graph.constant() {
			q.reads.addPattern(c, nil)
		}
	}
	return q, nil
}

// CheckValues reports an error unless count is the number of the query's placeholders.
func (q *Query) CheckValues(count int) error {
	if count != q.placeholders {
		return fmt.Errorf("the query needs %d value(s), one for each placeholder, and is given %d", q.placeholders, count)
	}
	return nil
}

// Rows is the answer to a query: distinct texts, in byte order.
type Rows struct {
	// Three words let the compiler keep Rows in registers. The only row is in one, and all is
	// then singleRow.
	one string
	all *[]string
}

var singleRow = new([]string)

func single(row string) Rows { return Rows{row, singleRow} }

// Single returns the only row, and reports whether there is exactly one.
func (r Rows) Single() (string, bool) { return r.one, r.all == singleRow }

// Several returns the rows if there are two or more, and otherwise nil. They must not be changed,
// nor used after [Reader.Release].
func (r Rows) Several() *[]string {
	if r.all == singleRow {
		return nil
	}
	return r.all
}

// Slice returns a copy of the rows.
func (r Rows) Slice() []string {
	switch r.all {
	case nil:
		return nil
	case singleRow:
		return []string{r.one}
	}
	return slices.Clone(*r.all)
}

// Reader runs queries on one snapshot, which Open of its View chooses. It is a small value meant
// for the stack of one goroutine. Once warm, a query takes no lock and allocates nothing.
type Reader struct {
	View   permstore.View
	pooled *arena
}

// arena holds the answers of several rows that a reader has returned.
type arena struct {
	rows    []string
	answers [][]string
}

// maxPooledRows keeps one huge answer from holding its memory for good.
const maxPooledRows = 1 << 16

var arenas = sync.Pool{New: func() any { return new(arena) }}

// Release gives back the memory of the rows that the reader has returned.
func (r *Reader) Release() {
	if r.pooled != nil {
		r.pooled.release()
		r.pooled = nil
	}
}

func (a *arena) release() {
	if cap(a.rows) <= maxPooledRows {
		clear(a.rows)
		clear(a.answers)
		a.rows, a.answers = a.rows[:0], a.answers[:0]
		arenas.Put(a)
	}
}

func (r *Reader) core() *index.View { return (*index.View)(&r.View) }

// Expect prefetches two values that queries are about to use. Call it straight after Open. It changes no answer, and
// speeds up a store that is too large for the processor's caches.
func (r *Reader) Expect(first, second string) { r.core().Prefetch(first, second) }

// Select runs a query with a value for each placeholder, in the order of the text. A value is only
// ever compared: it is not parsed, and a prefix in it is not expanded.
func (r *Reader) Select(q *Query, values ...string) (Rows, error) {
	switch {
	case len(values) != q.placeholders:
		return Rows{}, q.CheckValues(len(values))
	case len(values) == 0:
		return r.selectCached(q)
	case q.traversal == nil:
		return q.plan.run(r, values)
	}
	view := r.core()
	rt := q.traversal.resolved.get(view.Snapshot().Vocabulary())
	if rt == nil {
		rt = q.traversal.resolve(view.Snapshot())
	}
	if rt.inlineLookup != nil {
		if rows, ok := rt.inlineLookup.run(view, values); ok {
			return rows, nil
		}
	}
	return q.traversal.run(r, rt, values)
}

// selectCached answers a query without placeholders, and runs it only if what it reads has changed.
func (r *Reader) selectCached(q *Query) (Rows, error) {
	stamp := q.reads.Stamp(&r.View)
	if rows := q.answers.get(stamp); rows != nil {
		return *rows, nil
	}
	rows, err := q.plan.run(r, nil)
	if err != nil {
		return Rows{}, err
	}
	// Copies, so that the answer keeps neither the reader's memory nor pages of the index.
	rows.one = strings.Clone(rows.one)
	limit := maxVersions
	if rows.Several() != nil {
		all := rows.Slice()
		for i, row := range all {
			all[i] = strings.Clone(row)
		}
		// Most cached answers are out of date, so a query keeps fewer of them the larger they are.
		rows.all, limit = &all, min(limit, 2+maxPooledRows/len(all))
	}
	q.answers.put(stamp, rows, limit)
	return rows, nil
}

// collect returns, as sorted rows, the texts of the ids and the texts that the store lacks.
func (r *Reader) collect(ids *index.Set, unknown []string) Rows {
	snapshot := r.core().Snapshot()
	switch count := ids.Len() + len(unknown); {
	case count == 0:
		return Rows{}
	case count == 1 && len(unknown) == 1:
		return single(unknown[0])
	case count == 1:
		return single(snapshot.Name(ids.At(0)))
	}
	if r.pooled == nil {
		r.pooled = arenas.Get().(*arena)
	}
	a := r.pooled
	start := len(a.rows)
	a.rows = append(a.rows, unknown...)
	for i := range ids.Len() {
		a.rows = append(a.rows, snapshot.Name(ids.At(i)))
	}
	slices.Sort(a.rows[start:])
	a.answers = append(a.answers, slices.Clip(a.rows[start:]))
	return Rows{all: &a.answers[len(a.answers)-1]}
}
