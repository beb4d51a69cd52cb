package gen

import (
	"github.com/dave/jennifer/jen"

	"github.com/xacmlc/xacmlc/ir"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

// A combining algorithm of the host gets the children's ids and parameters as static data, and a
// callback that evaluates a child:
//
//	c.Combine(&algorithmVault, func(i int) impl.Outcome { return d.vaultChild(in, i) })

// custom returns the outcome of a policy's children under a combining algorithm of the host.
func (s *scope) custom(p *ir.Policy) jen.Code {
	children := make([]jen.Code, len(p.Children))
	for i, child := range p.Children {
		children[i] = parameters(fields{}.text("ID", child.Head().ID), p.Custom.ChildParameters[i]).values()
	}
	name := s.globals.unique("algorithm" + s.name)
	s.data = append(s.data, jen.Var().Id(name).Op("=").Add(impl("Custom")).Add(lines(
		parameters(fields{}.text("Algorithm", p.Custom.ID), p.Custom.Parameters).list("Children", impl("CustomChild"), children)...)))

	child := s.dispatch(dispatcher{
		name: unexported(s.name, "policy") + "Child", doc: "decides child i of " + describe(p) + ".",
		parameters: []string{"i"}, result: impl("Outcome"), otherwise: notApplicable(), out: &s.code,
		cases: len(p.Children),
		each: func(s *scope, i int, label *jen.Statement) []jen.Code {
			st := s.step(p.Children[i], p)
			return s.childCase(p.Children[i], label.Block(st.when(jen.Return(st.outcome))))
		},
	})
	return s.c().Dot("Combine").Call(jen.Op("&").Id(name), jen.Func().Params(jen.Id("i").Int()).Add(impl("Outcome")).
		Block(jen.Return(callMethod(child, jen.Id("i")))))
}

func parameters(f fields, all []xacml.CombinerParameter) fields {
	var items []jen.Code
	for _, parameter := range all {
		items = append(items, fields{}.text("Name", parameter.Name).with("Value", impl("Constant").Add(constant(parameter.Value))).values())
	}
	return f.list("Parameters", impl("Parameter"), items)
}
