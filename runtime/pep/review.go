package pep

// A review is one try at checking a call of the permission service. It asks the policy and reads the
// store, and has no other effect. The first refusal stands, and after it every question is answered
// no and every read is empty, so a rule needs no error handling:
//
//	for _, figure := range r.scope(article) {
//		r.require(r.holdsAccess("articles:edit", figure))
//	}

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/xacmlc/xacmlc/permstore"
	"github.com/xacmlc/xacmlc/runtime/finder"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

// A step is a decision, or a name or triple read from the store.
const (
	maxSteps = 1_000_000
	// After superuserSteps, the remaining checks are skipped if the caller is a superuser.
	superuserSteps = 10_000
)

var errTooLarge = fmt.Errorf("checking the call takes more than %d steps", maxSteps)

type review struct {
	service *Permissions
	// ctx demands the view's revision, so no decision or read sees an earlier one.
	ctx  context.Context
	view permstore.View
	call Access

	batch   permstore.Batch
	permits []*decision
	refusal *Error
	steps   int // how many are left

	decisions  map[question]*decision
	attributes map[string][]xacml.Attribute
	triples    map[permstore.Triple][]permstore.Triple
	scopes     map[string][]string
	names      []string // of the caller
}

// question identifies a decision. Its subject is empty for the caller.
type question struct {
	subject, action, resource string
	about                     [2]string
}

type decision struct {
	question question
	access   Access
	result   xacml.Result
	refusal  *Error
	named    bool // whether the call itself names the resource and the action
}

func (s *Permissions) newReview(ctx context.Context, action, resource string) *review {
	r := &review{
		service: s, ctx: ctx, call: Access{Action: action, Resource: resource}, steps: maxSteps,
		decisions: map[question]*decision{}, attributes: map[string][]xacml.Attribute{},
		triples: map[permstore.Triple][]permstore.Triple{}, scopes: map[string][]string{},
	}
	if r.fail(r.view.Open(ctx, s.store)); r.ok() {
		r.ctx = permstore.AtLeast(ctx, r.view.Revision())
	}
	return r
}

func (r *review) ok() bool { return r.refusal == nil }

// fail ends the review, if there is an error.
func (r *review) fail(err error) {
	if err != nil && r.ok() {
		r.refusal = &Error{Access: r.call, kind: ErrFailed, cause: err}
	}
}

// deny ends the review by a rule of the service's own.
func (r *review) deny(resource string, reason error) {
	if r.ok() {
		r.refusal = &Error{Access: Access{Action: r.call.Action, Resource: resource}, Result: xacml.Result{Decision: xacml.Deny}, kind: ErrDenied, cause: reason}
	}
}

// charge counts steps, and reports whether the review goes on.
func (r *review) charge(steps int) bool {
	if r.steps -= steps; r.steps < 0 {
		r.fail(errTooLarge)
	}
	r.fail(r.ctx.Err())
	return r.ok()
}

// speculate runs a rule and returns its refusal, which it then undoes. A failure to read the store is not undone,
// and ends the review.
func (r *review) speculate(rule func()) *Error {
	if !r.ok() {
		return r.refusal
	}
	permits := len(r.permits)
	rule()
	refusal := r.refusal
	if refusal != nil && !errors.Is(refusal, permstore.ErrUnavailable) {
		r.refusal, r.permits = nil, r.permits[:permits]
	}
	return refusal
}

// checkEffects runs the rule that checks what a write would change. A superuser is exempt from the rules that
// protect owners and from the limit on steps, but not from the policy.
func (r *review) checkEffects(rule func()) {
	r.steps = superuserSteps
	refusal := r.speculate(rule)
	r.steps = maxSteps
	switch {
	case refusal == nil:
	case errors.Is(refusal, errTooLarge):
		if !r.isSuperuser() {
			r.steps = maxSteps
			rule()
		}
	case !errors.Is(refusal, errOwnership) || !r.isSuperuser():
		r.refusal = refusal
	}
}

// isSuperuser reports whether the caller has the wildcard on the wildcard, and no revoke takes from that.
func (r *review) isSuperuser() bool {
	return r.speculate(func() {
		r.require(Access{Action: permstore.All, Resource: permstore.All})
		for _, revoke := range r.callersRevokes() {
			for _, action := range r.implied(revoke.Predicate) {
				r.require(Access{Action: action, Resource: revoke.Subject})
			}
		}
	}) == nil
}

// check requires an access that the call itself names.
func (r *review) check(access Access) {
	if r.require(access); r.ok() {
		r.permits[len(r.permits)-1].named = true
	}
}

// require ends the review unless the caller is permitted the access.
func (r *review) require(access Access) { r.requirePermit(r.decide("", access)) }

// requirePermit ends the review unless the decision is a Permit. The call must then fulfil its obligations.
func (r *review) requirePermit(d *decision) {
	if d.refusal == nil {
		r.permits = append(r.permits, d)
	} else if r.ok() {
		r.refusal = d.refusal
	}
}

// may reports whether the caller is permitted the access. If so, the call must fulfil that Permit's obligations.
func (r *review) may(access Access) bool {
	d := r.decide("", access)
	if d.refusal == nil {
		r.requirePermit(d)
	}
	return d.refusal == nil
}

// denies reports whether the policy denies the access to a subject. A failure is no denial.
func (r *review) denies(subject string, access Access) bool {
	return r.decide(subject, access).refusal.denied()
}

// holdsAccess returns the check that the caller holds a permission which the call would give away.
func (r *review) holdsAccess(permission, resource string) Access {
	return Access{permission, resource, []xacml.Attribute{actionAttribute(operationAttribute, r.call.Action)}}
}

// decide asks the policy about the caller, or else about the caller's session under another subject-id.
func (r *review) decide(subject string, access Access) *decision {
	if !r.charge(1) {
		return &decision{refusal: r.refusal}
	}
	q := question{subject: subject, action: access.Action, resource: access.Resource}
	for i, a := range access.Attributes {
		q.about[i] = a.ID + " " + a.Values[0].Text()
	}
	if d := r.decisions[q]; d != nil {
		return d
	}
	d, ctx := &decision{question: q, access: access}, r.ctx
	r.decisions[q] = d
	attributes, err := r.attributesOf(access.Resource)
	if err != nil {
		d.refusal = &Error{Access: access, kind: ErrFailed, cause: err}
		return d
	}
	d.access.Attributes = slices.Concat(access.Attributes, attributes)
	if subject != "" {
		caller := finder.CallerFrom(ctx)
		caller.User = subject
		ctx = finder.WithCaller(ctx, caller)
		d.access.Attributes = append(d.access.Attributes, xacml.Attribute{
			Category: xacml.CategorySubject, ID: xacml.SubjectID, Values: []xacml.Value{xacml.AnyURIValue(subject), xacml.StringValue(subject)},
		})
	}
	d.result, d.refusal = r.service.pep.evaluate(ctx, d.access)
	return d
}

func (r *review) attributesOf(resource string) (attributes []xacml.Attribute, err error) {
	attributes, known := r.attributes[resource]
	if known || r.service.attributes == nil || resource == "" {
		return attributes, nil
	}
	defer recoverAs(&err, "the function given to WithAttributes")
	if attributes, err = (*r.service.attributes)(r.ctx, resource); err != nil {
		return nil, fmt.Errorf("finding the resource's attributes: %w", err)
	}
	for _, a := range attributes {
		// These are the service's to set, and a second value would let a rule for either permit both.
		if a.Category == xacml.CategoryAction || a.Category == xacml.CategorySubject {
			return nil, fmt.Errorf("the resource's attributes include %q, which is of the action or the subject", a.ID)
		}
	}
	r.attributes[resource] = attributes
	return attributes, nil
}
