// Package permstore is the in-memory index of grants, revokes and application facts.
package permstore

// Store holds named graphs of triples.
type Store struct{}
