// Package handwritten decides the workloads the way a careful Go programmer would without an
// engine: maps, small closures worked out ahead, and no allocation. Its data never changes, so it
// takes no lock, and it allows most attributes only one value.
package handwritten

import (
	"github.com/xacmlc/xacmlc/bench/measure"
	"github.com/xacmlc/xacmlc/bench/workload"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

// The names of the contenders.
const (
	Maps    = "hand-written"
	Records = "hand-written-records"
)

// Contenders returns the hand-written code for a workload, if there is any.
func Contenders(w workload.Workload) []measure.Contender {
	var decide func(request int) xacml.Decision
	switch w := w.(type) {
	case workload.Journal:
		return journal(w)
	case workload.Rules:
		decide = rules(w)
	case workload.Ranges:
		decide = ranges(w)
	case workload.Prefixes:
		decide = prefixes(w)
	case workload.Apps:
		decide = apps(w)
	default:
		return nil
	}
	return []measure.Contender{{Name: Maps, Requests: workload.Requests, Decide: decide}}
}

func journal(w workload.Journal) []measure.Contender {
	visits, byRelation := w.Visits(), newRelations(w)
	byResource := newRecords(w, byRelation)
	return []measure.Contender{
		{Name: Maps, Requests: len(visits), Decide: func(i int) xacml.Decision {
			decision, _ := byRelation.decide(&visits[i])
			return decision
		}},
		{Name: Records, Requests: len(visits), Decide: func(i int) xacml.Decision {
			decision, _ := byResource.decide(&visits[i])
			return decision
		}},
	}
}
