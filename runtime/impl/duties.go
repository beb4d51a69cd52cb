package impl

import (
	"sync/atomic"

	"github.com/xacmlc/xacmlc/runtime/xacml"
)

// Duties is the obligations and advice that a rule or policy has for one effect, when all of
// their assignments are constant. It must not be copied after use.
type Duties struct {
	On    xacml.Decision
	List  []Duty
	built atomic.Pointer[xacml.Duties]
}

// Duty is an obligation or a piece of advice with constant assignments.
type Duty struct {
	ID          string
	IsAdvice    bool
	Assignments []Assignment
}

// Assignment is a constant attribute assignment.
type Assignment struct {
	ID, Category, Issuer string
	Value                Constant
}

// With adds constant duties to an outcome, if it has their effect.
func (c *Context) With(o Outcome, duties *Duties) Outcome {
	if o.Decision() != duties.On {
		return o
	}
	built := duties.built.Load()
	if built == nil {
		return c.build(o, duties)
	}
	o.duties = o.duties.Join(*built)
	return o
}

func (c *Context) build(o Outcome, duties *Duties) Outcome {
	var list DutyList
	for i := range duties.List {
		duty := &duties.List[i]
		list.Start(duty.ID, duty.IsAdvice)
		for j := range duty.Assignments {
			a := &duty.Assignments[j]
			list.Assign(a.ID, a.Category, a.Issuer, xacml.One(a.Value.Value(c)))
		}
	}
	if c.Failed() {
		return c.Attach(o, &list)
	}
	built := xacml.NewDuties(list.obligations, list.advice)
	duties.built.CompareAndSwap(nil, &built)
	return c.With(o, duties)
}

// DutyList gathers obligations and advice whose assignments are computed.
type DutyList struct {
	obligations, advice []xacml.Duty
	inAdvice            bool
}

// Start begins an obligation or a piece of advice.
func (l *DutyList) Start(id string, isAdvice bool) {
	l.inAdvice = isAdvice
	if isAdvice {
		l.advice = append(l.advice, xacml.Duty{ID: id})
	} else {
		l.obligations = append(l.obligations, xacml.Duty{ID: id})
	}
}

// Assign gives the duty that was started last an assignment for each value.
func (l *DutyList) Assign(id, category, issuer string, values xacml.Bag[xacml.Value]) {
	duties := l.obligations
	if l.inAdvice {
		duties = l.advice
	}
	duty := &duties[len(duties)-1]
	for i := range values.Len() {
		duty.Assignments = append(duty.Assignments,
			xacml.Assignment{ID: id, Category: category, Issuer: issuer, Value: values.At(i)})
	}
}

// Attach adds computed duties to a Permit or a Deny. If computing them failed, the outcome is
// the Indeterminate of that effect.
func (c *Context) Attach(o Outcome, list *DutyList) Outcome {
	if c.Failed() {
		return Outcome{verdict: o.verdict.indeterminate(), by: o.by, status: c.TakeFailure()}
	}
	o.duties = o.duties.Join(xacml.NewDuties(list.obligations, list.advice))
	return o
}
