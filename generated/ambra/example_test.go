package ambra_test

import (
	"context"
	"fmt"
	"log"

	"github.com/xacmlc/xacmlc/generated/ambra"
	"github.com/xacmlc/xacmlc/permstore"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

func Example() {
	ctx, store := context.Background(), permstore.New()
	var batch permstore.Batch
	// Until somebody is an administrator, the policy permits everything.
	batch.AddFact(permstore.GraphPrefix+"users", "user:root", "http://rdf.topazproject.org/RDF/role", "admin")
	batch.Grant("article:1", "articles:edit", "user:ann")
	if _, err := store.Apply(ctx, &batch); err != nil {
		log.Fatal(err)
	}
	engine, err := ambra.New(xacml.WithStore(store))
	if err != nil {
		log.Fatal(err)
	}
	for _, user := range []string{"user:ann", "user:bob"} {
		result := engine.Decide(ctx, &ambra.Input{
			SubjectID:           xacml.One(user),
			SubjectAccountState: xacml.One[int64](0),
			ResourceID:          xacml.One("article:1"),
			ActionID:            xacml.One("articles:edit"),
		})
		fmt.Println(user, result.Decision, result.PolicyID)
	}
	// Output:
	// user:ann Permit permit-grants
	// user:bob Deny deny-all
}
