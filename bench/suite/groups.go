package suite

import (
	"bytes"
	"fmt"
	"log"
	"os"
	"path/filepath"
	"regexp"
	"slices"

	"github.com/xacmlc/xacmlc/bench/handwritten"
	"github.com/xacmlc/xacmlc/bench/measure"
	"github.com/xacmlc/xacmlc/bench/workload"
	"github.com/xacmlc/xacmlc/compiler"
	"github.com/xacmlc/xacmlc/runtime/codec"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

// Group is benchmarks that are compared with each other.
type Group struct {
	Name string
	// Workloads lists the policies that must be compiled for it.
	Workloads []workload.Workload
	run       func(*run) error
}

// Groups returns the groups whose name matches.
func Groups(only *regexp.Regexp) []Group {
	return slices.DeleteFunc([]Group{
		{Name: "ambra-small", run: smallJournal},
		{Name: "ambra-million", run: largeJournal},
		conference(),
		rules("deny-overrides"),
		rules("first-applicable"),
		scaling("ranges", "10,000 rules by integer ranges, against 100", 3, workload.Ranges(100), workload.Ranges(10_000)),
		scaling("prefixes", "10,000 rules by string prefixes, against 100", 3, workload.Prefixes(100), workload.Prefixes(10_000)),
		scaling("apps", "2,000 small policies in one set, against 20", 2, workload.Apps(20), workload.Apps(2000)),
		{Name: "cores", run: cores},
		{Name: "json", run: jsonInAndOut},
		{Name: "postgres", run: postgresFleet},
	}, func(g Group) bool { return !only.MatchString(g.Name) })
}

// PolicyFile returns where a run keeps a workload's policy.
func PolicyFile(w workload.Workload) string { return filepath.Join(Work, w.Name+".xml") }

// heatOf returns our contenders on a workload. The plain interpreter gets only the first few requests.
func (r *run) heatOf(w workload.Workload, few int) (heat, error) {
	requests := w.Requests()
	contenders, err := r.compiled[w.Name](r.ctx, requests)
	if err != nil {
		return heat{}, err
	}
	program, err := compiler.Load(compiler.Options{}, PolicyFile(w))
	if err != nil {
		return heat{}, err
	}
	interpreted, err := interpreters(r.ctx, program, requests, few)
	return heat{w.Name, slices.Concat(contenders, interpreted, []measure.Contender{hashing(requests)})}, err
}

// conference is the CONTINUE policy, which is not ours to ship.
func conference() Group {
	const folder = "../../shared/cases/continue/continue/"
	policy, err := os.ReadFile(folder + "policies/policy.xml")
	if err != nil {
		return Group{Name: "continue", run: func(*run) error {
			log.Println("skipped: no CONTINUE policy:", err)
			return nil
		}}
	}
	var requests []*xacml.Request
	w := workload.Workload{Name: "conference", Policy: func() string { return string(policy) }, Requests: func() []*xacml.Request { return requests }}
	return Group{"continue", []workload.Workload{w}, func(r *run) error {
		lines, err := os.ReadFile(folder + "all.request.jsonl")
		if err != nil {
			return err
		}
		for line := range bytes.Lines(lines) {
			request, err := codec.DecodeRequest(line)
			if err != nil {
				return err
			}
			requests = append(requests, request)
		}
		h, err := r.heatOf(w, len(requests))
		if err != nil {
			return err
		}
		h.workload = "continue"
		if err := r.race(h); err != nil {
			return err
		}
		r.atMost("CONTINUE: Decide, in units", r.ratio("continue/"+decide, "continue/"+unit), 0.3)
		r.atMost("CONTINUE: Evaluate, in units", r.ratio("continue/"+evaluate, "continue/"+unit), 1.25)
		return nil
	}}
}

// ruleCounts is the sizes of the workload of rules.
var ruleCounts = []int{1000, 10_000, 100_000}

func rules(algorithm string) Group {
	g := Group{Name: "rules-" + algorithm}
	for _, count := range ruleCounts {
		g.Workloads = append(g.Workloads, workload.Rules(count, algorithm))
	}
	g.run = func(r *run) error {
		var heats []heat
		for i, w := range g.Workloads {
			count := ruleCounts[i]
			h, err := r.heatOf(w, 2_000_000/count)
			if err != nil {
				return err
			}
			byHand, accesses := handwritten.NewRules(workload.RuleList(count), algorithm == "first-applicable"), workload.Accesses(count)
			h.contenders = append(h.contenders, measure.Contender{
				Name: handWritten, Requests: len(accesses), Decide: func(i int) xacml.Decision { return byHand.Decide(&accesses[i]) },
			})
			heats = append(heats, h)
		}
		if err := r.race(heats...); err != nil {
			return err
		}
		small, large := g.Workloads[0].Name, g.Workloads[len(g.Workloads)-1].Name
		r.slowdown("100,000 rules against 1,000, "+algorithm, large, small, 2)
		for i, w := range g.Workloads[1:] {
			less, more := r.costs[g.Workloads[i].Name], r.costs[w.Name]
			what := fmt.Sprintf("gen and go build, %s, %d rules against %d", algorithm, ruleCounts[i+1], ruleCounts[i])
			r.atMost(what+": time", more.Seconds/less.Seconds, 12)
			r.atMost(what+": memory", float64(more.PeakBytes)/float64(less.PeakBytes), 12)
		}
		r.atMost("gen and go build, "+algorithm+", 100,000 rules: GiB", float64(r.costs[large].PeakBytes)/(1<<30), 4)
		return nil
	}
	return g
}

func scaling(name, what string, limit float64, small, large workload.Workload) Group {
	return Group{name, []workload.Workload{small, large}, func(r *run) error {
		var heats []heat
		for _, w := range []workload.Workload{small, large} {
			h, err := r.heatOf(w, 256)
			if err != nil {
				return err
			}
			heats = append(heats, h)
		}
		if err := r.race(heats...); err != nil {
			return err
		}
		r.slowdown(what, large.Name, small.Name, limit)
		return nil
	}}
}

func (r *run) slowdown(what, large, small string, limit float64) {
	for _, contender := range []string{decide, evaluate} {
		r.atMost(what+": "+contender, r.ratio(large+"/"+contender, small+"/"+contender), limit)
	}
}
