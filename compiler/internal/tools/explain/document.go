package explain

import (
	"context"
	"fmt"
	"strings"

	"github.com/xacmlc/xacmlc/internal/text/shortname"
	"github.com/xacmlc/xacmlc/internal/text/wire"
	"github.com/xacmlc/xacmlc/ir"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

// Part is the explanation of one decision that a document asks for.
type Part struct {
	// Number counts from 1 in a multiple request, and is 0 otherwise.
	Number int `json:"part,omitempty"`
	// About tells the individual requests apart by their subject, action and resource.
	About string `json:"about,omitempty"`
	// Combined marks the one result that was made of the parts before it.
	Combined bool `json:"combined,omitempty"`
	*Explanation
}

// Title returns a heading for a part of a multiple request, and otherwise nothing.
func (p Part) Title() string {
	switch {
	case p.Combined:
		return "combined decision"
	case p.Number == 0:
		return ""
	}
	return strings.TrimSuffix(fmt.Sprintf("decision %d: %s", p.Number, p.About), ": ")
}

// Unreadable returns the explanation for a request that could not be read.
func Unreadable(cause error) *Explanation {
	return Of(xacml.Result{Status: xacml.NewStatus(xacml.StatusSyntaxError, cause)})
}

// Document explains each decision of a request in XML or JSON, with the results that
// codec.Respond would give.
func (e *Explainer) Document(ctx context.Context, data []byte, view View, each func(Part)) {
	var (
		pdp = &tracingPDP{Explainer: e}
		// A part is passed on when the next arrives, since an only one gets no number.
		pending Part
	)
	response, _, _ := wire.Respond(ctx, nil, pdp, data, wire.Options{Children: e.Children, Observe: func(request *xacml.Request, result xacml.Result) {
		if pending.Number > 0 {
			each(pending)
		}
		pending = Part{Number: pending.Number + 1, About: about(request), Explanation: Of(result)}
		if pdp.last != nil {
			pending.Root, pdp.last = pdp.last.Explain(view).Root, nil
		}
	}})
	if pending.Number == 1 {
		each(Part{Explanation: pending.Explanation})
		return
	}
	each(pending)
	if results, err := wire.ParseResponse(response); err == nil && len(results) == 1 {
		each(Part{Combined: true, Explanation: Of(results[0].Result)})
	}
}

type tracingPDP struct {
	*Explainer
	last *Trace
}

func (p *tracingPDP) Evaluate(ctx context.Context, request *xacml.Request) xacml.Result {
	p.last = p.Trace(ctx, request)
	return p.last.Result
}

func about(request *xacml.Request) string {
	var parts []string
	for _, a := range request.Attributes {
		names := a.ID == xacml.SubjectID || a.ID == xacml.ActionID || a.ID == xacml.ResourceID || strings.HasSuffix(a.ID, ":content-selector")
		if names && len(a.Values) > 0 {
			parts = append(parts, shortname.Category(a.Category)+" "+ir.Printer{Width: foldedLimits.width}.Value(a.Values[0]))
		}
	}
	return strings.Join(parts, ", ")
}
