// Package peers states the workloads for cedar-go, OPA and Casbin, each in the way that we found
// fastest among those its documentation advises. Policies and inputs are parsed ahead, data is laid
// out for direct look-ups, and no decision is cached. docs/performance.md has the details.
package peers

import (
	"context"
	"errors"

	"github.com/xacmlc/xacmlc/bench/measure"
	"github.com/xacmlc/xacmlc/bench/workload"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

// Contenders returns the peers on a workload. There are none for one that exists only as XACML.
func Contenders(ctx context.Context, w workload.Workload) ([]measure.Contender, error) {
	f := field{ctx: ctx}
	switch w := w.(type) {
	case workload.Journal:
		data, visits := flatten(w), w.Visits()
		f.cedarJournal(data, visits)
		f.opaJournal(data, visits)
		f.casbinJournal(data, visits)
	case workload.Rules:
		f.cedarRules(w)
		f.opaRules(w)
		f.casbinRules(w)
	case workload.Ranges:
		f.cedarRanges(w)
		f.opaRanges(w)
		f.casbinRanges(w)
	case workload.Prefixes:
		f.cedarPrefixes(w)
		f.opaPrefixes(w)
		f.casbinPrefixes(w)
	case workload.Apps:
		f.cedarApps(w)
		f.opaApps(w)
		f.casbinApps(w)
	}
	return f.contenders, f.err
}

// field gathers the contenders on one workload, and what went wrong in making them.
type field struct {
	ctx        context.Context
	contenders []measure.Contender
	err        error
}

func (f *field) failed(err error) bool {
	f.err = errors.Join(f.err, err)
	return err != nil
}

// An engine that tries rules one by one gets fewer requests as they grow, so that a pass over the
// requests tries about rulesPerPass.
const (
	rulesPerPass   = 200_000
	fewestRequests = 16
)

// add enters an engine that tries about so many rules for a request.
func (f *field) add(name string, tries int, decide func(request int) xacml.Decision) {
	requests := min(workload.Requests, max(fewestRequests, rulesPerPass/max(tries, 1)))
	f.contenders = append(f.contenders, measure.Contender{Name: name, Requests: requests, Decide: decide})
}

func permitIf(allowed bool) xacml.Decision {
	if allowed {
		return xacml.Permit
	}
	return xacml.Deny
}

// orElse returns the values, or the fallback if there are none.
func orElse(values []string, fallback string) []string {
	if values == nil {
		return []string{fallback}
	}
	return values
}
