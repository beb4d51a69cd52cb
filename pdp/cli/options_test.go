package cli

import (
	"context"
	"database/sql"
	"os"
	"strings"

	"github.com/xacmlc/xacmlc/pdp"
	"github.com/xacmlc/xacmlc/runtime/codec"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

// accountsVariable names a SQLite file, and makes the xacmld of the tests a user's own.
const accountsVariable = "XACMLD_TEST_ACCOUNTS"

func testOptions() Options {
	if os.Getenv(accountsVariable) == "" {
		return Options{}
	}
	db, err := sql.Open("sqlite", os.Getenv(accountsVariable))
	if err != nil {
		panic(err)
	}
	user := func(name string) xacml.AttributeFinder {
		return xacml.FinderFunc(func(context.Context, xacml.AttributeName, *xacml.Request) ([]xacml.Value, error) {
			return []xacml.Value{xacml.StringValue(name)}, nil
		})
	}
	below := func(names ...string) codec.ResourceFinder {
		return codec.ResourceFinderFunc(func(context.Context, xacml.Value) (children []xacml.Value, _ error) {
			for _, name := range names {
				children = append(children, xacml.StringValue(name))
			}
			return children, nil
		})
	}
	return Options{
		Extensions: []xacml.Option{
			xacml.WithSQL("accounts", db), xacml.WithFinder(user("ann")),
			xacml.WithDataType(xacml.DataType{ID: "urn:example:team", Normalize: func(text string) (string, error) { return strings.ToUpper(text), nil }}),
			xacml.WithFunction(xacml.Function{
				ID: "urn:example:is-team", Params: []xacml.Param{{DataType: "urn:example:team"}, {DataType: xacml.TypeString}},
				Result: xacml.Param{DataType: xacml.TypeBoolean},
				Call: func(_ context.Context, args [][]xacml.Value) ([]xacml.Value, error) {
					return []xacml.Value{xacml.BooleanValue(args[0][0].Text() == args[1][0].Text())}, nil
				},
			}),
		},
		ResourceFinder: below("page"),
		Classes: pdp.Classes{
			AttributeFinders: map[string]func([]string) (xacml.AttributeFinder, error){
				"com.example.User": func(args []string) (xacml.AttributeFinder, error) { return user(args[0]), nil },
			},
			ResourceFinders: map[string]func([]string) (codec.ResourceFinder, error){
				"com.example.Pages": func(args []string) (codec.ResourceFinder, error) { return below(args...), nil },
			},
		},
	}
}
