package itql

import (
	"slices"
	"sync"

	"github.com/xacmlc/xacmlc/permstore/internal/index"
)

// value is what a slot holds: zero if it is unbound, an id, or firstUnknown plus an index into search.unknownTexts.
type value uint64

// firstUnknown and above stand for texts that the store lacks. They match no triple, but
// mulgara:is can still compare and return them.
const firstUnknown value = 1 << 32

// search is one run of a plan. Its methods report false when it must stop.
type search struct {
	snapshot     *index.Snapshot
	column       int
	slots        []value
	unknownTexts []string
	work         int
	// found and foundUnknown are the rows so far.
	found        index.Set
	foundUnknown []string
	// prover is set when proofs are wanted.
	prover *prover
}

var searches = sync.Pool{New: func() any { return new(search) }}

func (p *plan) run(r *Reader, values []string) (Rows, error) {
	s := p.start(r.core(), values)
	defer s.release()
	if !s.solve(p.first) {
		return Rows{}, errTooMuchWork
	}
	return r.collect(&s.found, s.foundUnknown), nil
}

func (p *plan) start(view *index.View, values []string) *search {
	s := searches.Get().(*search)
	s.snapshot, s.column, s.work = view.Snapshot(), p.column, maxWork
	for _, t := range p.terms {
		var v value
		switch {
		case t.placeholder != 0:
			v = s.valueOf(view.Lookup(t.value(values)), t.value(values))
		case !t.variable:
			v = s.valueOf(s.snapshot.Lookup(t.text), t.text)
		}
		s.slots = append(s.slots, v)
	}
	return s
}

func (s *search) valueOf(node index.Node, text string) value {
	if node.Exists() {
		return value(node.ID())
	}
	i := slices.Index(s.unknownTexts, text)
	if i < 0 {
		i, s.unknownTexts = len(s.unknownTexts), append(s.unknownTexts, text)
	}
	return firstUnknown + value(i)
}

func (s *search) text(v value) string {
	if v >= firstUnknown {
		return s.unknownTexts[v-firstUnknown]
	}
	return s.snapshot.Name(index.ID(v))
}

func (s *search) release() {
	s.found.Release()
	clear(s.unknownTexts)
	clear(s.foundUnknown)
	*s = search{slots: s.slots[:0], unknownTexts: s.unknownTexts[:0], foundUnknown: s.foundUnknown[:0]}
	searches.Put(s)
}

func (s *search) charge() bool {
	s.work--
	return s.work >= 0
}

// solve completes the solution in the slots in every way, and leaves the slots as they were.
func (s *search) solve(st *step) bool {
	if !s.charge() {
		return false
	}
	row := s.slots[s.column]
	switch {
	case s.hasRow(row):
		return true
	case st == nil:
		return s.addRow(row)
	case st.op == opOr:
		for _, branch := range st.branches {
			if !s.solve(branch) {
				return false
			}
		}
		return true
	case st.op == opIs:
		return s.solveIs(st)
	}
	graph, subject, predicate, object := s.slots[st.graph], s.slots[st.subject], s.slots[st.predicate], s.slots[st.object]
	if graph|subject|predicate|object >= firstUnknown {
		return true
	}
	pattern := index.Triple{
		Graph: index.ID(graph), Subject: index.ID(subject), Predicate: index.ID(predicate), Object: index.ID(object),
	}
	if st.op == opTrans {
		return s.solveTrans(st, pattern)
	}
	return s.snapshot.Match(indexPrefix(pattern), func(t index.Triple) bool { return s.try(st, t) })
}

func (s *search) hasRow(row value) bool {
	if row >= firstUnknown {
		return slices.Contains(s.foundUnknown, s.text(row))
	}
	return row != 0 && s.found.Has(index.ID(row))
}

func (s *search) addRow(row value) bool {
	if s.prover != nil {
		if !s.prover.record(s, row) {
			return false
		}
		if s.prover.exhaustive {
			return true
		}
	}
	if row >= firstUnknown {
		s.foundUnknown = append(s.foundUnknown, s.text(row))
	} else {
		s.found.Add(index.ID(row))
	}
	return true
}

func (s *search) solveIs(st *step) bool {
	before := s.slots[st.subject]
	goOn := !s.bind(st.subject, s.slots[st.object]) || s.solve(st.next)
	s.slots[st.subject] = before
	return goOn
}

// bind gives a slot the value, and reports false if it holds another.
func (s *search) bind(slot int, v value) bool {
	if s.slots[slot] == 0 {
		s.slots[slot] = v
	}
	return s.slots[slot] == v
}

// try goes on with a triple, or the ends of a path, if that agrees with the solution so far.
func (s *search) try(st *step, t index.Triple) bool {
	subject, predicate, object := s.slots[st.subject], s.slots[st.predicate], s.slots[st.object]
	goOn := s.charge()
	if goOn && s.bind(st.subject, value(t.Subject)) && s.bind(st.predicate, value(t.Predicate)) && s.bind(st.object, value(t.Object)) {
		s.prover.push(st.op, t)
		goOn = s.solve(st.next)
		s.prover.pop()
	}
	s.slots[st.subject], s.slots[st.predicate], s.slots[st.object] = subject, predicate, object
	return goOn
}

// indexPrefix keeps the parts of a pattern that the index can seek to. The search filters on the rest itself, so
// that triples which do not match count towards the work limit.
func indexPrefix(pattern index.Triple) index.Triple {
	bothEnds := pattern.Subject != 0 && pattern.Object != 0
	if pattern.Graph == index.Grants.Graph() || pattern.Graph == index.Revokes.Graph() {
		if !bothEnds {
			pattern.Predicate = 0
		}
	} else if bothEnds && pattern.Predicate == 0 {
		pattern.Object = 0
	}
	return pattern
}

func (s *search) solveTrans(st *step, pattern index.Triple) bool {
	if pattern.Subject != 0 || pattern.Object != 0 {
		return s.followPaths(st, pattern)
	}
	var tried index.Set
	defer tried.Release()
	return s.snapshot.Match(indexPrefix(pattern), func(t index.Triple) bool {
		if t.Predicate != pattern.Predicate || !tried.Add(t.Subject) {
			return s.charge()
		}
		t.Object = 0
		return s.followPaths(st, t)
	})
}

// followPaths tries each path from the end that the pattern binds. With both ends bound it starts
// at the object: in the store's hierarchies, fewer nodes lead to one than follow from it.
func (s *search) followPaths(st *step, pattern index.Triple) bool {
	start, backward := pattern.Subject, pattern.Object != 0
	if backward {
		start = pattern.Object
	}
	var reached index.Set
	defer reached.Release()
	if !s.breadthFirst(pattern, start, backward, func(_, to index.ID) bool { return reached.Add(to) }, reached.At) {
		return false
	}
	for i := range reached.Len() {
		path := pattern
		if backward {
			path.Subject = reached.At(i)
		} else {
			path.Object = reached.At(i)
		}
		if !s.try(st, path) {
			return false
		}
	}
	return true
}

// breadthFirst searches breadth first along the relation of the pattern. It gives each edge to add,
// which reports whether its far end is new; at returns the i-th new end.
func (s *search) breadthFirst(pattern index.Triple, start index.ID, backward bool, add func(from, to index.ID) bool, at func(i int) index.ID) bool {
	count := 0
	for i, from := 0, start; ; i++ {
		edges := index.Triple{Graph: pattern.Graph, Subject: from, Predicate: pattern.Predicate}
		if backward {
			edges.Subject, edges.Object = 0, from
		}
		if !s.snapshot.Match(indexPrefix(edges), func(t index.Triple) bool {
			to := t.Object
			if backward {
				to = t.Subject
			}
			if t.Predicate == pattern.Predicate && add(from, to) {
				count++
			}
			return s.charge()
		}) {
			return false
		}
		if i == count {
			return true
		}
		from = at(i)
	}
}
