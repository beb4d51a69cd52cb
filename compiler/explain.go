package compiler

import (
	"context"
	"encoding/json"

	"github.com/xacmlc/xacmlc/compiler/internal/tools/explain"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

// Explainer decides requests and says why. It is safe for concurrent use.
//
// It is an engine of its own, so other engines pay nothing for it. It gives their results, but
// reads the store, the clock and the finders for itself, and never uses a cached bag.
type Explainer struct{ inner *explain.Explainer }

// Explainer returns an explainer. Give it the options of the engine whose decisions it is to explain.
func (p *Program) Explainer(options ...xacml.Option) (*Explainer, error) {
	inner, err := explain.New(p.inner(), options...)
	if err != nil {
		return nil, err
	}
	return &Explainer{inner}, nil
}

// Explain decides a request.
func (e *Explainer) Explain(ctx context.Context, request *xacml.Request) Explanation {
	trace := e.inner.Trace(ctx, request)
	return Explanation{Result: trace.Result, trace: trace}
}

// Explanation is a result and the steps that mattered to it. It shows the policies, the request
// and triples of the store, so it is for those who may see all three.
type Explanation struct {
	Result xacml.Result

	trace *explain.Trace
	view  explain.View
}

// All returns the explanation with nothing folded away.
func (e Explanation) All() Explanation {
	e.view.All = true
	return e
}

// String returns the tree that xacmlc explain prints. Its wording may change between releases.
func (e Explanation) String() string { return e.steps().Text(false) }

// MarshalJSON returns what xacmlc explain --json prints.
func (e Explanation) MarshalJSON() ([]byte, error) { return json.Marshal(e.steps()) }

func (e Explanation) steps() *explain.Explanation {
	if e.trace == nil {
		return explain.Of(e.Result)
	}
	return e.trace.Explain(e.view)
}
