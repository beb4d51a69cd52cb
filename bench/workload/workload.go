// Package workload makes the policies, data and requests of the benchmarks, from fixed seeds.
package workload

import (
	"math/rand/v2"
	"strings"

	"github.com/xacmlc/xacmlc/runtime/xacml"
)

// Requests is how many different requests a workload cycles through.
const Requests = 4096

// Workload is what the contenders decide. Each kind also gives its rules and requests as plain Go
// values, for the contenders that do not read XACML.
type Workload interface {
	// Name is also the name of the generated package.
	Name() string
	Requests() []*xacml.Request
}

// Standalone is a workload that is one policy and needs no store.
type Standalone interface {
	Workload
	Policy() string
}

func seeded(stream int) *rand.Rand { return rand.New(rand.NewPCG(2026, uint64(stream))) }

func pick[T any](r *rand.Rand, choices []T) T { return choices[r.IntN(len(choices))] }

// own returns a value whose text is a copy, as it would be if it had come over a network.
func own(text string) xacml.Value { return xacml.StringValue(strings.Clone(text)) }

func concat(count int, each func(i int) string) string {
	var text strings.Builder
	for i := range count {
		text.WriteString(each(i))
	}
	return text.String()
}

// draw returns so many requests of a workload in its own terms.
func draw[T any](count int, each func(r *rand.Rand) T) []T {
	r, all := seeded(0), make([]T, count)
	for i := range all {
		all[i] = each(r)
	}
	return all
}

// Map converts each of a workload's rules or requests.
func Map[T, U any](all []T, convert func(T) U) []U {
	converted := make([]U, len(all))
	for i, one := range all {
		converted[i] = convert(one)
	}
	return converted
}

func effect(r *rand.Rand) xacml.Decision {
	if r.IntN(5) == 0 {
		return xacml.Deny
	}
	return xacml.Permit
}

// The attributes as the policy builder names them.
const resourceID, actionID = "resource." + xacml.ResourceID, "action." + xacml.ActionID

var actions = []string{"read", "write", "delete", "list", "share", "approve", "export", "comment"}
