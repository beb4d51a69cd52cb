// Package measure times contenders against each other within one run.
package measure

import (
	"fmt"
	"math"
	"runtime"
	"slices"
	"time"

	"github.com/xacmlc/xacmlc/runtime/xacml"
)

// Contender is one way of deciding a workload's requests.
type Contender struct {
	Name string
	// Requests is how many of the workload's requests it cycles through.
	Requests int
	Decide   func(request int) xacml.Decision
	// Yardstick marks work that is timed for comparison but decides nothing.
	Yardstick bool
}

// Timing is the samples of one contender.
type Timing struct {
	Name string
	// Samples holds nanoseconds a call, and Calls how many calls each sample made.
	Samples []float64
	Calls   int
	// Allocations holds the allocations a call of each sample, if they were counted.
	Allocations []float64
}

// Median returns the median sample.
func (t Timing) Median() float64 { return Quantile(t.Samples, 0.5) }

// Spread returns half the distance between the quartiles, as a share of the median.
func (t Timing) Spread() float64 {
	return (Quantile(t.Samples, 0.75) - Quantile(t.Samples, 0.25)) / 2 / t.Median()
}

// Quantile returns the number that the given share of the numbers lie below.
func Quantile(numbers []float64, share float64) float64 {
	sorted := slices.Sorted(slices.Values(numbers))
	below, beyond := math.Modf(share * float64(len(sorted)-1))
	return sorted[int(below)]*(1-beyond) + sorted[min(int(below)+1, len(sorted)-1)]*beyond
}

// Agree requires every contender to give the first one's decisions, and those to be varied.
func Agree(contenders []Contender) error {
	first := contenders[0]
	want, counts := make([]xacml.Decision, first.Requests), map[xacml.Decision]int{}
	for i := range want {
		want[i] = first.Decide(i)
		counts[want[i]]++
	}
	for decision, count := range counts {
		if count > len(want)*95/100 {
			return fmt.Errorf("%s: nearly every decision is %s", first.Name, decision)
		}
	}
	for _, c := range contenders[1:] {
		for i := 0; i < min(c.Requests, len(want)) && !c.Yardstick; i++ {
			if got := c.Decide(i); got != want[i] {
				return fmt.Errorf("request %d: %s gives %s, but %s gives %s", i, c.Name, got, first.Name, want[i])
			}
		}
	}
	return nil
}

// Plan says how long to measure.
type Plan struct {
	Rounds int
	Sample time.Duration
}

// Time takes the contenders in turn, round after round, so that a slow moment of the machine falls
// on them all. Each sample is a whole number of passes over the contender's requests.
func (p Plan) Time(contenders []Contender) []Timing {
	timings := make([]Timing, len(contenders))
	var tidy, littering []int
	for i, c := range contenders {
		elapsed, allocations := sample(c, c.Requests)
		timings[i] = Timing{Name: c.Name, Calls: c.Requests * max(1, int(p.Sample/max(elapsed, 1)))}
		if allocations < 0.5 {
			tidy = append(tidy, i)
		} else {
			littering = append(littering, i)
		}
	}
	for range p.Rounds {
		// Those that allocate go last, so that the others are not timed while their garbage is collected.
		if len(littering) > 0 {
			runtime.GC()
		}
		for _, i := range slices.Concat(tidy, littering) {
			t := &timings[i]
			elapsed, allocations := sample(contenders[i], t.Calls)
			t.Samples, t.Allocations = append(t.Samples, float64(elapsed)/float64(t.Calls)), append(t.Allocations, allocations)
		}
	}
	return timings
}

func sample(c Contender, calls int) (elapsed time.Duration, allocationsPerCall float64) {
	var before, after runtime.MemStats
	c.Decide(0) // refills the pools that a collection emptied
	runtime.ReadMemStats(&before)
	start := time.Now()
	for done := 0; done < calls; done += c.Requests {
		for i := range c.Requests {
			c.Decide(i)
		}
	}
	elapsed = time.Since(start)
	runtime.ReadMemStats(&after)
	// Less than one allocation a pass is the runtime's own, since a request's would recur in each.
	perPass := (after.Mallocs - before.Mallocs) / uint64(calls/c.Requests)
	return elapsed, float64(perPass) / float64(c.Requests)
}
