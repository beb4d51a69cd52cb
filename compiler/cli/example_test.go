package cli_test

import (
	"context"
	"strings"

	"github.com/xacmlc/xacmlc/compiler/cli"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

// This is the main function of an xacmlc whose policies may call urn:example:shout.
func ExampleMain() {
	text := xacml.Param{DataType: xacml.TypeString}
	shout := xacml.Function{
		ID: "urn:example:shout", Params: []xacml.Param{text}, Result: text,
		Call: func(_ context.Context, args [][]xacml.Value) ([]xacml.Value, error) {
			return []xacml.Value{xacml.StringValue(strings.ToUpper(args[0][0].Text()))}, nil
		},
	}
	cli.Main(cli.Options{Extensions: []xacml.Option{xacml.WithFunction(shout)}})
}
