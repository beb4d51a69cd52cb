package cli_test

import (
	"context"

	authz "github.com/xacmlc/xacmlc/generated/ambra"
	"github.com/xacmlc/xacmlc/pdp"
	"github.com/xacmlc/xacmlc/pdp/cli"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

// This is the main function of an xacmld that serves a generated package, and finds an attribute
// that requests lack.
func ExampleMain() {
	region := xacml.FinderFunc(func(_ context.Context, name xacml.AttributeName, _ *xacml.Request) ([]xacml.Value, error) {
		if name.Category == xacml.CategoryEnvironment && name.ID == "region" {
			return []xacml.Value{xacml.StringValue("eu")}, nil
		}
		return nil, nil
	})
	cli.Main(cli.Options{
		Compiled:   []pdp.Package{pdp.Link(authz.Fingerprint, authz.New)},
		Extensions: []xacml.Option{xacml.WithFinder(region)},
	})
}
