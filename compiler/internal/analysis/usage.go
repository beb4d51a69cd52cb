package analysis

import (
	"slices"

	"github.com/xacmlc/xacmlc/compiler/internal/function"
	"github.com/xacmlc/xacmlc/internal/config/language"
	"github.com/xacmlc/xacmlc/internal/text/shortname"
	"github.com/xacmlc/xacmlc/ir"
	"github.com/xacmlc/xacmlc/runtime/impl"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

// Usage is what a program reads and calls, each in order of first use.
type Usage struct {
	Attributes []*ir.Designator
	Functions  []*ir.Function
	// Algorithms and DataTypes have the identifiers of the custom ones.
	Algorithms, DataTypes []string
	// connections lists the database connections that query:sql names by a literal.
	connections []string
	// ReadsContent is set if a selector or an XPath function reads the request's content.
	ReadsContent bool
	// ReadsStore is set if a function reads the permission store.
	ReadsStore bool
}

// UsageOf returns the usage of a program.
func UsageOf(p *ir.Program) Usage {
	u := Usage{Attributes: p.Attributes(), DataTypes: p.DataTypes}
	functions := map[*ir.Function]bool{}
	call := func(f *ir.Function) {
		if !functions[f] {
			functions[f] = true
			u.Functions = append(u.Functions, f)
			u.ReadsContent = u.ReadsContent || f.Purity == ir.ReadsRequest
			u.ReadsStore = u.ReadsStore || f.Purity == ir.ReadsStore
		}
	}
	ir.Walk(p.Root, ir.Visitor{
		Node: func(node ir.Node) {
			if policy, ok := node.(*ir.Policy); ok && policy.Custom != nil && !slices.Contains(u.Algorithms, policy.Custom.ID) {
				u.Algorithms = append(u.Algorithms, policy.Custom.ID)
			}
		},
		Match: func(match *ir.Match) { call(match.Func) },
		Expr: func(e ir.Expr) {
			_, isSelector := e.(*ir.Selector)
			u.ReadsContent = u.ReadsContent || isSelector
			if e, ok := e.(*ir.Apply); ok {
				call(e.Func)
				call(e.Called())
				u.noteConnection(e)
			}
		},
	})
	return u
}

func (u *Usage) noteConnection(call *ir.Apply) {
	if call.Func.Op != ir.OpQuerySQL {
		return
	}
	if name, ok := call.Args[0].(*ir.Literal); ok && !slices.Contains(u.connections, name.Value.String()) {
		u.connections = append(u.connections, name.Value.String())
	}
}

// Needs returns what an engine's options must supply. It leaves out the functions that generated
// code calls by their Go names.
func (u Usage) Needs(direct map[string]function.Direct) impl.Needs {
	needs := impl.Needs{Attributes: make([]*impl.Attribute, len(u.Attributes))}
	for i, d := range u.Attributes {
		needs.Attributes[i] = language.Attribute(d.Name)
	}
	for _, f := range u.Functions {
		switch {
		case !f.Host && f.Purity >= ir.ReadsStore:
			needs.Uses = append(needs.Uses, f.ID)
		case f.Host && direct[f.ID] == function.Direct{}:
			wanted := xacml.Function{ID: f.ID, Variadic: f.Variadic, Result: xacml.Param(f.Result)}
			for _, param := range f.Params {
				wanted.Params = append(wanted.Params, xacml.Param(param))
			}
			needs.Functions = append(needs.Functions, wanted)
		}
	}
	for _, name := range u.connections {
		needs.Uses = append(needs.Uses, "sql:"+name)
	}
	for _, dataType := range u.DataTypes {
		needs.DataTypes = append(needs.DataTypes, xacml.DataType{ID: dataType})
	}
	for _, algorithm := range u.Algorithms {
		needs.Algorithms = append(needs.Algorithms, xacml.Algorithm{ID: algorithm})
	}
	return needs
}

// NamesOf returns the short names of the attributes that a program reads.
func NamesOf(p *ir.Program) *shortname.Names {
	var attributes []xacml.AttributeName
	for _, designator := range p.Attributes() {
		attributes = append(attributes, designator.Name)
	}
	return shortname.NewNames(attributes)
}
