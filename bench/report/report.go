// Package report holds the results of one run, and writes them as tables, as a chart and for benchstat.
package report

import (
	"fmt"
	"math"
	"time"

	"github.com/xacmlc/xacmlc/bench/measure"
)

// Report is the results of a run.
type Report struct {
	Machine Machine
	// Timings are named WORKLOAD/CONTENDER.
	Timings  []measure.Timing
	Targets  []Target
	Packages []Package
	Chart    Chart
	skipped  []string
}

// Target is a figure and what we ask of it.
type Target struct {
	What, Wanted string
	Got          float64
	Met          bool
}

// Cost is what one command took.
type Cost struct {
	Seconds float64
	// PeakBytes is the greatest resident size of any of its processes, or 0 if that is not known.
	PeakBytes int64
}

// Build is what xacmlc gen and go build took.
type Build struct{ Generating, Building Cost }

// Total returns the cost of one after the other.
func (b Build) Total() Cost {
	return Cost{b.Generating.Seconds + b.Building.Seconds, max(b.Generating.PeakBytes, b.Building.PeakBytes)}
}

// Package is what it took to have a generated package ready.
type Package struct {
	Name string
	Build
	// Starting is the time of New and the first decision.
	Starting time.Duration
}

// Median returns NaN for a contender that was not timed.
func (r *Report) Median(name string) float64 {
	for _, t := range r.Timings {
		if t.Name == name {
			return t.Median()
		}
	}
	return math.NaN()
}

// Ratio divides one median by another.
func (r *Report) Ratio(name, against string) float64 { return r.Median(name) / r.Median(against) }

// AtMost records a target, unless its figure is NaN.
func (r *Report) AtMost(what string, got, limit float64) {
	r.add(Target{what, fmt.Sprint("≤ ", limit), got, got <= limit})
}

// AtLeast records a target, unless its figure is NaN.
func (r *Report) AtLeast(what string, got, limit float64) {
	r.add(Target{what, fmt.Sprint("≥ ", limit), got, got >= limit})
}

func (r *Report) add(t Target) {
	if !math.IsNaN(t.Got) {
		r.Targets = append(r.Targets, t)
	}
}

// Skip records that something could not be measured here.
func (r *Report) Skip(what, why string) {
	r.skipped = append(r.skipped, fmt.Sprintf("%s was skipped: %s.", what, why))
}

// Benchstat returns every sample in the format of go test -bench.
func (r *Report) Benchstat() []byte {
	text := fmt.Appendf(nil, "goos: %s\ngoarch: %s\npkg: github.com/xacmlc/xacmlc/bench\ncpu: %s\n", r.Machine.OS, r.Machine.Arch, r.Machine.CPU)
	for _, t := range r.Timings {
		for i, sample := range t.Samples {
			text = fmt.Appendf(text, "BenchmarkSuite/%s-%d %d %.2f ns/op", t.Name, r.Machine.Cores, t.Calls, sample)
			if t.Allocations != nil {
				text = fmt.Appendf(text, " %.2f allocs/op", t.Allocations[i])
			}
			text = append(text, '\n')
		}
	}
	for _, p := range r.Packages {
		const line = "BenchmarkPackage/%s/%s-%d 1 %.0f ns/op %d peak-bytes\n"
		text = fmt.Appendf(text, line, p.Name, "gen", r.Machine.Cores, p.Generating.Seconds*1e9, p.Generating.PeakBytes)
		text = fmt.Appendf(text, line, p.Name, "build", r.Machine.Cores, p.Building.Seconds*1e9, p.Building.PeakBytes)
		text = fmt.Appendf(text, "BenchmarkPackage/%s/New-%d 1 %d ns/op\n", p.Name, r.Machine.Cores, p.Starting.Nanoseconds())
	}
	return text
}
