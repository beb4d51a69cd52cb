package pdpconfig

import (
	"slices"

	"github.com/xacmlc/xacmlc/internal/text/diag"
	"github.com/xacmlc/xacmlc/internal/text/xmltree"
	"github.com/xacmlc/xacmlc/ir"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

func (s *Setup) resolveFactories(list *diag.List) {
	host := s.options.Classes
	for _, e := range s.config.dataTypes.classes {
		if dataType, ok := host.DataTypes[attribute(e, "class")]; ok {
			dataType.ID = attribute(e, "identifier")
			s.Extensions.DataTypes = append(s.Extensions.DataTypes, dataType)
		} else if !s.elsewhere(e) {
			s.unknownClass(e, list, keys(host.DataTypes))
		}
	}
	for _, e := range s.config.algorithms.classes {
		if algorithm, ok := host.Algorithms[attribute(e, "class")]; ok {
			s.Extensions.Algorithms = append(s.Extensions.Algorithms, algorithm)
		} else if !s.elsewhere(e) {
			s.unknownClass(e, list, keys(host.Algorithms))
		}
	}
	s.listed = map[string]bool{}
	for _, e := range s.config.functions.classes {
		s.resolveFunction(e, list)
	}
	for _, e := range slices.Concat(s.config.dataTypes.classes, s.config.algorithms.classes, s.config.functions.classes) {
		refuseArguments(e, list)
	}
}

func (s *Setup) elsewhere(e *xmltree.Element) bool {
	return slices.Contains(s.options.Classes.Elsewhere, attribute(e, "class"))
}

func (s *Setup) resolveFunction(e *xmltree.Element, list *diag.List) {
	class, id := attribute(e, "class"), attribute(e, "identifier")
	functions, registered := s.options.Classes.Functions[class]
	switch builtIn := functionClasses[class]; {
	case registered && id != "" && len(functions) != 1:
		list.Errorf(e.Pos, code, "class %s has %d functions, so it cannot take one identifier", diag.Quote(class), len(functions))
	case registered:
		for _, f := range functions {
			if id != "" {
				f.ID = id
			}
			// A function may stand in several sections, which are all one here.
			if !s.listed[f.ID] || !s.listed[class] {
				s.Extensions.Functions = append(s.Extensions.Functions, f)
			}
			s.listed[f.ID] = true
		}
		s.listed[class] = true
	case builtIn != "" && id != "" && id != builtIn:
		list.Errorf(e.Pos, code, "class %s is the function %s, and cannot be renamed", diag.Quote(class), builtIn)
	case builtIn != "":
		s.listed[builtIn] = true
	case !s.elsewhere(e):
		s.unknownClass(e, list, keys(functionClasses), keys(s.options.Classes.Functions))
	}
}

// enforce reports the first use of each thing that a factory has turned off.
func (s *Setup) enforce(program *ir.Program, list *diag.List) {
	c, reported := s.config, map[string]bool{}
	if c == nil || c.dataTypes.exclusive == nil && c.algorithms.exclusive == nil && c.functions.exclusive == nil {
		return
	}
	refuse := func(pos diag.Pos, f factory, what string) {
		if f.exclusive != nil && !reported[what] {
			reported[what] = true
			list.Errorf(pos, code, "%s is not available: the <%s> at %s turns the standard ones off", what, f.exclusive.Name, f.exclusive.Pos)
		}
	}
	var at diag.Pos
	call := func(f *ir.Function) {
		if f != nil && !f.Host && !s.listed[f.ID] {
			refuse(at, c.functions, "function "+f.ID)
		}
	}
	value := func(dataType string) {
		if xacml.KindOf(dataType) != xacml.KindCustom {
			refuse(at, c.dataTypes, "data type "+dataType)
		}
	}
	ir.Walk(program.Root, ir.Visitor{
		Node: func(node ir.Node) {
			at = node.Head().Pos
			if policy, ok := node.(*ir.Policy); ok && policy.Custom == nil && !policy.Synthetic {
				refuse(at, c.algorithms, "the combining algorithm of "+diag.Quote(policy.ID))
			}
		},
		Match: func(match *ir.Match) { call(match.Func) },
		Expr: func(e ir.Expr) {
			switch e := e.(type) {
			case *ir.Apply:
				call(e.Func)
				call(e.Inner)
			case *ir.Literal:
				value(e.Value.DataType())
			case *ir.Designator:
				value(e.Name.DataType)
			case *ir.Selector:
				value(e.DataType)
			default:
			}
		},
	})
}
