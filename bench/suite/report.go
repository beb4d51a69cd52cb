package suite

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"runtime"
	"strings"

	"github.com/xacmlc/xacmlc/bench/measure"
)

// report is the results of a run.
type report struct {
	timings []measure.Timing
	targets []target
}

type target struct {
	what, wanted string
	got          float64
	met          bool
}

// median returns NaN for a contender that was not timed.
func (r *report) median(name string) float64 {
	for _, t := range r.timings {
		if t.Name == name {
			return t.Median()
		}
	}
	return math.NaN()
}

func (r *report) ratio(name, against string) float64 { return r.median(name) / r.median(against) }

func (r *report) atMost(what string, got, limit float64) {
	r.add(target{what, fmt.Sprint("≤ ", limit), got, got <= limit})
}

func (r *report) atLeast(what string, got, limit float64) {
	r.add(target{what, fmt.Sprint("≥ ", limit), got, got >= limit})
}

func (r *report) add(t target) {
	if !math.IsNaN(t.got) {
		r.targets = append(r.targets, t)
	}
}

// write prints the tables, and leaves the samples in the format of benchstat.
func (r *report) write() error {
	fmt.Println("| Workload | Contender | ns | against Decide | allocations |\n|---|---|--:|--:|--:|")
	samples := fmt.Appendf(nil, "goos: %s\ngoarch: %s\n", runtime.GOOS, runtime.GOARCH)
	for _, t := range r.timings {
		workload, contender, _ := strings.Cut(t.Name, "/")
		fmt.Printf("| %s | %s | %.1f | %.2f | %.2f |\n", workload, contender, t.Median(), r.ratio(t.Name, workload+"/"+decide), t.Allocations)
		for _, sample := range t.Samples {
			samples = fmt.Appendf(samples, "BenchmarkSuite/%s %d %.2f ns/op\n", t.Name, t.Calls, sample)
		}
	}
	fmt.Println("\n| Ratio | Measured | Target | |\n|---|--:|--:|---|")
	for _, t := range r.targets {
		fmt.Printf("| %s | %.2f | %s | %s |\n", t.what, t.got, t.wanted, map[bool]string{true: "met", false: "**missed**"}[t.met])
	}
	return os.WriteFile(filepath.Join(Work, "benchstat.txt"), samples, 0o644)
}
