package cases

// A file or a case gives the triples that the permission store holds while it runs:
//
//	store:
//	  grants: [doc:1 read editors]
//	  member-of: [[ann, editors]]

import (
	"context"
	"fmt"
	"os"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/xacmlc/xacmlc/internal/text/diag"
	"github.com/xacmlc/xacmlc/internal/text/shorthand"
	"github.com/xacmlc/xacmlc/permstore"
)

// relations lists the keys of a store other than "facts". One with a predicate has two names a row.
var relations = []struct{ key, graph, predicate, columns string }{
	{"grants", permstore.GrantsGraph, "", "resource, permission, subject"},
	{"revokes", permstore.RevokesGraph, "", "resource, permission, subject"},
	{"implies", permstore.PPGraph, permstore.Implies, "permission, implied permission"},
	{"propagates", permstore.PPGraph, permstore.PropagatesTo, "resource, target"},
	{"member-of", permstore.PPGraph, permstore.MemberOf, "member, group"},
}

func (t *table) store(n *yaml.Node) (triples []permstore.Triple) {
	if n == nil {
		return nil
	}
	keys := []string{"facts"}
	for _, r := range relations {
		keys = append(keys, r.key)
	}
	fields := t.fields(n, "store", keys...)
	for _, r := range relations {
		for _, row := range t.rows(fields[r.key], r.columns) {
			for i := range row {
				row[i] = shorthand.Name(row[i])
			}
			if r.predicate != "" {
				row = []string{row[0], r.predicate, row[1]}
			}
			triples = append(triples, permstore.Triple{Graph: r.graph, Subject: row[0], Predicate: row[1], Object: row[2]})
		}
	}
	if fields["facts"] == nil {
		return triples
	}
	for _, e := range t.entries(fields["facts"], "facts") {
		graph := shorthand.Graph(e.name)
		for _, row := range t.rows(e.value, "subject, predicate, object") {
			triples = append(triples, permstore.Triple{Graph: graph, Subject: row[0], Predicate: shorthand.Predicate(row[1]), Object: row[2]})
		}
	}
	return triples
}

// rows reads a list whose items are lists of names, or names with spaces between them.
func (t *table) rows(n *yaml.Node, columns string) (rows [][]string) {
	if n == nil {
		return nil
	}
	for _, item := range items(n) {
		var row []string
		for _, cell := range items(item) {
			text, ok := t.text(cell, "a name")
			if ok && text == "" {
				t.errorf(cell, "a name cannot be empty")
			}
			if len(text) > 2 && text[0] == '<' && text[len(text)-1] == '>' && resolve(cell).Style == 0 {
				t.errorf(cell, "write names without < and >, or put %s in quotes", diag.Quote(text))
			}
			row = append(row, text)
		}
		if resolve(item).Kind == yaml.ScalarNode {
			if strings.ContainsAny(row[0], `<>"'`) || strings.Contains(row[0], ", ") {
				row = nil
			} else {
				row = strings.Fields(row[0])
			}
		}
		if len(row) == strings.Count(columns, ",")+1 {
			rows = append(rows, row)
		} else {
			t.errorf(item, "each row here is [%s], or those as bare words with spaces between", columns)
		}
	}
	return rows
}

// withTriples runs f while the store also holds the triples, and then leaves the store as it was.
func withTriples(ctx context.Context, store *permstore.Store, triples []permstore.Triple, f func() error) error {
	if len(triples) == 0 {
		return f()
	}
	var add, remove permstore.Batch
	for _, t := range triples {
		present, err := store.Match(ctx, t)
		if err != nil {
			return err
		}
		// An empty graph in a pattern matches every graph, and the default graph sorts first.
		if len(present) == 0 || present[0].Graph != t.Graph {
			add.AddLink(t.Graph, t.Subject, t.Predicate, t.Object)
			remove.RemoveFact(t.Graph, t.Subject, t.Predicate, t.Object)
		}
	}
	if _, err := store.Apply(ctx, &add); err != nil {
		return err
	}
	if err := f(); err != nil {
		return err
	}
	_, err := store.Apply(ctx, &remove)
	return err
}

// ReadStore returns a store with the triples of an N-Quads file.
func ReadStore(ctx context.Context, path string) (*permstore.Store, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer func() { _ = file.Close() }()
	store := permstore.New()
	if err := store.Import(ctx, file); err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return store, nil
}
