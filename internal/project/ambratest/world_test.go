package ambratest

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"

	"github.com/xacmlc/xacmlc/permstore"
)

const (
	facts            = permstore.GraphPrefix + "ri"
	users            = permstore.GraphPrefix + "users"
	topaz            = "http://rdf.topazproject.org/RDF/"
	role             = topaz + "role"
	state            = topaz + "articleState"
	anonymousCreator = topaz + "anonymousCreator"
	creator          = "http://purl.org/dc/elements/1.1/creator"
)

// world is a store's content as a plain list, which is searched naively.
type world []permstore.Triple

func triple(graph, subject, predicate, object string) permstore.Triple {
	return permstore.Triple{Graph: graph, Subject: subject, Predicate: predicate, Object: object}
}

// above returns the start and all that the predicate leads from to it, or from it for membership.
func (w world) above(start, predicate string) map[string]bool {
	found := map[string]bool{start: true}
	for size := 0; size != len(found); {
		size = len(found)
		for _, t := range w {
			near, far := t.Object, t.Subject
			if predicate == permstore.MemberOf {
				near, far = far, near
			}
			if t.Graph == permstore.PPGraph && t.Predicate == predicate && found[near] {
				found[far] = true
			}
		}
	}
	return found
}

func (w world) holds(table string, q question) bool {
	resources := w.above(q.resource, permstore.PropagatesTo)
	permissions := w.above(q.action, permstore.Implies)
	subjects := w.above(q.subject, permstore.MemberOf)
	resources[permstore.All], permissions[permstore.All], subjects[permstore.All] = true, true, true
	return slices.ContainsFunc(w, func(t permstore.Triple) bool {
		return t.Graph == table && resources[t.Subject] && permissions[t.Predicate] && subjects[t.Object]
	})
}

// inherited returns, sorted, the facts of the resource and of all that propagates to it.
func (w world) inherited(resource string, predicates ...string) []string {
	resources, values := w.above(resource, permstore.PropagatesTo), map[string]bool{}
	for _, t := range w {
		if t.Graph == facts && resources[t.Subject] && slices.Contains(predicates, t.Predicate) {
			values[t.Object] = true
		}
	}
	return slices.Sorted(maps.Keys(values))
}

type question struct{ resource, action, subject string }

// dice makes random questions and writes over a few names.
type dice struct {
	*rand.Rand
	resources, actions, subjects []string
}

func newDice(seed uint64, resources int, actions, subjects []string) dice {
	d := dice{Rand: rand.New(rand.NewPCG(seed, 7)), actions: actions, subjects: subjects, resources: []string{subjects[0]}}
	for i := range resources {
		d.resources = append(d.resources, fmt.Sprint("article:", i))
	}
	return d
}

func (d dice) pick(from ...string) string { return from[d.IntN(len(from))] }

func (d dice) question() question {
	return question{d.pick(d.resources...), d.pick(d.actions...), d.pick(d.subjects...)}
}

func (d dice) triple() permstore.Triple {
	a, b := d.question(), d.question()
	switch d.IntN(12) {
	case 0, 1:
		return triple(permstore.PPGraph, a.resource, permstore.PropagatesTo, b.resource)
	case 2:
		return triple(permstore.PPGraph, a.action, permstore.Implies, b.action)
	case 3:
		return triple(permstore.PPGraph, a.subject, permstore.MemberOf, b.subject)
	case 4, 5:
		return triple(facts, a.resource, d.pick(creator, creator, anonymousCreator), a.subject)
	case 6:
		return triple(facts, a.resource, state, d.pick("0", "0", "0", "00", "-1", "1", "10", "draft", ""))
	case 7:
		return triple(users, a.subject, role, d.pick("admin", "Admin", "editor"))
	}
	orAll := func(name string) string { return d.pick(name, name, name, name, permstore.All) }
	return triple(d.pick(permstore.GrantsGraph, permstore.GrantsGraph, permstore.RevokesGraph), orAll(a.resource), orAll(a.action), orAll(a.subject))
}

// change returns a batch of a few additions and removals, and the world after it.
func (d dice) change(w world) (*permstore.Batch, world) {
	const usualSize = 20
	batch, next := new(permstore.Batch), slices.Clone(w)
	for range 1 + d.IntN(2) {
		if i := d.IntN(2 * usualSize); i < len(next) {
			batch.RemoveFact(next[i].Graph, next[i].Subject, next[i].Predicate, next[i].Object)
			next = slices.Delete(next, i, i+1)
		} else if t := d.triple(); !slices.Contains(next, t) {
			batch.AddFact(t.Graph, t.Subject, t.Predicate, t.Object)
			next = append(next, t)
		}
	}
	return batch, next
}
