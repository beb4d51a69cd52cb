package function

import (
	"github.com/xacmlc/xacmlc/ir"
	"github.com/xacmlc/xacmlc/runtime/impl"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

// addStore adds Ambra's extension functions, and query:sql.
func (t *table) addStore() {
	add := func(name string, op ir.Op, purity ir.Purity, f *Definition) {
		f.Purity, f.Fallible = purity, true
		t.add(name, op, f, impl.AmbraPrefix)
	}
	rows := ir.Type{DataType: xacml.TypeString, Bag: true}
	query := ir.Function{Params: make([]ir.Type, 3), Variadic: true, Result: rows}
	add("is-granted", ir.OpIsGranted, ir.ReadsStore, permissionCheck(impl.IsGranted))
	add("is-revoked", ir.OpIsRevoked, ir.ReadsStore, permissionCheck(impl.IsRevoked))
	add("query:itql", ir.OpQueryITQL, ir.ReadsStore, &Definition{
		Function: query,
		Go:       Go{Func: funcSymbol(impl.QueryITQL), Context: true, Texts: true}, Eval: queryEval(impl.QueryITQL, xacml.Value.String),
		Prepare: &Preparation{Arg: 1, Bind: bindITQL, Fallible: true, GoType: typeSymbol[impl.ITQL](), GoFunc: funcSymbol(impl.SelectITQL)},
	})
	add("cached-bag", ir.OpCachedBag, ir.CallsHost, nonStrict(ir.Function{Params: []ir.Type{{}, {}, {Bag: true}}, Result: rows}))
	add("query:sql", ir.OpQuerySQL, ir.CallsHost, &Definition{
		Function: query, Go: Go{Func: funcSymbol(impl.QuerySQL), Context: true}, Eval: queryEval(impl.QuerySQL, impl.Identity),
	})
	query.Host = true
	add("query:oql", ir.OpQueryOQL, ir.CallsHost, &Definition{Function: query, Replaceable: true})
}

func permissionCheck(check func(c *impl.Context, service, resource, permission, subject string) bool) *Definition {
	return &Definition{
		Function: ir.Function{Params: make([]ir.Type, 4), Result: booleanType.single()},
		Go:       Go{Func: funcSymbol(check), Context: true, Texts: true},
		Eval: func(c *impl.Context, args []Datum) Datum {
			text := func(i int) string { return impl.Sole(args[i]).String() }
			return booleanType.box(check(c, text(0), text(1), text(2), text(3)))
		},
	}
}

func bindITQL(constant xacml.Value, argCount int) (Eval, error) {
	prepared := &impl.ITQL{Text: constant.String()}
	query, err := prepared.Parse()
	if err != nil {
		return nil, err
	}
	if err := query.CheckValues(argCount - 2); err != nil {
		return nil, err
	}
	return queryEval(func(c *impl.Context, service, _ string, values ...string) xacml.Bag[string] {
		return impl.SelectITQL(c, service, prepared, values...)
	}, xacml.Value.String), nil
}

// queryEval adapts a function of a service, a query and the values of its placeholders.
func queryEval[T any](query func(*impl.Context, T, T, ...T) xacml.Bag[string], convert func(xacml.Value) T) Eval {
	return func(c *impl.Context, args []Datum) Datum {
		values := make([]T, len(args))
		for i, arg := range args {
			values[i] = convert(impl.Sole(arg))
		}
		return impl.Convert(query(c, values[0], values[1], values[2:]...), xacml.StringValue)
	}
}
