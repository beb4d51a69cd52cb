package gen

import "github.com/dave/jennifer/jen"

// A dispatch method switches on a number. Go's compiler takes more than linear time over one function,
// so a switch with many cases becomes a tree of methods:
//
//	switch kind / 32 {
//	case 0:
//		return d.vaultDispatch2(in, kind, row)
//	case 1:
//		return d.vaultDispatch3(in, kind, row)
//	}

// dispatch emits a dispatch method, and returns its name.
func (g *generator) dispatch(d dispatcher) string { return g.dispatchRange(d, 0, d.cases) }

// dispatcher describes a dispatch method. Its parameters are ints that follow in, and it switches on the first.
type dispatcher struct {
	name, doc  string
	parameters []string
	result     jen.Code
	cases      int
	// each returns case i, given its label. If the case does not return, the method returns otherwise.
	each      func(s *scope, i int, label *jen.Statement) []jen.Code
	otherwise jen.Code
	out       *[]jen.Code
}

func (g *generator) dispatchRange(d dispatcher, from, to int) string {
	const fanOut = 32
	method := g.members.unique(d.name)
	s := g.newScope(camel(d.name), nil)
	declaration := comment(method + " " + d.doc)
	*d.out = append(*d.out, declaration)

	number := jen.Id(d.parameters[0])
	arguments := []jen.Code{jen.Id("in")}
	for _, parameter := range d.parameters {
		arguments = append(arguments, jen.Id(parameter))
	}
	var cases []jen.Code
	step := 1
	for step*fanOut < to-from {
		step *= fanOut
	}
	for start := from; start < to; start += step {
		label := jen.Case(jen.Lit(start / step))
		if s.weight = 0; step == 1 {
			cases = append(cases, d.each(s, start, label)...)
		} else {
			part := g.dispatchRange(d, start, min(start+step, to))
			cases = append(cases, label.Block(jen.Return(jen.Id("d").Dot(part).Call(arguments...))))
		}
	}
	if step > 1 {
		number = jen.Add(number).Op("/").Lit(step)
	}
	declaration.Add(receiver()).Id(method).Params(jen.Id("in").Op("*").Id("Input"), jen.List(arguments[1:]...).Int()).Add(d.result).
		Block(s.body(jen.Switch(number).Block(cases...), jen.Return(d.otherwise))...)
	return method
}
