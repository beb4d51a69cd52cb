package xacml_test

import (
	"context"
	"fmt"
	"log"

	"github.com/xacmlc/xacmlc/generated/ambra"
	"github.com/xacmlc/xacmlc/permstore"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

// Every engine takes the same options and requests. This one is a generated package.
func Example() {
	// A finder supplies what a request lacks, when the policy needs it.
	accounts := xacml.FinderFunc(func(_ context.Context, name xacml.AttributeName, _ *xacml.Request) ([]xacml.Value, error) {
		const disabled = 1
		if name.ID == "org.topazproject.account-state" {
			return []xacml.Value{xacml.IntegerValue(disabled)}, nil
		}
		return nil, nil
	})
	engine, err := ambra.New(xacml.WithStore(permstore.New()), xacml.WithFinder(accounts))
	if err != nil {
		log.Fatal(err)
	}

	request := new(xacml.Request).
		Add(xacml.CategorySubject, xacml.SubjectID, xacml.AnyURIValue("user:ann")).
		Add(xacml.CategoryResource, xacml.ResourceID, xacml.AnyURIValue("article:1")).
		Add(xacml.CategoryAction, xacml.ActionID, xacml.StringValue("articles:edit"))
	result := engine.Evaluate(context.Background(), request)
	fmt.Println(result.Decision, "by", result.PolicyID)
	for _, obligation := range result.Obligations() {
		fmt.Println("obligation:", obligation.ID)
	}
	// Output:
	// Deny by deny-disabled-users
	// obligation: log
}
