package suite

import (
	"context"
	"time"

	"github.com/xacmlc/xacmlc/bench/measure"
	"github.com/xacmlc/xacmlc/internal/testsupport/typedinput"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

// Engine is a generated engine.
type Engine[Input any] interface {
	xacml.PDP
	Decide(context.Context, *Input) xacml.Result
}

// Package opens the package generated for a workload. It returns Decide and Evaluate, and how long
// New and the first decision took.
type Package func(context.Context, []*xacml.Request) ([]measure.Contender, time.Duration, error)

// Link returns the package that has the given New.
func Link[I any, P typedinput.Pointer[I], E Engine[I]](newEngine func(...xacml.Option) (E, error)) Package {
	return func(ctx context.Context, requests []*xacml.Request) ([]measure.Contender, time.Duration, error) {
		start := time.Now()
		engine, err := newEngine()
		if err != nil {
			return nil, 0, err
		}
		engine.Evaluate(ctx, requests[0])
		starting, fill := time.Since(start), typedinput.Filler[I, P]()
		return generated(ctx, engine, requests, func(i int, in *I) { fill(in, requests[i]) }), starting, nil
	}
}

// generated returns the contenders Decide and Evaluate.
func generated[Input any](ctx context.Context, engine Engine[Input], requests []*xacml.Request, fill func(int, *Input)) []measure.Contender {
	inputs := make([]Input, len(requests))
	for i := range inputs {
		fill(i, &inputs[i])
	}
	return []measure.Contender{
		{Name: decide, Requests: len(inputs), Decide: func(i int) xacml.Decision { return engine.Decide(ctx, &inputs[i]).Decision }},
		evaluating(ctx, evaluate, engine, requests),
	}
}
