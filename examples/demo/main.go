// Demo shows Ambra's default policy, compiled to Go, deciding before and after a grant and a revoke.
package main

import (
	"context"
	"fmt"
	"log"

	"github.com/xacmlc/xacmlc/generated/ambra"
	"github.com/xacmlc/xacmlc/permstore"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

func main() {
	if err := run(context.Background()); err != nil {
		log.Fatal(err)
	}
}

func run(ctx context.Context) error {
	store := permstore.New()
	engine, err := ambra.New(xacml.WithStore(store), xacml.WithStrictAttributes())
	if err != nil {
		return err
	}

	var setup, grant, revoke permstore.Batch
	// Until somebody is an administrator, the policy permits everything.
	setup.AddFact(permstore.GraphPrefix+"users", "user:root", "http://rdf.topazproject.org/RDF/role", "admin")
	setup.PropagatePermissions("article:1", "article:1/figure")
	setup.AddMembers("group:editors", "user:ann", "user:bob")
	grant.Grant("article:1", "articles:edit", "group:editors")
	revoke.Revoke("article:1", "articles:edit", "user:bob")

	fmt.Println("May the editors Ann and Bob edit the figure of article 1?")
	for _, change := range []struct {
		story string
		batch *permstore.Batch
	}{
		{"At first:", &setup},
		{"After a grant on the article to the editors:", &grant},
		{"After a revoke on the article from Bob:", &revoke},
	} {
		if _, err := store.Apply(ctx, change.batch); err != nil {
			return err
		}
		fmt.Printf("\n%s\n", change.story)
		for _, user := range []string{"user:ann", "user:bob"} {
			result := engine.Decide(ctx, &ambra.Input{
				SubjectID:           xacml.One(user),
				SubjectAccountState: xacml.One[int64](0),
				ResourceID:          xacml.One("article:1/figure"),
				ActionID:            xacml.One("articles:edit"),
			})
			fmt.Printf("  %s  %-6s  by %s\n", user, result.Decision, result.PolicyID)
		}
	}
	return nil
}
