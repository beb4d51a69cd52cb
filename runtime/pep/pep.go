// Package pep enforces decisions. A [PEP] is deny-biased: it lets a call through only on a Permit whose obligations
// it all knows and has all fulfilled.
//
//	articles, err := pep.New(engine, pep.Options{Service: "articles"})
//	err = articles.Check(ctx, "articles:delete", "article:42") // nil, ErrDenied or ErrFailed
//
// The subject comes from the PDP's attribute finders, such as [finder.HTTP], or from a check's extra attributes.
package pep

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"maps"
	"slices"

	"github.com/xacmlc/xacmlc/runtime/xacml"
)

// Access is something that a caller wants to do.
type Access struct {
	// Action is the action-id, a string. Resource is the resource-id, which a policy may read as an
	// anyURI or as a string. Neither may be empty.
	Action, Resource string
	// Attributes are added to the request, and so outrank the finders'. They may not include an
	// action-id or a resource-id.
	Attributes []xacml.Attribute
}

// Handler fulfils an obligation that came with the result of a check. An error or a panic fails the check.
type Handler func(ctx context.Context, obligation xacml.Duty, access Access, result xacml.Result) error

// Options configures a [PEP]. Its zero value is valid.
type Options struct {
	// Service names the PEP in its log.
	Service string
	// Obligations holds the handlers by obligation id. The obligation "log" needs none.
	Obligations map[string]Handler
	// Logger gets the "log" obligations, and the checks that fail. The default is [slog.Default].
	Logger *slog.Logger
	// StrictAttributes fails a check that has a near miss of an attribute which the policy reads, as
	// [xacml.WithStrictAttributes] does for a whole engine.
	StrictAttributes bool
}

// PEP is the policy enforcement point of one service. It is safe for concurrent use.
type PEP struct {
	pdp     xacml.PDP
	options Options
}

// New returns a PEP that asks pdp.
func New(pdp xacml.PDP, options Options) (*PEP, error) {
	if pdp == nil {
		return nil, errors.New("a PEP needs a PDP")
	}
	p := &PEP{pdp: pdp, options: options}
	p.options.Obligations = map[string]Handler{logObligation: p.logDecision}
	maps.Copy(p.options.Obligations, options.Obligations)
	for id, handler := range options.Obligations {
		if handler == nil {
			return nil, fmt.Errorf("the handler of obligation %q is nil", id)
		}
	}
	return p, nil
}

// Check returns nil if the action is permitted on the resource and its obligations are fulfilled.
// Otherwise it returns an [*Error], which is either [ErrDenied] or [ErrFailed].
func (p *PEP) Check(ctx context.Context, action, resource string, extra ...xacml.Attribute) error {
	return p.CheckAll(ctx, Access{Action: action, Resource: resource, Attributes: extra})
}

// CheckAll is [PEP.Check] for a call that needs every one of the accesses. It returns the first
// refusal, and runs no obligation of a Permit until all are permitted and all obligations known.
// Checking nothing is a failure.
func (p *PEP) CheckAll(ctx context.Context, accesses ...Access) error {
	if len(accesses) == 0 {
		return p.failure(ctx, Access{}, xacml.Result{}, errors.New("there is nothing to check"))
	}
	permits := make([]xacml.Result, len(accesses))
	for i, access := range accesses {
		var refusal *Error
		if permits[i], refusal = p.evaluate(ctx, access); refusal != nil {
			return p.refuse(ctx, refusal)
		}
	}
	for i, access := range accesses {
		for _, obligation := range permits[i].Obligations() {
			if err := p.fulfil(ctx, obligation, access, permits[i]); err != nil {
				return p.failure(ctx, access, permits[i], err)
			}
		}
	}
	return nil
}

// CheckEach checks each access on its own, as for filtering a list, and returns their errors in order.
func (p *PEP) CheckEach(ctx context.Context, accesses ...Access) []error {
	errs := make([]error, len(accesses))
	for i, access := range accesses {
		errs[i] = p.CheckAll(ctx, access)
	}
	return errs
}

// evaluate returns a Permit whose obligations are known, or else a refusal. It fulfils and logs nothing.
func (p *PEP) evaluate(ctx context.Context, access Access) (xacml.Result, *Error) {
	result, err := p.decide(ctx, access)
	switch {
	case err != nil:
	case result.Decision == xacml.Permit:
		for _, obligation := range result.Obligations() {
			err = cmp.Or(err, p.requireHandler(obligation))
		}
		if err == nil {
			return result, nil
		}
	case result.Decision == xacml.Deny, result.Decision == xacml.NotApplicable:
		return result, &Error{Access: access, Result: result, kind: ErrDenied}
	default:
		err = cmp.Or(result.Status.Err(), errors.New("the decision is Indeterminate"))
	}
	return result, &Error{Access: access, Result: result, kind: ErrFailed, cause: err}
}

// refuse carries out a refusal: it logs a failure, or fulfils the obligations of a denial.
func (p *PEP) refuse(ctx context.Context, refusal *Error) error {
	access, result := refusal.Access, refusal.Result
	if !refusal.denied() {
		return p.failure(ctx, access, result, refusal.cause)
	}
	// A denial stands whatever becomes of its obligations.
	for _, obligation := range result.Obligations() {
		if err := p.fulfil(ctx, obligation, access, result); err != nil {
			p.logFailure(ctx, "an obligation of a denial was not fulfilled", access, result, err)
		}
	}
	return refusal
}

func (p *PEP) decide(ctx context.Context, access Access) (result xacml.Result, err error) {
	switch {
	case ctx.Err() != nil:
		return result, ctx.Err()
	case access.Action == "" || access.Resource == "":
		return result, errors.New("a check needs an action and a resource")
	case slices.ContainsFunc(access.Attributes, namesAccess):
		// With a second value, a rule for either would permit both.
		return result, errors.New("the extra attributes include an action-id or a resource-id")
	}
	request := &xacml.Request{Attributes: append(make([]xacml.Attribute, 0, len(access.Attributes)+2), access.Attributes...)}
	request.StrictAttributes = p.options.StrictAttributes
	request.Add(xacml.CategoryAction, xacml.ActionID, xacml.StringValue(access.Action))
	request.Add(xacml.CategoryResource, xacml.ResourceID, xacml.AnyURIValue(access.Resource), xacml.StringValue(access.Resource))
	defer recoverAs(&err, "the PDP")
	return p.pdp.Evaluate(ctx, request), nil
}

func namesAccess(a xacml.Attribute) bool {
	return a.Category == xacml.CategoryAction && a.ID == xacml.ActionID || a.Category == xacml.CategoryResource && a.ID == xacml.ResourceID
}

func (p *PEP) requireHandler(obligation xacml.Duty) error {
	if p.options.Obligations[obligation.ID] == nil {
		return fmt.Errorf("obligation %q has no handler", obligation.ID)
	}
	return nil
}

func (p *PEP) fulfil(ctx context.Context, obligation xacml.Duty, access Access, result xacml.Result) (err error) {
	if err := p.requireHandler(obligation); err != nil {
		return err
	}
	defer func() {
		if err != nil {
			err = fmt.Errorf("obligation %q: %w", obligation.ID, err)
		}
	}()
	defer recoverAs(&err, "its handler")
	return p.options.Obligations[obligation.ID](ctx, obligation, access, result)
}

func recoverAs(err *error, who string) {
	if r := recover(); r != nil {
		*err = fmt.Errorf("%s panicked: %v", who, r)
	}
}

func (p *PEP) failure(ctx context.Context, access Access, result xacml.Result, cause error) error {
	p.logFailure(ctx, "access check failed", access, result, cause)
	return &Error{Access: access, Result: result, kind: ErrFailed, cause: cause}
}
