package interp

import (
	"github.com/xacmlc/xacmlc/compiler/internal/analysis"
	"github.com/xacmlc/xacmlc/compiler/internal/encode"
	"github.com/xacmlc/xacmlc/compiler/internal/function"
	"github.com/xacmlc/xacmlc/compiler/internal/plan"
	"github.com/xacmlc/xacmlc/internal/config/language"
	"github.com/xacmlc/xacmlc/ir"
	"github.com/xacmlc/xacmlc/runtime/impl"
	"github.com/xacmlc/xacmlc/runtime/xacml"
	"github.com/xacmlc/xacmlc/runtime/xpath"
)

// The tree's nodes hold no back-end state. New walks the tree once, and keeps what each node needs at
// run time in maps keyed by node: e.calls[apply] is a function's code, e.policies[p].index an index.

type attribute struct {
	impl.Attribute
	number int
	kind   xacml.Kind
}

type rule struct {
	source impl.Source
	duties constantDuties
}

type policy struct {
	impl.Policy
	duties constantDuties
	// rules has an entry for each child of a policy that is not a set.
	rules    []rule
	memoised bool
	index    *impl.Index
	custom   *impl.Custom
}

// constantDuties holds a node's duties for Permit and for Deny, where they need no evaluating.
type constantDuties [xacml.Deny + 1]*impl.Duties

// set is the members of an ir.Set of strings, anyURIs or integers.
type set struct {
	texts    impl.Set[string]
	integers impl.Set[int64]
}

func (s *set) has(value xacml.Value) bool {
	if value.Kind() == xacml.KindInteger {
		return s.integers.Has(value.Integer())
	}
	return s.texts.Has(value.Text())
}

func (e *Engine) prepare(from *plan.Plan) {
	e.calls, e.matches = map[*ir.Apply]function.Eval{}, map[*ir.Match]function.Eval{}
	e.designators = map[*ir.Designator]*attribute{}
	e.selectors = map[*ir.Selector]*xpath.Selector{}
	e.sets = map[*ir.Set]*set{}
	e.sites = map[*ir.Apply]string{}
	e.policies = map[*ir.Policy]*policy{}
	p := preparer{Engine: e, plan: from, parents: analysis.Parents(e.root), named: map[xacml.AttributeName]*attribute{}, digests: encode.Digests{}}
	ir.Walk(e.root, ir.Visitor{Node: p.node, Match: p.match, Expr: p.expr})
}

type preparer struct {
	*Engine
	plan    *plan.Plan
	parents map[*ir.Policy]int
	named   map[xacml.AttributeName]*attribute
	digests encode.Digests
}

func (p *preparer) node(node ir.Node) {
	from, ok := node.(*ir.Policy)
	if !ok {
		return
	}
	to := &policy{duties: prepareDuties(&from.Header), memoised: p.parents[from] > 1}
	if !from.Synthetic {
		to.Policy = impl.Policy{Source: impl.Source{Policy: from.ID}, Version: from.Version, IsSet: from.IsSet}
	}
	if !from.IsSet {
		to.rules = make([]rule, len(from.Children))
		for i, child := range from.Children {
			to.rules[i] = rule{impl.Source{Policy: from.ID, Rule: child.Head().ID}, prepareDuties(child.Head())}
		}
	}
	if guards := p.plan.Guards[from]; guards != nil {
		to.index = impl.BuildIndex(p.env, func(b *impl.IndexBuilder) { p.addGuards(b, guards) })
	}
	if from.Custom != nil {
		to.custom = prepareCustom(from)
	}
	p.policies[from] = to
}

func (p *preparer) eval(f *ir.Function, args ...ir.Expr) function.Eval {
	if prepared := p.plan.Prepared.Find(f, args...); prepared != nil {
		return prepared
	}
	return function.Of(f).Eval
}

func (p *preparer) match(m *ir.Match) { p.matches[m] = p.eval(m.Func, m.Value, m.Source) }

func (p *preparer) expr(e ir.Expr) {
	switch e := e.(type) {
	case *ir.Designator:
		p.designators[e] = p.attribute(e.Name)
	case *ir.Selector:
		p.selectors[e] = &xpath.Selector{
			Path: e.Path, ContextSelectorID: e.ContextSelectorID, DataType: e.DataType, MustBePresent: e.MustBePresent,
		}
	case *ir.Set:
		if p.sets[e] == nil {
			p.sets[e] = prepareSet(e)
		}
	case *ir.Apply:
		if p.calls[e] = p.eval(e.Called(), e.Args...); e.Func.Op == ir.OpCachedBag {
			p.sites[e] = analysis.CacheSite(e.Args[2], p.digests)
		}
	case *ir.Literal, *ir.Ref, *ir.In, *ir.Quantified, *ir.IteratorRef:
	}
}

func (p *preparer) attribute(name xacml.AttributeName) *attribute {
	a := p.named[name]
	if a == nil {
		a = &attribute{Attribute: *language.Attribute(name), number: len(p.attributes), kind: xacml.KindOf(name.DataType)}
		p.named[name], p.attributes = a, append(p.attributes, a)
	}
	return a
}

func (p *preparer) addGuards(b *impl.IndexBuilder, children []plan.Guards) {
	slot := func(s plan.Slot) impl.Slot {
		return impl.Slot{Attribute: p.attribute(s.Name).number, Required: s.Required, Single: s.Single}
	}
	for i, guards := range children {
		b.Child(i, 0, i)
		for _, needed := range guards.Needs {
			b.Needs(slot(needed))
		}
		for _, guard := range guards.All {
			b.Guard(slot(guard.Slot))
			for _, test := range guard.Tests {
				addTest(b, test)
			}
		}
	}
}

func addTest(b *impl.IndexBuilder, test plan.Test) {
	switch {
	case test.Equal != nil:
		values, _ := analysis.ConstantValues(test.Equal)
		b.In(xacml.BagOf(values...))
	case test.Prefix != nil:
		b.Prefix(test.Prefix.Value)
	case test.Max == nil:
		b.AtLeast(test.Min.Value)
	case test.Min == nil:
		b.AtMost(test.Max.Value)
	default:
		b.Between(test.Min.Value, test.Max.Value)
	}
}

func prepareSet(from *ir.Set) *set {
	s := new(set)
	for _, value := range from.Values {
		if value.Kind() == xacml.KindInteger {
			s.integers.Values = append(s.integers.Values, value.Integer())
		} else {
			s.texts.Values = append(s.texts.Values, value.Text())
		}
	}
	return s
}

func prepareDuties(node *ir.Header) (prepared constantDuties) {
	for _, effect := range [...]xacml.Decision{xacml.Permit, xacml.Deny} {
		duties, constant := analysis.DutiesOn(node, effect)
		if len(duties) == 0 || !constant {
			continue
		}
		prepared[effect] = &impl.Duties{On: effect, List: make([]impl.Duty, len(duties))}
		for i, duty := range duties {
			to := &prepared[effect].List[i]
			to.ID, to.IsAdvice = duty.ID, duty.IsAdvice
			for _, from := range duty.Assignments {
				values, _ := analysis.ConstantValues(from.Value)
				for _, value := range values {
					to.Assignments = append(to.Assignments, impl.Assignment{ID: from.ID, Category: from.Category, Issuer: from.Issuer})
					to.Assignments[len(to.Assignments)-1].Value.Set(value)
				}
			}
		}
	}
	return prepared
}

func prepareCustom(from *ir.Policy) *impl.Custom {
	custom := &impl.Custom{Algorithm: from.Custom.ID, Parameters: prepareParameters(from.Custom.Parameters)}
	for i, child := range from.Children {
		custom.Children = append(custom.Children,
			impl.CustomChild{ID: child.Head().ID, Parameters: prepareParameters(from.Custom.ChildParameters[i])})
	}
	return custom
}

func prepareParameters(from []xacml.CombinerParameter) []impl.Parameter {
	parameters := make([]impl.Parameter, len(from))
	for i, parameter := range from {
		parameters[i].Name = parameter.Name
		parameters[i].Value.Set(parameter.Value)
	}
	return parameters
}
