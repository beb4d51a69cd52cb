package suite

import (
	"context"
	"slices"

	"github.com/cespare/xxhash/v2"

	"github.com/xacmlc/xacmlc/bench/handwritten"
	"github.com/xacmlc/xacmlc/bench/measure"
	"github.com/xacmlc/xacmlc/bench/workload"
	"github.com/xacmlc/xacmlc/compiler"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

// The names of the contenders that the suite makes itself.
const (
	decide    = "Decide"
	evaluate  = "Evaluate"
	optimised = "interpreter-optimised"
	plain     = "interpreter-plain"
	unit      = "unit"
)

func evaluating(ctx context.Context, name string, pdp xacml.PDP, requests []*xacml.Request) measure.Contender {
	return measure.Contender{Name: name, Requests: len(requests), Decide: func(i int) xacml.Decision {
		return pdp.Evaluate(ctx, requests[i]).Decision
	}}
}

// heatWith returns all contenders on a workload: the compiled ones, both interpreters, the rivals and the unit. The
// plain interpreter gets only the first few requests.
func (r *run) heatWith(w workload.Workload, compiled []measure.Contender, program *compiler.Program, requests []*xacml.Request, few int,
	options ...xacml.Option,
) (heat, error) {
	fast, err := program.Interpreter(options...)
	if err != nil {
		return heat{}, err
	}
	slow, err := program.PlainInterpreter(options...)
	if err != nil {
		return heat{}, err
	}
	interpreted := []measure.Contender{evaluating(r.ctx, optimised, fast, requests), evaluating(r.ctx, plain, slow, requests[:min(few, len(requests))])}
	rivals, err := r.rivals(w)
	return heat{w.Name(), slices.Concat(compiled, interpreted, rivals, []measure.Contender{hashing(requests)})}, err
}

// rivals returns the contenders that are not ours: hand-written code, and the peers if they were built.
func (r *run) rivals(w workload.Workload) ([]measure.Contender, error) {
	if r.peers == nil {
		return handwritten.Contenders(w), nil
	}
	peers, err := r.peers(r.ctx, w)
	return append(handwritten.Contenders(w), peers...), err
}

// hashing is the unit: it hashes each value of a request once. No time goes into formatting a value
// that is not text: that is hashed as eight bytes.
func hashing(requests []*xacml.Request) measure.Contender {
	return measure.Contender{Name: unit, Requests: len(requests), Yardstick: true, Decide: func(i int) xacml.Decision {
		var sum uint64
		attributes := requests[i].Attributes
		for a := range attributes {
			for v := range attributes[a].Values {
				text := attributes[a].Values[v].Text()
				if text == "" {
					text = "12345678"
				}
				sum += xxhash.Sum64String(text)
			}
		}
		return xacml.Decision(sum % 2) // so that the hashes are used
	}}
}
