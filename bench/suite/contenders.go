package suite

import (
	"context"

	"github.com/cespare/xxhash/v2"

	"github.com/xacmlc/xacmlc/bench/measure"
	"github.com/xacmlc/xacmlc/compiler"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

// The names of our own contenders.
const (
	decide      = "Decide"
	evaluate    = "Evaluate"
	optimised   = "interpreter-optimised"
	plain       = "interpreter-plain"
	handWritten = "hand-written"
	unit        = "unit"
)

// Compile returns the contenders Decide and Evaluate of a generated package.
type Compile func(context.Context, []*xacml.Request) ([]measure.Contender, error)

// Engine is a generated engine.
type Engine[Input any] interface {
	xacml.PDP
	Decide(context.Context, *Input) xacml.Result
}

// Generated returns the contenders Decide and Evaluate.
func Generated[Input any](ctx context.Context, engine Engine[Input], requests []*xacml.Request, fill func(int, *Input)) []measure.Contender {
	inputs := make([]Input, len(requests))
	for i := range inputs {
		fill(i, &inputs[i])
	}
	return []measure.Contender{
		{Name: decide, Requests: len(inputs), Decide: func(i int) xacml.Decision { return engine.Decide(ctx, &inputs[i]).Decision }},
		evaluating(ctx, evaluate, engine, requests),
	}
}

func evaluating(ctx context.Context, name string, pdp xacml.PDP, requests []*xacml.Request) measure.Contender {
	return measure.Contender{Name: name, Requests: len(requests), Decide: func(i int) xacml.Decision {
		return pdp.Evaluate(ctx, requests[i]).Decision
	}}
}

// interpreters returns the optimised interpreter on all requests, and the plain one on the first few.
func interpreters(ctx context.Context, program *compiler.Program, requests []*xacml.Request, few int, options ...xacml.Option,
) ([]measure.Contender, error) {
	fast, err := program.Interpreter(options...)
	if err != nil {
		return nil, err
	}
	slow, err := program.PlainInterpreter(options...)
	return []measure.Contender{evaluating(ctx, optimised, fast, requests), evaluating(ctx, plain, slow, requests[:min(few, len(requests))])}, err
}

var hashes uint64

// hashing is the unit: it hashes each value of a request once.
func hashing(requests []*xacml.Request) measure.Contender {
	return measure.Contender{Name: unit, Requests: len(requests), Yardstick: true, Decide: func(i int) xacml.Decision {
		var sum uint64
		attributes := requests[i].Attributes
		for a := range attributes {
			for v := range attributes[a].Values {
				value := &attributes[a].Values[v]
				text := value.Text()
				if text == "" {
					text = value.String()
				}
				sum += xxhash.Sum64String(text)
			}
		}
		hashes += sum
		return xacml.Indeterminate
	}}
}
