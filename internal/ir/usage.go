package ir

import (
	"slices"
	"strings"

	"github.com/xacmlc/xacmlc/internal/function"
	"github.com/xacmlc/xacmlc/runtime/impl"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

// Usage is what a program reads and calls, each in order of first use.
type Usage struct {
	// Attributes has the first designator of each attribute. A selector's context attribute counts too.
	Attributes []*Designator
	Functions  []*function.Function
	Algorithms []Extension
	DataTypes  []Extension
	// Connections lists the database connections that query:sql names by a literal.
	Connections []string
	// ReadsContent is set if a selector or an XPath function reads the request's content.
	ReadsContent bool
}

// Usage returns the usage of the plain tree.
func (p *Program) Usage() Usage {
	if p.Plain != nil {
		p = p.Plain
	}
	u := Usage{DataTypes: p.DataTypes}
	attributes, functions := map[xacml.AttributeName]bool{}, map[*function.Function]bool{}
	call := func(f *function.Function) {
		if !functions[f] {
			functions[f] = true
			u.Functions = append(u.Functions, f)
			u.ReadsContent = u.ReadsContent || f.Purity == function.ReadsRequest
		}
	}
	read := func(e *Designator) {
		if !attributes[e.Name] {
			attributes[e.Name] = true
			u.Attributes = append(u.Attributes, e)
		}
	}
	Walk(p.Root, Visitor{
		Node: func(node Node) {
			if policy, ok := node.(*Policy); ok && policy.Custom != nil && !slices.Contains(u.Algorithms, policy.Custom.Extension) {
				u.Algorithms = append(u.Algorithms, policy.Custom.Extension)
			}
		},
		Match: func(match *Match) { call(match.Func) },
		Expr: func(e Expr) {
			switch e := e.(type) {
			case *Designator:
				read(e)
			case *Selector:
				if u.ReadsContent = true; e.ContextSelectorID != "" {
					name := xacml.AttributeName{Category: e.Path.Category, ID: e.ContextSelectorID, DataType: xacml.TypeXPathExpression}
					read(&Designator{At: e.At, Name: name, MustBePresent: true})
				}
			case *Apply:
				call(e.Func)
				call(e.Called())
				u.noteConnection(e)
			}
		},
	})
	return u
}

func (u *Usage) noteConnection(call *Apply) {
	if !strings.HasSuffix(call.Func.ID, ":function:query:sql") || call.Func.Host != nil {
		return
	}
	if name, ok := call.Args[0].(*Literal); ok && !slices.Contains(u.Connections, name.Value.String()) {
		u.Connections = append(u.Connections, name.Value.String())
	}
}

// Needs returns what an engine's options must supply. With direct set, it leaves out the
// functions that generated code calls by their Go names.
func (u Usage) Needs(direct bool) impl.Needs {
	needs := impl.Needs{Attributes: make([]*impl.Attribute, len(u.Attributes))}
	for i, d := range u.Attributes {
		needs.Attributes[i] = &impl.Attribute{Category: d.Name.Category, ID: d.Name.ID, DataType: d.Name.DataType, Issuer: d.Name.Issuer}
	}
	for _, f := range u.Functions {
		switch {
		case f.Host == nil && f.Purity >= function.ReadsStore:
			needs.Uses = append(needs.Uses, f.ID)
		case f.Host != nil && (!direct || f.Host.Direct == nil):
			wanted := xacml.Function{ID: f.ID, Variadic: f.Variadic, Result: xacml.Param(f.Result)}
			for _, param := range f.Params {
				wanted.Params = append(wanted.Params, xacml.Param(param))
			}
			needs.Functions = append(needs.Functions, wanted)
		}
	}
	for _, name := range u.Connections {
		needs.Uses = append(needs.Uses, "sql:"+name)
	}
	for _, dataType := range u.DataTypes {
		needs.DataTypes = append(needs.DataTypes, xacml.DataType{ID: dataType.ID})
	}
	for _, algorithm := range u.Algorithms {
		needs.Algorithms = append(needs.Algorithms, xacml.Algorithm{ID: algorithm.ID})
	}
	return needs
}
