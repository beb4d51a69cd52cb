package wire

import (
	"context"
	"errors"
	"fmt"
	"iter"
	"slices"

	"github.com/xacmlc/xacmlc/runtime/xacml"
)

// This file expands a request for several decisions, by the Multiple Decision Profile. Each category is a factor,
// whose variants are its alternatives, and the individual requests are the cross product:
//
//	subject {ann} × resource {doc1, doc2} × action {read, edit} = 4 requests
//
// The product is counted, and held to the limits, before any request is built.

// Individual is a request for one decision.
type Individual struct {
	// Request is never nil.
	Request *xacml.Request
	// Status is not OK if the request could not be formed. It must then not be evaluated: its
	// result is Indeterminate with this status.
	Status xacml.Status
}

var errExpandsTooFar = fmt.Errorf("the individual requests are together larger than the limit of %d MiB", MaxExpandedBytes>>20)

// checkIDs refuses an id that a reference could take in two ways.
func (d *Document) checkIDs() error {
	if d.references == nil {
		return nil
	}
	seen := map[string]bool{}
	for i := range d.groups {
		id := d.groups[i].id
		if id != "" && seen[id] {
			return fmt.Errorf("two categories have the id %.100q", id)
		}
		seen[id] = true
	}
	return nil
}

// asSingleRequest is the fast path: it returns the request if the document needs no expanding, and otherwise nil.
func (d *Document) asSingleRequest() *xacml.Request {
	if d.expands || d.references != nil || len(d.groups) > len(categories) {
		return nil
	}
	var contents []xacml.Content
	for i := range d.groups {
		g := &d.groups[i]
		if g.alias != "" {
			return nil
		}
		for j := range i {
			if d.groups[j].category == g.category {
				return nil
			}
		}
		if g.content != "" {
			contents = append(contents, xacml.Content{Category: g.category, XML: g.content})
		}
	}
	if d.source != "" {
		contents = []xacml.Content{{XML: d.source}}
	}
	d.all.Contents = contents
	return d.all
}

// Single returns the document's request. It is an error if the document asks for several decisions.
func (d *Document) Single() (*xacml.Request, error) {
	if request := d.asSingleRequest(); request != nil {
		return request, nil
	}
	several := errors.New("the request asks for several decisions")
	x := expansion{
		Document: d, limit: 1, tooMany: several,
		children: func(context.Context, xacml.Value) ([]xacml.Value, error) { return nil, several },
	}
	products, err := x.plan(context.Background())
	if err != nil {
		return nil, err
	}
	only := slices.Collect(x.individuals(products))[0]
	if !only.Status.OK() {
		return nil, only.Status.Err()
	}
	return only.Request, nil
}

// Requests returns the individual requests of the Multiple Decision Profile, of which there is
// at least one. It fails, before it builds any, if they would pass a limit.
func (d *Document) Requests(ctx context.Context, options Options) (iter.Seq[Individual], error) {
	x := expansion{Document: d, children: options.Children, limit: MaxDecisions}
	if options.MaxDecisions > 0 {
		x.limit = min(options.MaxDecisions, MaxDecisions)
	}
	x.tooMany = fmt.Errorf("the request asks for more than the limit of %d decisions", x.limit)
	products, err := x.plan(ctx)
	if err != nil {
		return nil, err
	}
	return x.individuals(products), nil
}

// expansion is the work of turning a document into individual requests.
type expansion struct {
	*Document
	children ChildFinder
	limit    int
	tooMany  error
	// variants holds the variants of each group that has been expanded.
	variants [][]variant
	// decisions and size are what the products so far come to; built is the size of the variants.
	decisions, size, built int
	// skeleton is the source without its <Resource> elements, which stood at resourcesAt.
	skeleton    string
	resourcesAt int
}

// variant is a group as one individual request has it.
type variant struct {
	category, alias string
	attributes      []xacml.Attribute
	// content is the Content of XACML 3.0, and resource the <Resource> element of the others.
	content, resource string
	status            xacml.Status
	size              int
}

// product stands for every request that takes one variant from each of its factors.
type product [][]variant

func (x *expansion) plan(ctx context.Context) ([]product, error) {
	x.variants = make([][]variant, len(x.groups))
	x.cutResources()
	if x.references == nil {
		all := make([]int, len(x.groups))
		for i := range all {
			all[i] = i
		}
		p, err := x.product(ctx, all)
		return []product{p}, err
	}
	byID := make(map[string]int, len(x.groups))
	for i := range x.groups {
		byID[x.groups[i].id] = i
	}
	delete(byID, "")
	products := make([]product, len(x.references))
	for i, ids := range x.references {
		var err error
		if products[i], err = x.reference(ctx, ids, byID); err != nil {
			return nil, err
		}
	}
	return products, nil
}

func (x *expansion) reference(ctx context.Context, ids []string, byID map[string]int) (product, error) {
	groups := make([]int, len(ids))
	for i, id := range ids {
		var known bool
		if groups[i], known = byID[id]; !known {
			cause := fmt.Errorf("no category has the id %.100q that a RequestReference names", id)
			p := product{{{status: xacml.NewStatus(xacml.StatusSyntaxError, cause)}}}
			return p, x.count(p)
		}
	}
	slices.Sort(groups)
	return x.product(ctx, slices.Compact(groups))
}

// product makes a factor of each category among the groups. Before XACML 3.0 only resources
// are alternatives: subjects of one category are factors of their own, and so merge.
func (x *expansion) product(ctx context.Context, groups []int) (product, error) {
	var p product
	factors := map[string]int{}
	for _, i := range groups {
		g := &x.groups[i]
		if x.variants[i] == nil {
			var err error
			if x.variants[i], err = x.expand(ctx, g); err != nil {
				return nil, err
			}
		}
		if x.Format.legacy() && g.element == (span{}) {
			p = append(p, x.variants[i])
			continue
		}
		factor, known := factors[g.category]
		if !known {
			factor, factors[g.category] = len(p), len(p)
			p = append(p, nil)
		}
		if p[factor] = append(p[factor], x.variants[i]...); len(p[factor]) > x.limit {
			return nil, x.tooMany
		}
	}
	return p, x.count(p)
}

// count adds a product to the totals, and fails if one passes its limit.
func (x *expansion) count(p product) error {
	decisions := int64(1)
	for _, factor := range p {
		if decisions *= int64(len(factor)); int64(x.decisions)+decisions > int64(x.limit) {
			return x.tooMany
		}
	}
	size := int64(x.size) + decisions*int64(len(x.skeleton))
	for _, factor := range p {
		for i := range factor {
			size += int64(factor[i].size) * (decisions / int64(len(factor)))
		}
	}
	if size > MaxExpandedBytes {
		return errExpandsTooFar
	}
	x.decisions, x.size = x.decisions+int(decisions), int(size)
	return nil
}

// cutResources prepares to give each individual request of XACML 1.x and 2.0 a <Request>
// with its own resource alone, so that a selector cannot read another's.
func (x *expansion) cutResources() {
	var skeleton []byte
	from := 0
	for i := range x.groups {
		if element := x.groups[i].element; element != (span{}) {
			skeleton = append(skeleton, x.source[from:element.from]...)
			x.resourcesAt, from = len(skeleton), element.to
		}
	}
	x.skeleton = string(skeleton) + x.source[from:]
}

func (x *expansion) individuals(products []product) iter.Seq[Individual] {
	return func(yield func(Individual) bool) {
		for _, p := range products {
			choice := make([]int, len(p))
			for more := true; more; more = p.advance(choice) {
				if !yield(x.individual(p, choice)) {
					return
				}
			}
		}
	}
}

// advance steps to the next choice of variants, the last factor fastest.
func (p product) advance(choice []int) bool {
	for i := len(p) - 1; i >= 0; i-- {
		if choice[i]++; choice[i] < len(p[i]) {
			return true
		}
		choice[i] = 0
	}
	return false
}

// addAlias repeats the variant in a request under its other name.
func (v *variant) addAlias(request *xacml.Request) {
	for _, a := range v.attributes {
		a.Category, a.IncludeInResult = v.alias, false
		request.Attributes = append(request.Attributes, a)
	}
	if v.content != "" {
		request.Contents = append(request.Contents, xacml.Content{Category: v.alias, XML: v.content})
	}
}

func (x *expansion) individual(p product, choice []int) Individual {
	one := Individual{Request: &xacml.Request{ReturnPolicyIDList: x.all.ReturnPolicyIDList, InputContextOnly: x.all.InputContextOnly}}
	request, resource := one.Request, ""
	for i, factor := range p {
		v := &factor[choice[i]]
		request.Attributes = append(request.Attributes, v.attributes...)
		if v.content != "" {
			request.Contents = append(request.Contents, xacml.Content{Category: v.category, XML: v.content})
		}
		if v.alias != "" {
			v.addAlias(request)
		}
		resource += v.resource
		if one.Status.OK() {
			one.Status = v.status
		}
	}
	if x.source != "" {
		request.Contents = []xacml.Content{{XML: x.skeleton[:x.resourcesAt] + resource + x.skeleton[x.resourcesAt:]}}
	}
	return one
}
