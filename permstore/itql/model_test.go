package itql

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/xacmlc/xacmlc/permstore"
)

// solutions and formula are the textbook meaning of a query: sets of bindings, joined bottom up.
type solutions []map[string]string

type formula struct {
	text  string
	solve func(triples []permstore.Triple) solutions
}

func join(left, right solutions) (joined solutions) {
	for _, a := range left {
	pairs:
		for _, b := range right {
			for name, value := range b {
				if other, bound := a[name]; bound && other != value {
					continue pairs
				}
			}
			both := maps.Clone(a)
			maps.Copy(both, b)
			joined = append(joined, both)
		}
	}
	return joined
}

// unify returns the one solution, if any, that makes each term equal to the text after it.
func unify(pairs ...string) solutions {
	result := solutions{{}}
	for pair := range slices.Chunk(pairs, 2) {
		if strings.HasPrefix(pair[0], "$") {
			result = join(result, solutions{{pair[0]: pair[1]}})
		} else if pair[0] != pair[1] {
			return nil
		}
	}
	return result
}

func closure(triples []permstore.Triple) []permstore.Triple {
	all := slices.Clone(triples)
	for i := 0; i < len(all); i++ {
		for _, next := range triples {
			path := all[i]
			if next.Graph == path.Graph && next.Predicate == path.Predicate && next.Subject == path.Object {
				if path.Object = next.Object; !slices.Contains(all, path) {
					all = append(all, path)
				}
			}
		}
	}
	return all
}

var (
	modelGraphs     = []string{"g:1", "g:1", "g:1", permstore.PPGraph, permstore.GrantsGraph}
	modelPredicates = []string{"p:1", "p:1", "p:2", permstore.PropagatesTo}
)

// maker makes random queries, and the values of their placeholders.
type maker struct {
	*rand.Rand
	nodes  int
	values []string
}

func (m *maker) pick(from ...string) string { return from[m.IntN(len(from))] }

func (m *maker) node() string { return fmt.Sprint("n:", m.IntN(m.nodes)) }

func (m *maker) value() string {
	return m.pick(m.node(), m.node(), m.node(), m.node(), "n:absent", "p:1")
}

func (m *maker) triple() permstore.Triple {
	return permstore.Triple{Graph: m.pick(modelGraphs...), Subject: m.node(), Predicate: m.pick(modelPredicates...), Object: m.node()}
}

// write spells a term, and makes it a placeholder one time in n.
func (m *maker) write(term string, n int) string {
	switch {
	case strings.HasPrefix(term, "$"):
		return term
	case m.IntN(n) == 0:
		m.values = append(m.values, term)
		return "<?>"
	}
	return "<" + term + ">"
}

func (m *maker) is(variable, value string) formula {
	return formula{variable + " <mulgara:is> " + m.write(value, 2), func([]permstore.Triple) solutions { return unify(variable, value) }}
}

func (m *maker) pattern(subject, predicate, object string, trans bool) formula {
	return m.patternIn(m.pick(modelGraphs...), subject, predicate, object, trans)
}

func (m *maker) patternIn(graph, subject, predicate, object string, trans bool) formula {
	text := fmt.Sprint(m.write(subject, 2), " ", m.write(predicate, 20), " ", m.write(object, 2), " in ", m.write(graph, 20))
	if trans {
		text = "trans(" + text + ")"
	}
	return formula{text, func(triples []permstore.Triple) (found solutions) {
		if trans {
			triples = closure(triples)
		}
		for _, t := range triples {
			found = append(found, unify(graph, t.Graph, subject, t.Subject, predicate, t.Predicate, object, t.Object)...)
		}
		return found
	}}
}

func (m *maker) edge(a, b string, trans bool) formula {
	if m.IntN(2) == 0 {
		a, b = b, a
	}
	return m.pattern(a, m.pick(modelPredicates...), b, trans)
}

func and(a, b formula) formula {
	return formula{"(" + a.text + " and " + b.text + ")", func(t []permstore.Triple) solutions { return join(a.solve(t), b.solve(t)) }}
}

func or(a, b formula) formula {
	return formula{"(" + a.text + " or " + b.text + ")", func(t []permstore.Triple) solutions { return append(a.solve(t), b.solve(t)...) }}
}

func (m *maker) arbitrary(depth int) formula {
	end := func() string { return m.pick("$x", "$x", "$y", "$z", m.value(), m.value()) }
	switch n := m.IntN(8); {
	case depth > 0 && n < 4:
		return and(m.arbitrary(depth-1), m.arbitrary(depth-1))
	case depth > 0 && n < 6:
		return or(m.arbitrary(depth-1), m.arbitrary(depth-1))
	}
	switch m.IntN(6) {
	case 0:
		return m.is(m.pick("$x", "$y"), m.value())
	case 1:
		return m.pattern(end(), m.pick("$x", "$z"), end(), false)
	}
	return m.edge(end(), end(), m.IntN(3) == 0)
}

func (m *maker) some(one func() formula) formula {
	f := one()
	for m.IntN(2) == 0 {
		f = or(f, one())
	}
	return f
}

// walkLike makes a query of the shape of a traversal, or nearly.
func (m *maker) walkLike() formula {
	node, start := m.pick("$x", "$y"), m.value()
	sources := m.some(func() formula {
		value := m.pick(start, start, m.value())
		if m.IntN(3) == 0 {
			return m.is(node, value)
		}
		return m.edge(node, value, m.IntN(3) > 0)
	})
	if m.IntN(4) == 0 {
		return sources
	}
	far := "$x"
	if node == far {
		far = m.value()
	}
	return and(sources, m.some(func() formula {
		if m.IntN(12) == 0 {
			return m.arbitrary(0)
		}
		return m.edge(node, far, false)
	}))
}

// inherited makes a query about a node and all that propagates to it, which an inline look-up may answer.
func (m *maker) inherited() formula {
	node, start := m.pick("$x", "$y"), m.value()
	sources := or(m.is(node, start), m.patternIn(permstore.PPGraph, node, permstore.PropagatesTo, m.pick(start, start, start, m.value()), true))
	return and(sources, m.some(func() formula {
		far := "$x"
		if node == far {
			far = m.value()
		}
		return m.pattern(node, m.pick(modelPredicates...), far, false)
	}))
}

type trial struct {
	formula
	query  *Query
	values []string
}

func (tr trial) rows(triples []permstore.Triple) (rows []string) {
	for _, solution := range tr.solve(triples) {
		rows = append(rows, solution["$x"])
	}
	slices.Sort(rows)
	return slices.Compact(rows)
}

func TestQueriesMeanWhatTheTextbookSays(t *testing.T) {
	var walks, answered int
	for seed := range uint64(40) {
		m := &maker{Rand: rand.New(rand.NewPCG(seed, 1)), nodes: 3 + int(seed%6)}
		shapes := []func() formula{m.walkLike, m.inherited, func() formula { return m.arbitrary(2) }}
		var trials []trial
		for len(trials) < 60 {
			m.values = nil
			f := shapes[len(trials)%len(shapes)]()
			q, err := Parse("select $x where " + f.text)
			if err != nil {
				require.ErrorContains(t, err, "$x must occur")
				continue
			}
			trials = append(trials, trial{f, q, m.values})
		}
		// The same queries serve two stores in turn, while those change.
		stores := []*permstore.Store{permstore.New(), permstore.New()}
		for round := range 8 {
			store := stores[round%2]
			triples := churn(t, m, store)
			reader := open(t, store)
			for _, tr := range trials {
				want, about := tr.rows(triples), fmt.Sprint(seed, " ", tr.text, " ", tr.values)
				rows, err := reader.Select(tr.query, tr.values...)
				require.NoError(t, err, about)
				require.Equal(t, want, rows.Slice(), about)
				rows, err = tr.query.plan.run(reader, tr.values)
				require.NoError(t, err, about)
				require.Equal(t, want, rows.Slice(), about)
				if round >= 6 {
					checkProofs(t, reader, tr, triples, about)
				}
				if want != nil {
					answered++
					if tr.query.traversal != nil && tr.values != nil {
						walks++
					}
				}
			}
			reader.Release()
		}
	}
	require.Greater(t, walks, 500)
	require.Greater(t, answered-walks, 500)
}

// churn changes a store at random and returns its triples.
func churn(t *testing.T, m *maker, store *permstore.Store) []permstore.Triple {
	triples, err := store.Match(t.Context(), permstore.Triple{})
	require.NoError(t, err)
	var b permstore.Batch
	for _, old := range triples {
		if m.IntN(4) == 0 {
			b.RemoveFact(old.Graph, old.Subject, old.Predicate, old.Object)
		}
	}
	for range 1 + m.IntN(20) {
		added := m.triple()
		b.AddLink(added.Graph, added.Subject, added.Predicate, added.Object)
		if m.IntN(5) == 0 {
			b.AddFact(added.Graph, added.Subject, added.Predicate, added.Object)
		}
	}
	// Now and then a node has more edges than its record holds, or more sources than a view does.
	if hub := m.triple(); m.IntN(6) == 0 {
		for i := range 34 {
			b.AddLink(hub.Graph, hub.Subject, hub.Predicate, fmt.Sprint("leaf:", i))
		}
	} else if m.IntN(6) == 0 {
		for i := range 6 + 30*m.IntN(2) {
			b.AddLink(permstore.PPGraph, fmt.Sprint("n:", i), permstore.PropagatesTo, hub.Subject)
		}
	}
	_, err = store.Apply(t.Context(), &b)
	require.NoError(t, err)
	triples, err = store.Match(t.Context(), permstore.Triple{})
	require.NoError(t, err)
	return triples
}

func checkProofs(t *testing.T, reader *Reader, tr trial, triples []permstore.Triple, about string) {
	proofs, err := reader.Prove(tr.query, tr.values...)
	require.NoError(t, err, about)
	var proved []string
	for _, proof := range proofs {
		proved = append(proved, proof.Row)
		require.Subset(t, triples, proof.Triples, about)
		require.Contains(t, tr.rows(proof.Triples), proof.Row, about)
	}
	require.Equal(t, tr.rows(triples), proved, about)
}
