package suite

import (
	"errors"
	"fmt"
	"io/fs"
	"math"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/xacmlc/xacmlc/bench/report"
	"github.com/xacmlc/xacmlc/bench/workload"
	"github.com/xacmlc/xacmlc/compiler"
)

// Group is benchmarks that are compared with each other.
type Group struct {
	Name string
	// Workloads lists the policies that must be compiled for it.
	Workloads []workload.Standalone
	run       func(*run) error
}

// Groups returns the groups whose name matches.
func Groups(only *regexp.Regexp) []Group {
	return slices.DeleteFunc([]Group{
		{Name: "ambra-small", run: smallJournal},
		{Name: "ambra-million", run: largeJournal},
		conference(),
		rules(workload.DenyOverrides),
		rules(workload.FirstApplicable),
		scaling("ranges", "10,000 rules by integer ranges, against 100", 3, workload.Ranges(100), workload.Ranges(10_000)),
		scaling("prefixes", "10,000 rules by string prefixes, against 100", 3, workload.Prefixes(100), workload.Prefixes(10_000)),
		scaling("apps", "2,000 small policies in one set, against 20", 2, workload.Apps(20), workload.Apps(2000)),
		{Name: "cores", run: cores},
		{Name: "json", run: jsonInAndOut},
		{Name: "server", run: serving},
		{Name: "postgres", run: postgresFleet},
	}, func(g Group) bool { return !only.MatchString(g.Name) })
}

// PolicyFile returns where a run keeps a workload's policy.
func PolicyFile(w workload.Workload) string { return filepath.Join(Work, w.Name()+".xml") }

// heatOf is heatWith for a workload whose package was generated for this run.
func (r *run) heatOf(w workload.Standalone, few int) (heat, error) {
	requests := w.Requests()
	compiled, starting, err := r.packages[w.Name()](r.ctx, requests)
	if err != nil {
		return heat{}, err
	}
	r.Packages = append(r.Packages, report.Package{Name: w.Name(), Build: r.builds[w.Name()], Starting: starting})
	program, err := compiler.Load(compiler.Options{}, PolicyFile(w))
	if err != nil {
		return heat{}, err
	}
	return r.heatWith(w, compiled, program, requests, few)
}

func conference() Group {
	w, err := workload.ReadConference("../../shared/cases/continue/continue")
	if err != nil {
		return Group{Name: "continue", run: func(r *run) error {
			if !errors.Is(err, fs.ErrNotExist) {
				return err
			}
			r.Skip("CONTINUE", "its policy is not in ../shared")
			return nil
		}}
	}
	return Group{"continue", []workload.Standalone{w}, func(r *run) error {
		h, err := r.heatOf(w, len(w.Requests()))
		if err == nil {
			err = r.race(h)
		}
		r.AtMost("CONTINUE: Decide, in units", r.within(w, decide, unit), 0.3)
		r.AtMost("CONTINUE: Evaluate, in units", r.within(w, evaluate, unit), 1.25)
		return err
	}}
}

var ruleCounts = []int{1000, 10_000, 100_000}

func rules(algorithm workload.Algorithm) Group {
	g := Group{Name: "rules-" + string(algorithm)}
	for _, count := range ruleCounts {
		g.Workloads = append(g.Workloads, workload.Rules{Count: count, Algorithm: algorithm})
	}
	g.run = func(r *run) error {
		var heats []heat
		for i, w := range g.Workloads {
			h, err := r.heatOf(w, max(16, 500_000/ruleCounts[i]))
			if err != nil {
				return err
			}
			heats = append(heats, h)
		}
		if err := r.race(heats...); err != nil {
			return err
		}
		r.slowdown("100,000 rules against 1,000, "+string(algorithm), g.Workloads[0], g.Workloads[len(heats)-1], 2)
		r.buildCosts(algorithm, g.Workloads)
		if algorithm == workload.DenyOverrides {
			r.plot(heats)
		}
		return nil
	}
	return g
}

func (r *run) buildCosts(algorithm workload.Algorithm, workloads []workload.Standalone) {
	what := "gen and go build, " + string(algorithm) + ", "
	more := r.builds[workloads[0].Name()].Total()
	for i, w := range workloads[1:] {
		less := more
		more = r.builds[w.Name()].Total()
		sizes := fmt.Sprint(report.Figure(float64(ruleCounts[i+1])), " rules against ", report.Figure(float64(ruleCounts[i])))
		r.AtMost(what+sizes+": time", more.Seconds/less.Seconds, 12)
		r.AtMost(what+sizes+": memory", float64(more.PeakBytes)/float64(less.PeakBytes), 12)
	}
	if more.PeakBytes > 0 {
		r.AtMost(what+"100,000 rules: GiB", float64(more.PeakBytes)/(1<<30), 4)
	}
}

// plot puts the heats of the rules into the chart.
func (r *run) plot(heats []heat) {
	r.Chart.Title = "Time of one decision, under deny-overrides"
	for _, c := range heats[0].contenders {
		line := report.Line{Name: c.Name}
		for i, h := range heats {
			if median := r.Median(h.workload + "/" + c.Name); !math.IsNaN(median) && !c.Yardstick {
				line.Points = append(line.Points, report.Point{Rules: float64(ruleCounts[i]), Nanoseconds: median})
			}
		}
		if line.Points != nil {
			r.Chart.Lines = append(r.Chart.Lines, line)
		}
	}
}

func scaling(name, what string, limit float64, few, many workload.Standalone) Group {
	return Group{name, []workload.Standalone{few, many}, func(r *run) error {
		first, err := r.heatOf(few, 1024)
		if err != nil {
			return err
		}
		second, err := r.heatOf(many, 32)
		if err == nil {
			err = r.race(first, second)
		}
		r.slowdown(what, few, many, limit)
		return err
	}}
}

func (r *run) slowdown(what string, few, many workload.Workload, limit float64) {
	for _, contender := range []string{decide, evaluate} {
		r.AtMost(what+": "+contender, r.Ratio(many.Name()+"/"+contender, few.Name()+"/"+contender), limit)
	}
}

// within returns the ratio of two contenders' times on one workload.
func (r *run) within(w workload.Workload, contender, against string) float64 {
	return r.Ratio(w.Name()+"/"+contender, w.Name()+"/"+against)
}

// noAllocations holds generated code to its promise on every workload that was timed.
func (r *run) noAllocations() {
	var all []float64
	for _, t := range r.Timings {
		if _, contender, _ := strings.Cut(t.Name, "/"); contender == decide || contender == evaluate {
			// The least, since the count is of the whole process and its runtime.
			all = append(all, slices.Min(t.Allocations))
		}
	}
	if all != nil {
		r.AtMost("Allocations of Decide or Evaluate, on the worst workload", slices.Max(all), 0)
	}
}
