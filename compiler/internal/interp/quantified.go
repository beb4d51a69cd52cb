package interp

import (
	"github.com/xacmlc/xacmlc/compiler/internal/function"
	"github.com/xacmlc/xacmlc/ir"
	"github.com/xacmlc/xacmlc/runtime/impl"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

func (d *decision) quantified(e *ir.Quantified) function.Datum {
	domain := d.expr(e.Domain)
	if d.iterators == nil {
		d.iterators = map[*ir.Iterator]xacml.Value{}
	}
	body := func(value xacml.Value) xacml.Value {
		d.iterators[e.Iterator] = value
		if d.tracer != nil {
			d.tracer.Iterate(e, value)
		}
		return impl.Sole(d.expr(e.Body))
	}
	test := func(value xacml.Value) bool { return body(value).Boolean() }
	switch e.Quantifier {
	case ir.ForAny:
		return boolean(impl.ForAny(&d.c, domain, test))
	case ir.ForAll:
		return boolean(impl.ForAll(&d.c, domain, test))
	case ir.Select:
		return impl.Select(&d.c, domain, test)
	}
	return impl.MapEach(&d.c, domain, body)
}
