package suite

import (
	"encoding/json"
	"fmt"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/xacmlc/xacmlc/bench/handwritten"
	"github.com/xacmlc/xacmlc/bench/measure"
	"github.com/xacmlc/xacmlc/bench/workload"
	"github.com/xacmlc/xacmlc/compiler"
	"github.com/xacmlc/xacmlc/generated/ambra"
	"github.com/xacmlc/xacmlc/permstore"
	"github.com/xacmlc/xacmlc/runtime/codec"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

// journal is Ambra's default policy on one journal's data.
type journal struct {
	data     workload.Journal
	store    *permstore.Store
	engine   *ambra.Engine
	visits   []workload.Visit
	requests []*xacml.Request
	// compiled holds Decide and Evaluate.
	compiled []measure.Contender
}

func (r *run) journal(articles, visits int) (j journal, err error) {
	j.data = workload.Journal(articles)
	if j.store, err = j.data.Store(r.ctx); err != nil {
		return j, err
	}
	if j.engine, err = ambra.New(xacml.WithStore(j.store)); err != nil {
		return j, err
	}
	j.visits = j.data.Visits(visits)
	for _, v := range j.visits {
		j.requests = append(j.requests, v.Request())
	}
	j.compiled = Generated(r.ctx, j.engine, j.requests, func(i int, in *ambra.Input) {
		v := j.visits[i]
		*in = ambra.Input{
			SubjectID: xacml.One(v.Subject), SubjectAccountState: xacml.One(v.AccountState),
			ResourceID: xacml.One(v.Resource), ActionID: xacml.One(v.Action),
		}
	})
	return j, nil
}

// byHand returns the hand-written contender, once it has named the same step for every request.
func (r *run) byHand(j journal) (measure.Contender, error) {
	maps := handwritten.NewJournal(j.data)
	for i := range j.visits {
		if _, step := maps.Decide(&j.visits[i]); step != j.engine.Evaluate(r.ctx, j.requests[i]).PolicyID {
			return measure.Contender{}, fmt.Errorf("%v: only the hand-written code decides by %s", j.visits[i], step)
		}
	}
	return measure.Contender{Name: handWritten, Requests: len(j.visits), Decide: func(i int) xacml.Decision {
		decision, _ := maps.Decide(&j.visits[i])
		return decision
	}}, nil
}

func smallJournal(r *run) error {
	const name = "ambra1000"
	j, err := r.journal(1000, workload.Requests)
	if err != nil {
		return err
	}
	byHand, err := r.byHand(j)
	if err != nil {
		return err
	}
	program, err := compiler.Load(compiler.Options{Root: "standard-set"}, "../policies/ambra")
	if err != nil {
		return err
	}
	interpreted, err := interpreters(r.ctx, program, j.requests, len(j.requests), xacml.WithStore(j.store))
	if err != nil {
		return err
	}
	if err := r.race(heat{name, slices.Concat(j.compiled, interpreted, []measure.Contender{byHand, hashing(j.requests)})}); err != nil {
		return err
	}
	r.atMost("Ambra, 1,000 articles: Decide against hand-written Go", r.ratio(name+"/"+decide, name+"/"+handWritten), 1)
	r.atMost("Ambra, 1,000 articles: Evaluate, in units", r.ratio(name+"/"+evaluate, name+"/"+unit), 6)
	return nil
}

func largeJournal(r *run) error {
	// So many requests that what they read does not stay in the processor's caches between passes.
	const name, visits = "ambra1000000", 1 << 18
	j, err := r.journal(1_000_000, visits)
	if err != nil {
		return err
	}
	byHand, err := r.byHand(j)
	if err != nil {
		return err
	}
	if err := r.race(heat{name, append(j.compiled, byHand)}); err != nil {
		return err
	}
	r.atLeast("Ambra, a million articles: hand-written Go against Decide", r.ratio(name+"/"+handWritten, name+"/"+decide), 2)
	return nil
}

// cores compares the decisions of one goroutine and of two, while the store takes 1,000 writes a second.
func cores(r *run) error {
	j, err := r.journal(1000, workload.Requests)
	if err != nil {
		return err
	}
	timings := []measure.Timing{{Name: "cores/1"}, {Name: "cores/2"}}
	for range r.Plan.Rounds {
		for i := range timings {
			calls, elapsed, err := r.underWrites(j, i+1)
			if err != nil {
				return err
			}
			timings[i].Calls, timings[i].Allocations = calls, -1
			timings[i].Samples = append(timings[i].Samples, float64(elapsed)/float64(calls))
		}
	}
	r.timings = append(r.timings, timings...)
	r.atLeast("Two cores against one, with 1,000 writes a second", r.ratio("cores/1", "cores/2"), 1.8)
	return nil
}

// underWrites has the first goroutine make the writes that have fallen due between its decisions,
// as a service does. A third goroutine would wait for the scheduler and write in bursts.
func (r *run) underWrites(j journal, goroutines int) (calls int, elapsed time.Duration, err error) {
	const batch = 256
	var total atomic.Int64
	var group sync.WaitGroup
	contender, start := j.compiled[0], time.Now()
	for number := range goroutines {
		group.Go(func() {
			done, writes := 0, 0
			for now := time.Duration(0); now < 4*r.Plan.Sample; now = time.Since(start) {
				for ; number == 0 && err == nil && writes < int(now.Milliseconds()); writes++ {
					v := j.visits[writes/2%len(j.visits)]
					if writes%2 == 0 {
						_, err = j.store.Grant(r.ctx, v.Resource, "articles:review", v.Subject)
					} else {
						_, err = j.store.CancelGrants(r.ctx, v.Resource, "articles:review", v.Subject)
					}
				}
				for range batch {
					contender.Decide((done + number*1000) % contender.Requests)
					done++
				}
			}
			total.Add(int64(done))
		})
	}
	group.Wait()
	return int(total.Load()), time.Since(start), err
}

type jsonCategory []struct {
	Attribute []struct {
		AttributeID, DataType string
		Value                 any
	}
}

func jsonInAndOut(r *run) error {
	j, err := r.journal(1000, workload.Requests)
	if err != nil {
		return err
	}
	documents := make([][]byte, len(j.visits))
	for i, v := range j.visits {
		documents[i] = v.JSON()
	}
	respond := measure.Contender{Name: "Respond", Requests: len(documents), Decide: func(i int) xacml.Decision {
		return decisionIn(codec.Respond(r.ctx, j.engine, documents[i]))
	}}
	unmarshal := measure.Contender{Name: "encoding-json", Requests: len(documents), Yardstick: true, Decide: func(i int) xacml.Decision {
		var document struct {
			Request struct{ AccessSubject, Resource, Action jsonCategory }
		}
		if failure := json.Unmarshal(documents[i], &document); failure != nil {
			err = failure
		}
		return xacml.Indeterminate
	}}
	if failure := r.race(heat{"json", []measure.Contender{j.compiled[0], respond, unmarshal}}); failure != nil {
		return failure
	}
	r.atMost("JSON in to JSON out, against encoding/json decoding alone", r.ratio("json/Respond", "json/encoding-json"), 1)
	return err
}

func decisionIn(response []byte) xacml.Decision {
	const start = len(`{"Response":[{"Decision":"`)
	switch response[start] {
	case 'P':
		return xacml.Permit
	case 'D':
		return xacml.Deny
	}
	return xacml.Indeterminate
}
