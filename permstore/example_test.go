package permstore_test

import (
	"context"
	"fmt"
	"log"
	"os"

	"github.com/xacmlc/xacmlc/permstore"
)

func Example() {
	ctx := context.Background()
	store := permstore.New()

	var b permstore.Batch
	b.Grant("article:1", "bundles:editor", "group:staff")
	b.PropagatePermissions("article:1", "figure:1")
	b.ImplyPermissions("bundles:editor", "articles:edit")
	b.AddMembers("group:staff", "user:alice")
	if _, err := store.Apply(ctx, &b); err != nil {
		log.Fatal(err)
	}

	var view permstore.View
	if err := view.Open(ctx, store); err != nil {
		log.Fatal(err)
	}
	fmt.Println(view.IsGranted("figure:1", "articles:edit", "user:alice"))
	for _, t := range view.ProveGranted("figure:1", "articles:edit", "user:alice") {
		fmt.Println(t.Subject, t.Predicate, t.Object)
	}
	// Output:
	// true
	// article:1 bundles:editor group:staff
	// article:1 http://rdf.topazproject.org/RDF/propagate-permissions-to figure:1
	// bundles:editor http://rdf.topazproject.org/RDF/implies articles:edit
	// user:alice http://rdf.topazproject.org/RDF/member-of group:staff
}

func ExampleStore_Export() {
	ctx := context.Background()
	store := permstore.New()
	if _, err := store.Grant(ctx, "https://example.org/a/1", "articles:edit", "alice"); err != nil {
		log.Fatal(err)
	}
	if err := store.Export(ctx, os.Stdout); err != nil {
		log.Fatal(err)
	}
	// Output:
	// <https://example.org/a/1> <articles:edit> <urn:xacmlc:name:alice> <local:///topazproject#filter:graph=grants> .
}
