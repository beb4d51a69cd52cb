// Package suite holds the benchmarks and their targets. It runs in a program that also links the
// packages generated for its workloads; see the bench command.
package suite

import (
	"context"
	"encoding/json"
	"flag"
	"fmt"
	"log"
	"os"
	"path/filepath"
	"regexp"
	"runtime/debug"
	"runtime/pprof"
	"time"

	"github.com/xacmlc/xacmlc/bench/measure"
)

// Work is the folder, below bench, of everything that a run generates.
const Work = "_work"

// Settings is the flags of a run.
type Settings struct {
	Only    *regexp.Regexp
	Plan    measure.Plan
	Profile string
	// Contenders selects who is timed. Everyone is still checked.
	Contenders *regexp.Regexp
}

// ParseFlags reads the command line.
func ParseFlags() Settings {
	s := Settings{Only: regexp.MustCompile(""), Contenders: regexp.MustCompile("")}
	flag.TextVar(s.Only, "only", s.Only, "run only the groups whose name matches this `pattern`")
	flag.TextVar(s.Contenders, "contenders", s.Contenders, "time only the contenders whose name matches this `pattern`")
	flag.IntVar(&s.Plan.Rounds, "rounds", 11, "samples of each contender")
	flag.DurationVar(&s.Plan.Sample, "sample", 60*time.Millisecond, "least time of one sample")
	flag.StringVar(&s.Profile, "profile", "", "write a CPU profile of the last timed group to this `file`")
	flag.Parse()
	return s
}

// Cost is what it took to generate and build one workload's package.
type Cost struct {
	Seconds float64
	// PeakBytes is the greatest resident size of any process involved.
	PeakBytes int64
}

// run is one run of the suite.
type run struct {
	Settings
	ctx      context.Context
	compiled map[string]Compile
	costs    map[string]Cost
	report
}

// Main runs the suite on the generated packages, and prints the report.
func Main(compiled map[string]Compile) {
	r := &run{Settings: ParseFlags(), ctx: context.Background(), compiled: compiled}
	if err := r.all(); err != nil {
		log.Fatal(err)
	}
}

func (r *run) all() error {
	costs, err := os.ReadFile(filepath.Join(Work, "costs.json"))
	if err != nil {
		return err
	}
	if err := json.Unmarshal(costs, &r.costs); err != nil {
		return err
	}
	for _, g := range Groups(r.Only) {
		log.Println("running", g.Name)
		if err := g.run(r); err != nil {
			return fmt.Errorf("%s: %w", g.Name, err)
		}
		debug.FreeOSMemory()
	}
	return r.write()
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
	debug.FreeOSMemory()
	if r.Profile != "" {
		file, err := os.Create(r.Profile)
		if err != nil {
			return err
		}
		if err := pprof.StartCPUProfile(file); err != nil {
			return err
		}
		defer pprof.StopCPUProfile()
	}
	r.timings = append(r.timings, r.Plan.Time(timed)...)
	return nil
}
