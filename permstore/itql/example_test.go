package itql_test

import (
	"context"
	"fmt"
	"log"

	"github.com/xacmlc/xacmlc/permstore"
	"github.com/xacmlc/xacmlc/permstore/itql"
)

func Example() {
	ctx, store := context.Background(), permstore.New()
	var batch permstore.Batch
	batch.AddLink("org", "ann", "reportsTo", "bob")
	batch.AddLink("org", "bob", "reportsTo", "eve")
	if _, err := store.Apply(ctx, &batch); err != nil {
		log.Fatal(err)
	}

	managers, err := itql.Parse(`select $m from <org> where trans(<?> <reportsTo> $m);`)
	if err != nil {
		log.Fatal(err)
	}
	var reader itql.Reader
	if err := reader.View.Open(ctx, store); err != nil {
		log.Fatal(err)
	}
	proofs, err := reader.Prove(managers, "ann")
	if err != nil {
		log.Fatal(err)
	}
	for _, proof := range proofs {
		fmt.Println(proof.Row, proof.Triples)
	}
	// Output:
	// bob [{org ann reportsTo bob}]
	// eve [{org ann reportsTo bob} {org bob reportsTo eve}]
}
