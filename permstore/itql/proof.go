package itql

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"github.com/xacmlc/xacmlc/permstore"
	"github.com/xacmlc/xacmlc/permstore/internal/index"
)

// Proof is a row of an answer, and triples that by themselves would give it.
// A row that only mulgara:is gives needs none.
type Proof struct {
	Row     string
	Triples []permstore.Triple
}

// Prove is [Reader.Select] with a proof of each row: the shortest that the work limit lets it find.
// The result is the caller's to keep.
func (r *Reader) Prove(q *Query, values ...string) ([]Proof, error) {
	if err := q.CheckValues(len(values)); err != nil {
		return nil, err
	}
	p := &prover{best: map[string][]permstore.Triple{}}
	// The first search finds every row. The second tries all solutions, as far as it gets.
	for _, p.exhaustive = range []bool{false, true} {
		s := q.plan.start(r.core(), values)
		s.prover = p
		finished := s.solve(q.plan.first)
		s.release()
		if !finished && !p.exhaustive {
			return nil, errTooMuchWork
		}
	}
	var proofs []Proof
	for _, row := range slices.Sorted(maps.Keys(p.best)) {
		proofs = append(proofs, Proof{strings.Clone(row), p.best[row]})
	}
	return proofs, nil
}

// prover follows a search, and keeps the best proof of each row. A nil prover does nothing.
type prover struct {
	exhaustive bool
	trail      []match
	best       map[string][]permstore.Triple
}

// match is a triple, or the ends of a path, that the current solution rests on.
type match struct {
	op operator
	index.Triple
}

func (p *prover) push(op operator, t index.Triple) {
	if p != nil {
		p.trail = append(p.trail, match{op, t})
	}
}

func (p *prover) pop() {
	if p != nil {
		p.trail = p.trail[:len(p.trail)-1]
	}
}

func (p *prover) record(s *search, row value) bool {
	var proof []permstore.Triple
	var used []index.Triple
	for _, m := range p.trail {
		triples := []index.Triple{m.Triple}
		if m.op == opTrans {
			if triples = s.shortestPath(m.Triple); triples == nil {
				return false
			}
		}
		used = append(used, triples...)
	}
	seen := map[index.Triple]bool{}
	for _, t := range used {
		if !seen[t] {
			seen[t] = true
			proof = append(proof, permstore.Triple(s.snapshot.TextOf(t)))
		}
	}
	// Making a proof costs as much as many steps of a search.
	s.work -= proofWork * len(used)
	if best, known := p.best[s.text(row)]; !known || compareProofs(proof, best) < 0 {
		p.best[s.text(row)] = proof
	}
	return true
}

const proofWork = 16

// compareProofs settles ties by text, so that a proof is the same in every process.
func compareProofs(a, b []permstore.Triple) int {
	return cmp.Or(len(a)-len(b), slices.CompareFunc(a, b, func(x, y permstore.Triple) int {
		return index.Text(x).Compare(index.Text(y))
	}))
}

// shortestPath returns the triples that lead from the subject of a path to its object, or nil if
// the work limit comes first.
func (s *search) shortestPath(ends index.Triple) []index.Triple {
	type link struct {
		next   index.ID
		length int
	}
	paths := map[index.ID]link{}
	var order []index.ID
	add := func(from, to index.ID) bool {
		candidate := link{from, 1}
		if from != ends.Object {
			candidate.length += paths[from].length
		}
		old, known := paths[to]
		if !known {
			order = append(order, to)
		}
		if !known || old.length == candidate.length && s.snapshot.Name(from) < s.snapshot.Name(old.next) {
			paths[to] = candidate
		}
		return !known
	}
	if !s.breadthFirst(ends, ends.Object, true, add, func(i int) index.ID { return order[i] }) {
		return nil
	}
	var path []index.Triple
	for at := ends.Subject; path == nil || at != ends.Object; at = paths[at].next {
		path = append(path, index.Triple{Graph: ends.Graph, Subject: at, Predicate: ends.Predicate, Object: paths[at].next})
	}
	return path
}
