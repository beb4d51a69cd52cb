package wire

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/xacmlc/xacmlc/runtime/xacml"
	"github.com/xacmlc/xacmlc/runtime/xpath"
)

// ChildFinder returns the resources directly below a resource.
type ChildFinder func(ctx context.Context, resource xacml.Value) ([]xacml.Value, error)

// expand returns the variants of a group: one for each resource in its scope, or for each node
// that its content selector selects. A fault gives one variant with a status; only a limit is an error.
func (x *expansion) expand(ctx context.Context, g *group) ([]variant, error) {
	whole := variant{
		category: g.category, alias: g.alias, attributes: x.all.Attributes[g.attributes.from:g.attributes.to],
		content: g.content, resource: x.source[g.element.from:g.element.to],
	}
	whole.size = len(whole.content) + len(whole.resource) + SizeOf(whole.attributes)
	if g.alias != "" {
		whole.size *= 2
	}
	var scopes, selectors []xacml.Value
	for _, a := range whole.attributes {
		switch {
		case isScope(a.ID) && g.category == xacml.CategoryResource:
			scopes = append(scopes, a.Values...)
		case isSelector(a.ID):
			selectors = append(selectors, a.Values...)
		}
	}
	if len(scopes) == 1 && trimSpace(scopes[0].String()) == "Immediate" {
		scopes = nil
	}
	var (
		variants []variant
		status   xacml.Status
	)
	switch {
	case len(scopes)+len(selectors) == 0:
		return []variant{whole}, nil
	case len(scopes)+len(selectors) > 1:
		status = syntaxError(errors.New("a category may have only one scope or multiple content selector"))
	case len(scopes) == 1:
		variants, status = x.inScope(ctx, g, whole, trimSpace(scopes[0].String()))
	default:
		variants, status = x.selected(whole, selectors[0])
	}
	if err := status.Err(); errors.Is(err, x.tooMany) || errors.Is(err, errExpandsTooFar) {
		return nil, err
	}
	if !status.OK() {
		whole.status = status
		return []variant{whole}, nil
	}
	return variants, nil
}

// SizeOf estimates the memory that attributes take, which stands for the work of reading them.
func SizeOf(attributes []xacml.Attribute) int {
	const overhead = 64
	size := overhead
	for _, a := range attributes {
		size += overhead + len(a.ID)
		for _, value := range a.Values {
			size += overhead + len(value.Text())
		}
	}
	return size
}

// reserve accounts for n variants of a group before they are built.
func (x *expansion) reserve(n int, whole variant) error {
	switch {
	case n > x.limit:
		return x.tooMany
	case n > (MaxExpandedBytes-x.built)/whole.size:
		return errExpandsTooFar
	}
	x.built += n * whole.size
	return nil
}

// with returns a copy of v in which attribute i has another id and one value.
func (v variant) with(i int, id string, value xacml.Value) variant {
	v.attributes = slices.Clone(v.attributes)
	v.attributes[i].ID, v.attributes[i].Values = id, []xacml.Value{value}
	return v
}

func (x *expansion) inScope(ctx context.Context, g *group, whole variant, scope string) ([]variant, xacml.Status) {
	if scope != "Children" && scope != "Descendants" {
		return nil, syntaxError(fmt.Errorf("the scope %.100q is not Immediate, Children or Descendants", scope))
	}
	whole.attributes = slices.DeleteFunc(slices.Clone(whole.attributes), func(a xacml.Attribute) bool {
		return isScope(a.ID) || len(a.Values) == 0
	})
	roots := (&xacml.Request{Attributes: whole.attributes}).Values(xacml.CategoryResource, xacml.ResourceID)
	if len(roots) != 1 {
		return nil, syntaxError(fmt.Errorf("the scope %s needs one resource-id, not %d", scope, len(roots)))
	}
	resources, err := x.walk(ctx, roots[0], scope == "Descendants")
	if err == nil {
		err = x.reserve(len(resources), whole)
	}
	if err != nil {
		return nil, processingError(fmt.Errorf("scope %s: %w", scope, err))
	}
	at := slices.IndexFunc(whole.attributes, func(a xacml.Attribute) bool { return a.ID == xacml.ResourceID })
	variants := make([]variant, len(resources))
	for i, resource := range resources {
		variants[i] = whole.with(at, xacml.ResourceID, resource)
		if whole.resource != "" {
			w := xmlWriter{output: output{out: []byte(x.source[g.element.from:g.resourceID.from])}}
			w.text(resource.String())
			variants[i].resource = string(w.out) + x.source[g.resourceID.to:g.element.to]
		}
	}
	return variants, xacml.Status{}
}

// walk lists root and the resources below it, breadth first and each once.
func (x *expansion) walk(ctx context.Context, root xacml.Value, deep bool) (found []xacml.Value, err error) {
	if x.all.InputContextOnly {
		return nil, errors.New("InputContextOnly forbids asking the resource finder")
	}
	if x.children == nil {
		return nil, errors.New("there is no resource finder")
	}
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("the resource finder panicked: %v", cause)
		}
	}()
	found = []xacml.Value{root}
	seen := map[xacml.Value]bool{root: true}
	for i := 0; i < len(found) && (deep || i == 0); i++ {
		children, err := x.children(ctx, found[i])
		if err = errors.Join(err, ctx.Err()); err != nil {
			return nil, err
		}
		for _, child := range children {
			if !seen[child] {
				seen[child] = true
				found = append(found, child)
			}
			if len(found) > x.limit {
				return nil, x.tooMany
			}
		}
	}
	return found, nil
}

func (x *expansion) selected(whole variant, selector xacml.Value) ([]variant, xacml.Status) {
	path := selector.XPathExpression()
	switch {
	case selector.Kind() != xacml.KindXPathExpression:
		return nil, syntaxError(errors.New("a multiple content selector must be an xpathExpression"))
	case path.Category != whole.category || whole.content == "":
		return nil, syntaxError(errors.New("a multiple content selector must select from the Content of its own category"))
	}
	nodes, err := xpath.Nodes(whole.content, path)
	if err == nil && len(nodes) == 0 {
		err = errors.New("it selects no node")
	}
	if err == nil {
		err = x.reserve(len(nodes), whole)
	}
	if err != nil {
		return nil, processingError(fmt.Errorf("multiple content selector %.200q: %w", path.Path, err))
	}
	at := slices.IndexFunc(whole.attributes, func(a xacml.Attribute) bool { return isSelector(a.ID) && len(a.Values) > 0 })
	variants := make([]variant, len(nodes))
	for i, node := range nodes {
		variants[i] = whole.with(at, contentSelector, node.Value())
	}
	return variants, xacml.Status{}
}
