package measure

import (
	"errors"
	"sync"
	"time"
)

// Load is work that several goroutines do at once.
type Load struct {
	Name    string
	Workers int
	// Work makes calls until the time is up, and counts them.
	Work func(worker int, until time.Time) (calls int, err error)
}

// loadSamples is how many times as long as a contender's a sample of a load is, so that starting
// and stopping the workers does not count.
const loadSamples = 5

// TimeLoads takes the loads in turn, round after round. A sample is the time that passed, divided
// by the calls of all workers.
func (p Plan) TimeLoads(loads ...Load) ([]Timing, error) {
	timings := make([]Timing, len(loads))
	for range p.Rounds {
		for i, load := range loads {
			var workers sync.WaitGroup
			calls, errs, start := make([]int, load.Workers), make([]error, load.Workers), time.Now()
			for w := range load.Workers {
				workers.Go(func() { calls[w], errs[w] = load.Work(w, start.Add(loadSamples*p.Sample)) })
			}
			workers.Wait()
			elapsed, t := time.Since(start), &timings[i]
			if err := errors.Join(errs...); err != nil {
				return nil, err
			}
			t.Name, t.Calls = load.Name, 0
			for _, made := range calls {
				t.Calls += made
			}
			t.Samples = append(t.Samples, float64(elapsed)/float64(max(t.Calls, 1)))
		}
	}
	return timings, nil
}
