package postgres_test

import (
	"context"
	"fmt"
	"log"
	"os"
	"time"

	"github.com/xacmlc/xacmlc/permstore"
	"github.com/xacmlc/xacmlc/permstore/postgres"
)

// A revoke made on one instance is never missed by a read that demands its revision, on any other.
func Example() {
	ctx := context.Background()
	store, err := postgres.Open(ctx, os.Getenv("DATABASE_URL"), permstore.Options{MaxStaleness: 30 * time.Second})
	if err != nil {
		log.Fatal(err)
	}
	revision, err := store.Revoke(ctx, "doc:1", "articles:read", "user:mallory")
	if err != nil {
		log.Fatal(err)
	}

	// On any instance that is handed the revision:
	fmt.Println(store.IsRevoked(permstore.AtLeast(ctx, revision), "doc:1", "articles:read", "user:mallory"))

	if err := store.Close(); err != nil {
		log.Fatal(err)
	}
}
