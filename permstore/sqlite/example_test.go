package sqlite_test

import (
	"context"
	"database/sql"
	"fmt"
	"log"
	"os"
	"path/filepath"

	"github.com/xacmlc/xacmlc/permstore"
	"github.com/xacmlc/xacmlc/permstore/sqlite"
)

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}

// An article and its grant are committed together.
func Example() {
	ctx := context.Background()
	folder, err := os.MkdirTemp("", "example")
	check(err)
	defer func() { check(os.RemoveAll(folder)) }()
	path := filepath.Join(folder, "app.db")

	_, err = sqlite.Init(ctx, path) // once, when the application is installed
	check(err)
	store, err := sqlite.Open(ctx, path, permstore.Options{})
	check(err)
	defer func() { check(store.Close()) }()
	db, err := sql.Open("sqlite", path+"?_txlock=immediate&_busy_timeout=30000")
	check(err)
	defer func() { check(db.Close()) }()

	tx, err := db.BeginTx(ctx, nil)
	check(err)
	_, err = tx.ExecContext(ctx, "CREATE TABLE articles (id TEXT); INSERT INTO articles VALUES ('doc:1')")
	check(err)
	var batch permstore.Batch
	batch.Grant("doc:1", "articles:edit", "user:alice")
	confirm, err := sqlite.Join(ctx, store, tx, &batch)
	check(err)
	check(tx.Commit())

	fmt.Println(confirm(ctx))
	fmt.Println(store.IsGranted(ctx, "doc:1", "articles:edit", "user:alice"))
	// Output:
	// 1 <nil>
	// true <nil>
}
