// Package suite holds the benchmarks and their targets. It runs in a program that also links the
// packages generated for its workloads; see the bench command.
package suite

import (
	"context"
	"errors"
	"fmt"
	"log"
	"os"
	"path/filepath"
	"runtime/debug"
	"runtime/pprof"
	"time"

	"github.com/xacmlc/xacmlc/bench/measure"
	"github.com/xacmlc/xacmlc/bench/report"
	"github.com/xacmlc/xacmlc/bench/workload"
)

// Work is the folder, below bench, of everything that a run generates.
const Work = "_work"

// Peers returns the other engines on a workload.
type Peers func(context.Context, workload.Workload) ([]measure.Contender, error)

// run is one run of the suite.
type run struct {
	Settings
	report.Report
	ctx      context.Context
	packages map[string]Package
	builds   map[string]report.Build
	peers    Peers
}

// Main runs the suite on the generated packages, and prints the report. Peers may be nil.
func Main(packages map[string]Package, builds map[string]report.Build, peers Peers) {
	log.SetFlags(0)
	r := &run{Settings: ParseFlags(), ctx: context.Background(), packages: packages, builds: builds, peers: peers}
	if err := r.all(); err != nil {
		log.Fatal(err)
	}
}

func (r *run) all() error {
	r.Machine = report.ThisMachine()
	for _, g := range Groups(r.Only) {
		start := time.Now()
		if err := g.run(r); err != nil {
			return fmt.Errorf("%s: %w", g.Name, err)
		}
		debug.FreeOSMemory()
		log.Printf("ran %s in %.0f s", g.Name, time.Since(start).Seconds())
	}
	r.noAllocations()
	fmt.Print("\n", r.Text())
	err := errors.Join(
		os.WriteFile(filepath.Join(Work, "benchstat.txt"), r.Benchstat(), 0o644),
		os.WriteFile(filepath.Join(Work, report.ChartFile), r.Chart.SVG(), 0o644))
	if err == nil && r.Docs {
		err = r.Rewrite("../docs/performance.md")
	}
	return err
}

// heat is the contenders on one workload. The first is the reference for the others' decisions.
type heat struct {
	workload   string
	contenders []measure.Contender
}

// race checks and times the heats together, so that ratios between them hold too.
func (r *run) race(heats ...heat) error {
	var timed []measure.Contender
	for _, h := range heats {
		if err := measure.Agree(h.contenders); err != nil {
			return fmt.Errorf("%s: %w", h.workload, err)
		}
		for _, c := range h.contenders {
			if r.Contenders.MatchString(c.Name) {
				c.Name = h.workload + "/" + c.Name
				timed = append(timed, c)
			}
		}
	}
	return r.timed(func() ([]measure.Timing, error) { return r.Plan.Time(timed), nil })
}

func (r *run) raceLoads(loads ...measure.Load) error {
	return r.timed(func() ([]measure.Timing, error) { return r.Plan.TimeLoads(loads...) })
}

// timed records some timings, under the profiler if that was asked for.
func (r *run) timed(take func() ([]measure.Timing, error)) (err error) {
	debug.FreeOSMemory()
	if r.Profile != "" {
		file, failure := os.Create(r.Profile)
		if failure != nil {
			return failure
		}
		defer func() { err = errors.Join(err, file.Close()) }()
		if err := pprof.StartCPUProfile(file); err != nil {
			return err
		}
		defer pprof.StopCPUProfile()
	}
	timings, err := take()
	r.Timings = append(r.Timings, timings...)
	return err
}
