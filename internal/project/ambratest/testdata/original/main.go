// This program answers the recorded requests with Ambra's own policies: compiled, then interpreted
// with the optimiser and without. The test generates package recorded.
package main

import (
	"bytes"
	"context"
	"fmt"
	"log"
	"os"
	"strings"

	"github.com/xacmlc/xacmlc/compiler"
	"github.com/xacmlc/xacmlc/internal/project/ambratest/testdata/original/recorded"
	"github.com/xacmlc/xacmlc/permstore"
	"github.com/xacmlc/xacmlc/runtime/codec"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

const topaz = "http://rdf.topazproject.org/RDF/"

func main() {
	ctx, folder, store := context.Background(), os.Args[1], permstore.New()
	if err := store.Import(ctx, must(os.Open(folder+"/data.nq"))); err != nil {
		log.Fatal(err)
	}
	options := []xacml.Option{xacml.WithStore(store), xacml.WithFunction(xacml.Function{
		ID:       "urn:topazproject:names:tc:xacml:1.0:function:query:oql",
		Params:   []xacml.Param{{}, {}, {}},
		Variadic: true,
		Result:   xacml.Param{DataType: xacml.TypeString, Bag: true},
		Call:     objectModel{store}.query,
	})}
	program := must(compiler.Load(compiler.Options{Root: "standard-set"}, folder+"/policy"))
	requests := must(os.ReadFile(folder + "/all.request.jsonl"))
	for _, engine := range []xacml.PDP{must(recorded.New(options...)), must(program.Interpreter(options...)), must(program.PlainInterpreter(options...))} {
		for request := range bytes.Lines(requests) {
			fmt.Printf("%s\n", codec.Respond(ctx, engine, request))
		}
	}
}

func must[T any](value T, err error) T {
	if err != nil {
		log.Fatal(err)
	}
	return value
}

// objectModel stands in for Ambra's Java objects.
type objectModel struct{ store *permstore.Store }

func (m objectModel) query(ctx context.Context, args [][]xacml.Value) (rows []xacml.Value, err error) {
	match := func(graph, subject, predicate, object string) []permstore.Triple {
		return must(m.store.Match(ctx, permstore.Triple{
			Graph: permstore.GraphPrefix + graph, Subject: subject, Predicate: topaz + predicate, Object: object,
		}))
	}
	p1 := ""
	if len(args) > 2 {
		p1 = args[2][0].String()
	}
	switch query := strings.Join(strings.Fields(args[1][0].String()), " "); query {
	case "select u.id from UserAccount u where u.roles.role = 'admin';",
		"select u.id from UserAccount u where u.id = :p1 and u.roles.role = 'admin';":
		for _, role := range match("users", p1, "role", "admin") {
			rows = append(rows, xacml.StringValue(role.Subject))
		}
	case "select art.state from Article art where art.id = :p1 or cast(art, PermissionsPropagator).propPermsTo = :p1;":
		states := map[string]bool{}
		for _, source := range append(match("pp", "", "propagate-permissions-to", p1), permstore.Triple{Subject: p1}) {
			for _, state := range match("ri", source.Subject, "articleState", "") {
				states[state.Object] = true
			}
		}
		for state := range states {
			rows = append(rows, xacml.StringValue(state))
		}
	default:
		return nil, fmt.Errorf("unknown query %q", query)
	}
	return rows, nil
}
