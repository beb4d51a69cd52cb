package pep_test

import (
	"context"
	"errors"
	"fmt"
	"log"
	"log/slog"

	"github.com/xacmlc/xacmlc/generated/ambra"
	"github.com/xacmlc/xacmlc/permstore"
	"github.com/xacmlc/xacmlc/runtime/finder"
	"github.com/xacmlc/xacmlc/runtime/pep"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

func Example() {
	engine, err := ambra.New(xacml.WithStore(permstore.New()), xacml.WithFinder(finder.HTTP()))
	if err != nil {
		log.Fatal(err)
	}
	articles, err := pep.New(engine, pep.Options{Service: "articles", Logger: slog.New(slog.DiscardHandler)})
	if err != nil {
		log.Fatal(err)
	}
	for _, state := range []string{"0", "1", "unknown"} {
		ctx := finder.WithCaller(context.Background(), finder.Caller{
			User: "user:ann", Session: map[string][]string{"org.topazproject.account-state": {state}},
		})
		switch err := articles.Check(ctx, "articles:readMetaData", "article:1"); {
		case err == nil:
			fmt.Println("permitted")
		case errors.Is(err, pep.ErrDenied):
			fmt.Println("denied")
		default:
			fmt.Println("failed")
		}
	}
	// Output:
	// permitted
	// denied
	// failed
}
