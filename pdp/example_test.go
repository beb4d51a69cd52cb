package pdp_test

import (
	"context"
	"fmt"
	"log"
	"log/slog"
	"os"

	"github.com/xacmlc/xacmlc/generated/ambra"
	"github.com/xacmlc/xacmlc/pdp"
	"github.com/xacmlc/xacmlc/permstore"
	"github.com/xacmlc/xacmlc/runtime/finder"
	"github.com/xacmlc/xacmlc/runtime/pep"
)

func Example() {
	ctx := context.Background()
	set, err := pdp.Load(ctx, pdp.Options{
		Resources: os.DirFS("../policies"), // usually an embed.FS, with a PDPConfig.xml in place of Policies and Root
		Policies:  []string{"ambra"},
		Root:      "standard-set",
		Store:     permstore.New(),
		Compiled:  []pdp.Package{pdp.Link(ambra.Fingerprint, ambra.New)},
		Logger:    slog.New(slog.DiscardHandler),
	})
	if err != nil {
		log.Fatal(err)
	}
	articles, err := set.PEP(pep.Options{Service: "articles"})
	if err != nil {
		log.Fatal(err)
	}
	disabled := finder.WithCaller(ctx, finder.Caller{User: "user:ann", Session: map[string][]string{"org.topazproject.account-state": {"1"}}})
	fmt.Println(articles.Check(disabled, "articles:delete", "article:1"))
	// Output: access denied: "articles:delete" on "article:1"
}
