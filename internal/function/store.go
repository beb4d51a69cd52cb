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
		{Name: "cached-bag", Form: CachedBag, Params: []Type{single, single, {Bag: true}}, Result: rows, Purity: CallsHost},
		{
			Name: "query:sql", Params: queries, Variadic: true, Result: rows, Purity: CallsHost,
			Go: storeGo("QuerySQL"), Eval: queryEval(impl.QuerySQL),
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

func storeSymbol(name string) Symbol { return Symbol{"github.com/xacmlc/xacmlc/runtime/impl", name} }

func storeGo(name string) Go { return Go{Func: storeSymbol(name), Context: true} }

// queryEval adapts a function of a service, a query and the values of its placeholders.
func queryEval(query func(*impl.Context, xacml.Value, xacml.Value, ...xacml.Value) xacml.Bag[string]) Eval {
	return func(c *impl.Context, args []Datum) Datum {
		values := make([]xacml.Value, len(args))
		for i, arg := range args {
			values[i], _ = arg.Single()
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
