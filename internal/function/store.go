package function

import (
	"github.com/xacmlc/xacmlc/runtime/impl"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

// storeFunctions returns Ambra's extension functions, and query:sql.
func storeFunctions() []*Function {
	var (
		single  = Type{}
		rows    = Type{DataType: xacml.TypeString, Bag: true}
		queries = []Type{single, single, single}
	)
	functions := []*Function{
		tableCheck("is-granted", impl.IsGranted),
		tableCheck("is-revoked", impl.IsRevoked),
		{
			Name: "query:itql", Params: queries, Variadic: true, Result: rows, Purity: ReadsStore,
			Go: Go{Func: funcSymbol(impl.QueryITQL), Context: true, Texts: true}, Eval: queryEval(impl.QueryITQL, xacml.Value.String),
			Prepare: &Preparation{
				Arg: 1, Bind: bindITQL, Fallible: true,
				GoType: typeSymbol[impl.ITQL](), GoFunc: funcSymbol(impl.SelectITQL),
			},
		},
		{Name: "cached-bag", Form: CachedBag, Params: []Type{single, single, {Bag: true}}, Result: rows, Purity: CallsHost},
		{
			Name: "query:sql", Params: queries, Variadic: true, Result: rows, Purity: CallsHost,
			Go: Go{Func: funcSymbol(impl.QuerySQL), Context: true}, Eval: queryEval(impl.QuerySQL, impl.Identity),
		},
		{
			Name: "query:oql", Params: queries, Variadic: true, Result: rows, Purity: CallsHost,
			Host: &Host{},
			Eval: func(c *impl.Context, args []Datum) Datum { return c.CallHost(impl.AmbraPrefix+"query:oql", args...) },
		},
	}
	for _, f := range functions {
		f.ID, f.Fallible = impl.AmbraPrefix+f.Name, true
	}
	return functions
}

func tableCheck(name string, check func(c *impl.Context, service, resource, permission, subject string) bool) *Function {
	return &Function{
		Name: name, Params: make([]Type, 4), Result: booleanType.single(), Purity: ReadsStore,
		Go: Go{Func: funcSymbol(check), Context: true, Texts: true},
		Eval: func(c *impl.Context, args []Datum) Datum {
			text := func(i int) string { return valueOf(args[i]).String() }
			return booleanType.put(check(c, text(0), text(1), text(2), text(3)))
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
			values[i] = convert(valueOf(arg))
		}
		return impl.Convert(query(c, values[0], values[1], values[2:]...), xacml.StringValue)
	}
}
