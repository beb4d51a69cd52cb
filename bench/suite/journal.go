package suite

import (
	"context"
	"slices"
	"time"

	"github.com/xacmlc/xacmlc/bench/handwritten"
	"github.com/xacmlc/xacmlc/bench/measure"
	"github.com/xacmlc/xacmlc/bench/workload"
	"github.com/xacmlc/xacmlc/generated/ambra"
	"github.com/xacmlc/xacmlc/permstore"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

const (
	small workload.Journal = 1000
	large workload.Journal = 1_000_000
)

// journal is Ambra's default policy on one journal's data.
type journal struct {
	store    *permstore.Store
	engine   *ambra.Engine
	visits   []workload.Visit
	requests []*xacml.Request
	// compiled holds Decide and Evaluate.
	compiled []measure.Contender
}

func newJournal(ctx context.Context, data workload.Journal) (j journal, err error) {
	if j.store, err = data.Store(ctx); err != nil {
		return j, err
	}
	if j.engine, err = ambra.New(xacml.WithStore(j.store)); err != nil {
		return j, err
	}
	j.visits, j.requests = data.Visits(), data.Requests()
	j.compiled = generated(ctx, j.engine, j.requests, func(i int, in *ambra.Input) {
		v := j.visits[i]
		*in = ambra.Input{
			SubjectID: xacml.One(v.Subject), SubjectAccountState: xacml.One(v.AccountState),
			ResourceID: xacml.One(v.Resource), ActionID: xacml.One(v.Action),
		}
	})
	return j, nil
}

func smallJournal(r *run) error {
	j, err := newJournal(r.ctx, small)
	if err != nil {
		return err
	}
	program, err := workload.AmbraPolicy("..")
	if err != nil {
		return err
	}
	h, err := r.heatWith(small, j.compiled, program, j.requests, len(j.requests), xacml.WithStore(j.store))
	if err == nil {
		err = r.race(h)
	}
	const what = "Ambra, 1,000 articles: "
	r.AtMost(what+"Decide against hand-written Go", r.within(small, decide, handwritten.Maps), 1)
	r.AtLeast(what+"cedar-go against Decide", r.within(small, "cedar-go", decide), 12)
	r.AtLeast(what+"OPA against Decide", r.within(small, "OPA", decide), 150)
	r.AtMost(what+"Evaluate, in units", r.within(small, evaluate, unit), 6)
	return err
}

func largeJournal(r *run) error {
	// Loading takes far longer than timing, so the two sides load at once.
	byHand := make(chan []measure.Contender, 1)
	go func() { byHand <- handwritten.Contenders(large) }()
	j, err := newJournal(r.ctx, large)
	if err == nil {
		err = r.race(heat{large.Name(), slices.Concat(j.compiled, <-byHand)})
	}
	r.AtLeast("Ambra, a million articles: hand-written Go against Decide", r.within(large, handwritten.Maps, decide), 2)
	return err
}

// cores compares the decisions of one goroutine and of two, while the store takes 1,000 writes a second.
func cores(r *run) error {
	j, err := newJournal(r.ctx, small)
	if err != nil {
		return err
	}
	work := func(worker int, until time.Time) (int, error) { return j.decideAndWrite(r.ctx, worker, until) }
	err = r.raceLoads(measure.Load{Name: "cores/one", Workers: 1, Work: work}, measure.Load{Name: "cores/two", Workers: 2, Work: work})
	r.AtLeast("Decisions of two cores against one, with 1,000 writes a second", r.Ratio("cores/one", "cores/two"), 1.8)
	return err
}

// decideAndWrite has the first worker make the writes that have fallen due between its decisions,
// as a service does. A third goroutine would wait for the scheduler and write in bursts.
func (j journal) decideAndWrite(ctx context.Context, worker int, until time.Time) (decisions int, err error) {
	const batch = 256
	typed, start, writes := j.compiled[0], time.Now(), 0
	for now := start; now.Before(until) && err == nil; now = time.Now() {
		for ; worker == 0 && err == nil && writes < int(now.Sub(start).Milliseconds()); writes++ {
			v := j.visits[writes/2%len(j.visits)]
			if writes%2 == 0 {
				_, err = j.store.Grant(ctx, v.Resource, "articles:review", v.Subject)
			} else {
				_, err = j.store.CancelGrants(ctx, v.Resource, "articles:review", v.Subject)
			}
		}
		for range batch {
			typed.Decide((decisions + worker*workload.Requests/2) % workload.Requests)
			decisions++
		}
	}
	return decisions, err
}
