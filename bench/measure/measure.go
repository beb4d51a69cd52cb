// Package measure times contenders against each other within one run.
package measure

import (
	"fmt"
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
	// Allocations is the least number of allocations a call over the samples.
	Allocations float64
}

// Median returns the median sample.
func (t Timing) Median() float64 { return Median(t.Samples) }

// Median returns the median of some numbers.
func Median(numbers []float64) float64 {
	sorted := slices.Sorted(slices.Values(numbers))
	return (sorted[len(sorted)/2] + sorted[(len(sorted)-1)/2]) / 2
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
	for i, c := range contenders {
		passes := max(1, int(p.Sample/max(run(c, c.Requests), 1)))
		timings[i] = Timing{Name: c.Name, Calls: passes * c.Requests, Allocations: -1}
	}
	for range p.Rounds {
		for i, c := range contenders {
			t := &timings[i]
			var before, after runtime.MemStats
			runtime.ReadMemStats(&before)
			elapsed := run(c, t.Calls)
			runtime.ReadMemStats(&after)
			t.Samples = append(t.Samples, float64(elapsed)/float64(t.Calls))
			allocations := float64(after.Mallocs-before.Mallocs) / float64(t.Calls)
			if t.Allocations < 0 || allocations < t.Allocations {
				t.Allocations = allocations
			}
			if after.TotalAlloc-before.TotalAlloc > 1<<20 {
				// The next contender must not share its time with the collection of this one's garbage.
				runtime.GC()
			}
		}
	}
	return timings
}

func run(c Contender, calls int) time.Duration {
	start := time.Now()
	for done := 0; done < calls; done += c.Requests {
		for i := range c.Requests {
			c.Decide(i)
		}
	}
	return time.Since(start)
}
