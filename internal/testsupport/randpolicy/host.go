package randpolicy

import (
	"context"
	"errors"
	"fmt"
	"hash/fnv"
	"math/rand/v2"
	"time"

	"github.com/xacmlc/xacmlc/runtime/xacml"
)

// The extensions that random policies use.
const (
	DividesFunction   = "urn:example:function:divides"
	MajorityAlgorithm = "urn:example:algorithm:majority"
)

// Trial is one decision's host: it fixes what the finder says, and counts the calls made.
type Trial struct {
	Seed  uint64
	Calls map[string]int
}

type trialKey struct{}

// Context returns a context that carries the trial.
func (t *Trial) Context() context.Context {
	t.Calls = map[string]int{}
	return context.WithValue(context.Background(), trialKey{}, t)
}

func record(ctx context.Context, call string) *Trial {
	t, ok := ctx.Value(trialKey{}).(*Trial)
	if !ok {
		return new(Trial)
	}
	t.Calls[call]++
	return t
}

// Divides is a host function that fails on 0 and panics on 13.
var Divides = xacml.Function{
	ID:     DividesFunction,
	Params: []xacml.Param{{DataType: xacml.TypeInteger}, {DataType: xacml.TypeInteger}},
	Result: xacml.Param{DataType: xacml.TypeBoolean},
	Call: func(ctx context.Context, args [][]xacml.Value) ([]xacml.Value, error) {
		record(ctx, fmt.Sprint("divides ", args))
		switch divisor := args[0][0].Integer(); divisor {
		case 0:
			return nil, errors.New("no divisor")
		case 13:
			panic("unlucky")
		default:
			return []xacml.Value{xacml.BooleanValue(args[1][0].Integer()%divisor == 0)}, nil
		}
	},
}

// Majority is a combining algorithm of the host.
var Majority = xacml.Algorithm{
	ID: MajorityAlgorithm,
	Combine: func(ctx context.Context, _ []xacml.CombinerParameter, children []xacml.Child) (xacml.Decision, error) {
		record(ctx, fmt.Sprint("majority of ", len(children)))
		var votes [xacml.NotApplicable + 1]int
		winner := xacml.NotApplicable
		for _, child := range children {
			if decision := child.Evaluate(); decision != xacml.NotApplicable {
				if votes[decision]++; votes[decision] > votes[winner] {
					winner = decision
				}
			}
		}
		return winner, nil
	},
}

// Options registers the extensions, and stops the clock.
func Options() []xacml.Option {
	return []xacml.Option{xacml.WithFunction(Divides), xacml.WithAlgorithm(Majority), xacml.WithClock(func() time.Time { return time.Unix(0, 0) })}
}

// Finder supplies an attribute, or nothing, or fails or panics, as the context's trial has it.
var Finder = xacml.FinderFunc(func(ctx context.Context, name xacml.AttributeName, _ *xacml.Request) ([]xacml.Value, error) {
	call := fmt.Sprint("find ", name)
	hash := fnv.New64a()
	fmt.Fprint(hash, call)
	r := rand.New(rand.NewPCG(record(ctx, call).Seed, hash.Sum64()))
	switch r.IntN(10) {
	case 0, 1:
		return nil, errors.New("the directory is down")
	case 2:
		panic("the directory is broken")
	}
	for _, a := range distinct {
		if a.id == name.ID {
			return a.some(r, pick(r, 0, 1, 1, 2)), nil
		}
	}
	return nil, nil
})
