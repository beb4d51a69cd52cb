// Package difftest holds engines to the plain interpreter, on random policies and requests.
package difftest

import (
	"context"
	"fmt"
	"math/rand/v2"
	"strings"
	"time"
	_ "time/tzdata" // The machine may have no zones of its own.

	"github.com/xacmlc/xacmlc/compiler"
	"github.com/xacmlc/xacmlc/internal/testsupport/randpolicy"
	"github.com/xacmlc/xacmlc/internal/testsupport/typedinput"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

// Program loads a random policy.
func Program(seed uint64) (*compiler.Program, error) {
	var sources []compiler.Source
	for i, document := range randpolicy.Documents(seed) {
		sources = append(sources, compiler.Source{Path: fmt.Sprintf("seed%d-%d.xml", seed, i), Content: []byte(document)})
	}
	return compiler.LoadSources(compiler.Options{
		Root: randpolicy.RootID, Functions: []xacml.Function{randpolicy.Divides}, Algorithms: []xacml.Algorithm{randpolicy.Majority},
	}, sources...)
}

// Decider decides a request, perhaps after recasting it. It returns the request that it decided.
type Decider func(context.Context, *xacml.Request) (xacml.Result, *xacml.Request)

// Evaluating returns the Decider of an engine's Evaluate.
func Evaluating(pdp xacml.PDP) Decider {
	return func(ctx context.Context, request *xacml.Request) (xacml.Result, *xacml.Request) {
		return pdp.Evaluate(ctx, request), request
	}
}

// Maker makes an engine.
type Maker func(...xacml.Option) (Decider, error)

// Generated returns makers of the Evaluate and of the Decide of a generated package.
func Generated[Input any, P typedinput.Pointer[Input], E interface {
	xacml.PDP
	Decide(context.Context, P) xacml.Result
}](newEngine func(...xacml.Option) (E, error)) []Maker {
	fill := typedinput.Filler[Input, P]()
	return []Maker{
		func(options ...xacml.Option) (Decider, error) {
			engine, err := newEngine(options...)
			return Evaluating(engine), err
		},
		func(options ...xacml.Option) (Decider, error) {
			engine, err := newEngine(options...)
			return func(ctx context.Context, request *xacml.Request) (xacml.Result, *xacml.Request) {
				in := P(new(Input))
				fill(in, request)
				return engine.Decide(ctx, in), in.Request()
			}, err
		},
	}
}

// Tally counts the decisions that were compared.
type Tally map[xacml.Decision]int

// Compare requires an engine, with and without a finder, to give the results of the plain tree,
// and to make no call to the host that the plain tree does not. The clock moves between decisions,
// and across changes of the zone's offset.
func (t Tally) Compare(program *compiler.Program, seed uint64, requests int, newDecider Maker) error {
	zone, err := time.LoadLocation(randpolicy.Zones[seed%uint64(len(randpolicy.Zones))])
	if err != nil {
		return err
	}
	for setting, more := range [][]xacml.Option{
		nil,
		{xacml.WithLocation(zone)},
		{xacml.WithFinder(randpolicy.Finder), xacml.WithLocation([]*time.Location{zone, time.FixedZone("", 2*3600)}[seed%2])},
	} {
		r := rand.New(rand.NewPCG(seed, uint64(setting)))
		now := randpolicy.Moment(r)
		options := append(append(randpolicy.Options(), xacml.WithClock(func() time.Time { return now })), more...)
		oracle, err := program.PlainInterpreter(options...)
		if err != nil {
			return err
		}
		decide, err := newDecider(options...)
		if err != nil {
			return err
		}
		for range requests {
			now = randpolicy.Moment(r)
			trial := randpolicy.Trial{Seed: r.Uint64()}
			wantTrial := trial
			request := randpolicy.Request(r)
			request.StrictAttributes = r.IntN(10) == 0
			got, request := decide(trial.Context(), request)
			want := oracle.Evaluate(wantTrial.Context(), request)
			t[want.Decision]++
			if err := difference(got, want, trial.Calls, wantTrial.Calls); err != nil {
				return fmt.Errorf("seed %d, setting %d, at %v, request %v: %w", seed, setting, now, *request, err)
			}
		}
	}
	return nil
}

func difference(got, want xacml.Result, calls, wantCalls map[string]int) error {
	if Describe(got) != Describe(want) {
		return fmt.Errorf("\n got %s\nwant %s", Describe(got), Describe(want))
	}
	for call, count := range calls {
		if count > wantCalls[call] || (count > 1 && strings.HasPrefix(call, "find ")) {
			return fmt.Errorf("%q was called %d times, and %d by the plain tree", call, count, wantCalls[call])
		}
	}
	return nil
}

// Describe returns everything that a result says, but for the wording of its status.
func Describe(r xacml.Result) string {
	return fmt.Sprintf("%s %s missing %v by %q/%q obligations %v advice %v policies %v",
		r.Decision, r.Status.Code(), r.Status.Missing(), r.PolicyID, r.RuleID, r.Obligations(), r.Advice(), r.Applicable)
}
