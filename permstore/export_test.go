package permstore

import "github.com/xacmlc/xacmlc/permstore/internal/rdf"

// AddVerbatim adds a triple that the batch's own methods refuse.
func AddVerbatim(b *Batch, t Triple) {
	b.core().Add(rdf.Change{Quad: rdf.Quad{Graph: t.Graph, Subject: t.Subject, Predicate: t.Predicate, Object: t.Object}})
}
