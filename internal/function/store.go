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
			Go: Go{Func: funcSymbol(impl.QueryITQL), Context: true}, Eval: queryEval(impl.QueryITQL),
			Prepare: &Preparation{
				Arg: 1, Bind: bindITQL, Fallible: true,
				GoType: typeSymbol[impl.ITQL](), GoFunc: funcSymbol(impl.SelectITQL),
			},
		},
		{Name: "cached-bag", Form: CachedBag, Params: []Type{single, single, {Bag: true}}, Result: rows, Purity: CallsHost},
		{
			Name: "query:sql", Params: queries, Variadic: true, Result: rows, Purity: CallsHost,
			Go: Go{Func: funcSymbol(impl.QuerySQL), Context: true}, Eval: queryEval(impl.QuerySQL),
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

func tableCheck(name string, check func(c *impl.Context, service, resource, permission, subject xacml.Value) bool) *Function {
	return &Function{
		Name: name, Params: make([]Type, 4), Result: booleanType.single(), Purity: ReadsStore,
		Go: Go{Func: funcSymbol(check), Context: true},
		Eval: func(c *impl.Context, args []Datum) Datum {
			return booleanType.put(check(c, valueOf(args[0]), valueOf(args[1]), valueOf(args[2]), valueOf(args[3])))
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
	return queryEval(func(c *impl.Context, service, _ xacml.Value, values ...xacml.Value) xacml.Bag[string] {
		return impl.SelectITQL(c, service, prepared, values...)
	}), nil
}

// queryEval adapts a function of a service, a query and the values of its placeholders.
func queryEval(query func(*impl.Context, xacml.Value, xacml.Value, ...xacml.Value) xacml.Bag[string]) Eval {
	return func(c *impl.Context, args []Datum) Datum {
		values := make([]xacml.Value, len(args))
		for i, arg := range args {
			values[i] = valueOf(arg)
		}
		rows := query(c, values[0], values[1], values[2:]...)
		if row, ok := rows.Single(); ok {
			return xacml.One(xacml.StringValue(row))
		}
		result := make([]xacml.Value, rows.Len())
		for i := range result {
			result[i] = xacml.StringValue(rows.At(i))
		}
		return xacml.BagOf(result...)
	}
}
