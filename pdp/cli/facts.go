package cli

import (
	"github.com/spf13/cobra"

	"github.com/xacmlc/xacmlc/internal/text/shorthand"
	"github.com/xacmlc/xacmlc/permstore"
)

const factsHelp = `GRAPH is a URI, or a short name such as ri or users for one of the graphs that Ambra's policies read.
PREDICATE is a URI, and may start with a prefix of ITQL, such as topaz: or dc:.`

func factCommands() []*cobra.Command {
	const example = "users user:alice topaz:role admin"
	var link bool
	add := writeCommand("add-fact GRAPH SUBJECT PREDICATE OBJECT", "Add an application fact", example, func(b *permstore.Batch, args []string) {
		record, t := b.AddFact, tripleOf(args)
		if link {
			record = b.AddLink
		}
		record(t.Graph, t.Subject, t.Predicate, t.Object)
	})
	add.Flags().BoolVar(&link, "link", false, "OBJECT is a name, not a literal; only an export shows the difference")

	remove := writeCommand("remove-fact GRAPH SUBJECT PREDICATE OBJECT", "Remove an application fact", example, func(b *permstore.Batch, args []string) {
		t := tripleOf(args)
		b.RemoveFact(t.Graph, t.Subject, t.Predicate, t.Object)
		switch t.Graph {
		case permstore.GrantsGraph, permstore.RevokesGraph, permstore.PPGraph:
			// A store may hold a short name unexpanded, which nothing else could remove.
			b.RemoveFact(t.Graph, t.Subject, args[2], t.Object)
			b.RemoveFact(args[0], t.Subject, args[2], t.Object)
			b.RemoveFact(args[0], t.Subject, t.Predicate, t.Object)
		}
	})

	list := newCommand("list-facts [GRAPH] [SUBJECT] [PREDICATE] [OBJECT]", "List the triples that match; an empty argument matches anything", "users '' topaz:role admin",
		withStore(reading, func(cmd *cobra.Command, store *permstore.Store, args []string) error {
			triples, err := store.Match(cmd.Context(), tripleOf(args))
			if err != nil {
				return err
			}
			return printLines(cmd, tripleLines(triples)...)
		}))

	commands := []*cobra.Command{add, remove, list}
	for _, cmd := range commands {
		cmd.Long = cmd.Short + ".\n\n" + factsHelp
	}
	return commands
}

// tripleOf reads up to four arguments, as factsHelp describes.
func tripleOf(args []string) permstore.Triple {
	var texts [4]string
	copy(texts[:], args)
	return permstore.Triple{Graph: shorthand.Graph(texts[0]), Subject: texts[1], Predicate: shorthand.Predicate(texts[2]), Object: texts[3]}
}

func tripleLines(triples []permstore.Triple) []string {
	lines := make([]string, len(triples))
	for i, t := range triples {
		lines[i] = fields(t.Graph, t.Subject, t.Predicate, t.Object)
	}
	return lines
}
