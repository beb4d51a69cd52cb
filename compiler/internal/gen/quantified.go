package gen

import (
	"slices"

	"github.com/dave/jennifer/jen"

	"github.com/xacmlc/xacmlc/ir"
)

// iterator is a Go variable that holds the value of a quantified expression's variable.
type iterator struct {
	*ir.Iterator
	name string
}

// quantified returns a loop with its body as a function literal:
//
//	impl.ForAny(c, d.subjectRole(in), func(eachR string) bool { return eachR == "clerk" })
func (s *scope) quantified(e *ir.Quantified) code {
	domain := s.expr(e.Domain)
	outer, own := s.iterators, iterator{e.Iterator, s.globals.unique("each" + nodeName(e.Iterator.ID))}
	s.iterators = append(slices.Clip(outer), own)
	body := s.expr(e.Body)
	s.iterators = outer

	helper := e.Quantifier.String()
	if e.Quantifier == ir.Map {
		helper = "MapEach"
	}
	each := jen.Func().Params(jen.Id(own.name).Add(s.valueType(own.DataType))).Add(s.goType(e.Body.Type())).Block(jen.Return(body))
	return primary(impl(helper).Call(s.c(), domain, each))
}

func (s *scope) iteratorRef(e *ir.IteratorRef) code {
	at := slices.IndexFunc(s.iterators, func(it iterator) bool { return it.Iterator == e.Iterator })
	return primary(jen.Id(s.iterators[at].name))
}
