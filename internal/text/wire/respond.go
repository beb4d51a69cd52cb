package wire

import (
	"context"
	"errors"
	"fmt"
	"iter"
	"sync"

	"github.com/xacmlc/xacmlc/runtime/xacml"
)

// Options adjusts how a document is answered. The zero value is valid.
type Options struct {
	// Children expands the scopes Children and Descendants, which are Indeterminate without it.
	Children ChildFinder
	// MaxDecisions, if positive, lowers the limit of that name.
	MaxDecisions int
	// Observe is told each individual request and its result, also when the results are then
	// combined. A document that is refused as a whole is reported with an empty request.
	Observe func(*xacml.Request, xacml.Result)
}

var (
	errResponseTooLarge = fmt.Errorf("the response is larger than the limit of %d MiB", MaxResponseBytes>>20)
	errTooManyDuties    = fmt.Errorf("the decision has more than the limit of %d obligations and advice", MaxValues)
	errUnwritable       = errors.New("an obligation, advice or attribute has a character that the response's format cannot carry")
)

func syntaxError(cause error) xacml.Status { return xacml.NewStatus(xacml.StatusSyntaxError, cause) }

func processingError(cause error) xacml.Status {
	return xacml.NewStatus(xacml.StatusProcessingError, cause)
}

// documents are reused, but not the requests in them, which a PDP or an observer may keep.
var documents = sync.Pool{New: func() any { return new(Document) }}

func (d *Document) release() {
	*d = Document{}
	documents.Put(d)
}

// Respond appends to out the response to a request, which has no final newline. It returns the
// format of both. The error says why the request was unreadable, as the response also does.
func Respond(ctx context.Context, out []byte, pdp xacml.PDP, data []byte, options Options) ([]byte, Format, error) {
	d := documents.Get().(*Document)
	defer d.release()
	err := d.parse(data)
	r := responder{format: d.Format, out: out, start: len(out), observe: options.Observe, echoes: d.echoes}
	if err != nil {
		r.refuse(syntaxError(err))
	} else if request := d.asSingleRequest(); request != nil {
		r.notify(request, r.write(request, Evaluate(ctx, pdp, request)))
	} else if requests, err := d.Requests(ctx, options); err != nil {
		r.refuse(processingError(err))
	} else if d.combined {
		r.combine(ctx, pdp, requests)
	} else {
		r.each(ctx, pdp, requests)
	}
	return r.finish(), d.Format, err
}

// Refuse appends to out a response of one Indeterminate result.
func Refuse(out []byte, format Format, status xacml.Status) []byte {
	r := responder{format: format, out: out, start: len(out)}
	r.refuse(status)
	return r.finish()
}

// Evaluate asks a PDP for a decision. A panic, or a context that has already ended, is Indeterminate.
func Evaluate(ctx context.Context, pdp xacml.PDP, request *xacml.Request) (result xacml.Result) {
	if err := ctx.Err(); err != nil {
		return xacml.Result{Status: processingError(err)}
	}
	defer func() {
		if cause := recover(); cause != nil {
			result = xacml.Result{Status: processingError(fmt.Errorf("the PDP panicked: %v", cause))}
		}
	}()
	result = pdp.Evaluate(ctx, request)
	if result.Decision > xacml.NotApplicable || result.Decision == xacml.Indeterminate && result.Status.OK() {
		return xacml.Result{Status: processingError(errors.New("the PDP gave neither a decision nor a cause"))}
	}
	// Policies that share one another can join more duties than could ever be listed.
	if uint(result.Duties.Len()) > MaxValues {
		return xacml.Result{Status: processingError(errTooManyDuties), PolicyID: result.PolicyID, RuleID: result.RuleID}
	}
	return result
}

// Evaluate decides the request, unless it could not be formed.
func (i Individual) Evaluate(ctx context.Context, pdp xacml.PDP) xacml.Result {
	if !i.Status.OK() {
		return xacml.Result{Status: i.Status}
	}
	return Evaluate(ctx, pdp, i.Request)
}

// responder builds a response in out, from index start on.
type responder struct {
	format  Format
	out     []byte
	start   int
	echoes  echoes
	observe func(*xacml.Request, xacml.Result)
}

// output is the text that a writer has produced.
type output struct {
	out []byte
	// altered is set when a character had to be replaced.
	altered bool
}

func (o *output) raw(text string) { o.out = append(o.out, text...) }

// write adds a result, and returns it as it was written. One that cannot be written exactly
// becomes Indeterminate, since the caller would enforce something that the policy did not say.
func (r *responder) write(request *xacml.Request, result xacml.Result) xacml.Result {
	written := r.render(request, &result)
	if written.altered && result.Decision != xacml.Indeterminate {
		result = xacml.Result{Status: processingError(errUnwritable), PolicyID: result.PolicyID, RuleID: result.RuleID}
		written = r.render(request, &result)
	}
	r.out = written.out
	return result
}

func (r *responder) render(request *xacml.Request, result *xacml.Result) output {
	first := len(r.out) == r.start
	if r.format == JSON {
		w := jsonWriter{output{out: r.out}}
		w.result(request, result, first)
		return w.output
	}
	w := xmlWriter{output: output{out: r.out}, format: r.format, echoes: r.echoes}
	w.result(request, result, first)
	return w.output
}

func (r *responder) finish() []byte {
	if r.format == JSON {
		return append(r.out, "]}"...)
	}
	return append(r.out, "\n</Response>"...)
}

func (r *responder) notify(request *xacml.Request, result xacml.Result) {
	if r.observe != nil {
		r.observe(request, result)
	}
}

// refuse replaces the results so far with one Indeterminate.
func (r *responder) refuse(status xacml.Status) {
	r.out = r.out[:r.start]
	none := &xacml.Request{}
	r.notify(none, r.write(none, xacml.Result{Status: status}))
}

func (r *responder) each(ctx context.Context, pdp xacml.PDP, requests iter.Seq[Individual]) {
	// Working on a copy keeps r, which the usual request also uses, off the heap.
	all := *r
	for one := range requests {
		if len(all.out)-all.start > MaxResponseBytes {
			all.refuse(processingError(errResponseTooLarge))
			break
		}
		all.notify(one.Request, all.write(one.Request, one.Evaluate(ctx, pdp)))
	}
	*r = all
}

func (r *responder) combine(ctx context.Context, pdp xacml.PDP, requests iter.Seq[Individual]) {
	c := combination{observe: r.observe, listed: map[xacml.PolicyRef]bool{}}
	for one := range requests {
		c.add(one.Request, one.Evaluate(ctx, pdp))
	}
	if c.count == 1 {
		r.write(c.firstRequest, c.first)
		return
	}
	result := xacml.Result{Decision: c.first.Decision, Applicable: c.applicable}
	if c.conflict != nil {
		result.Decision = xacml.Indeterminate
		result.Status = processingError(fmt.Errorf("cannot combine the decisions: %w", c.conflict))
	}
	r.write(&xacml.Request{ReturnPolicyIDList: c.firstRequest.ReturnPolicyIDList}, result)
}

// combination gathers individual results. They combine only if they agree and carry no duties.
type combination struct {
	observe      func(*xacml.Request, xacml.Result)
	count        int
	firstRequest *xacml.Request
	first        xacml.Result
	conflict     error
	applicable   []xacml.PolicyRef
	listed       map[xacml.PolicyRef]bool
}

func (c *combination) add(request *xacml.Request, result xacml.Result) {
	if c.observe != nil {
		c.observe(request, result)
	}
	if c.count++; c.count == 1 {
		c.firstRequest, c.first = request, result
	}
	for _, policy := range result.Applicable {
		if !c.listed[policy] {
			c.listed[policy] = true
			c.applicable = append(c.applicable, policy)
		}
	}
	switch {
	case c.conflict != nil:
	case result.Decision == xacml.Indeterminate:
		c.conflict = fmt.Errorf("one is Indeterminate: %s", result.Status)
	case result.Duties.Len() > 0:
		c.conflict = errors.New("one has obligations or advice")
	case result.Decision != c.first.Decision:
		c.conflict = fmt.Errorf("one is %s and another %s", c.first.Decision, result.Decision)
	}
}

// echoed returns the attributes that a result must repeat, by category in order of appearance.
func echoed(request *xacml.Request) (groups [][]*xacml.Attribute) {
	for i := range request.Attributes {
		a := &request.Attributes[i]
		if !a.IncludeInResult || len(a.Values) == 0 {
			continue
		}
		// The attributes of a category are adjacent in a request that was read.
		if len(groups) == 0 || groups[len(groups)-1][0].Category != a.Category {
			groups = append(groups, nil)
		}
		groups[len(groups)-1] = append(groups[len(groups)-1], a)
	}
	return groups
}
