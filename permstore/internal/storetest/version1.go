package storetest

import (
	"context"
	"errors"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/xacmlc/xacmlc/permstore"
)

// Sample has every form of quad. The version 1 stores in testdata were made of it, so it must not change.
const Sample = `<doc:1> <articles:edit> <group:editors> <local:///topazproject#filter:graph=grants> .
<doc:1> <articles:edit> <user:eve> <local:///topazproject#filter:graph=grants> .
<doc:1> <articles:read> <user:mallory> <local:///topazproject#filter:graph=revokes> .
<articles:edit> <http://rdf.topazproject.org/RDF/implies> <articles:read> <local:///topazproject#filter:graph=pp> .
<doc:1> <http://rdf.topazproject.org/RDF/propagate-permissions-to> <doc:1/figure> <local:///topazproject#filter:graph=pp> .
<user:alice> <http://rdf.topazproject.org/RDF/member-of> <group:editors> <local:///topazproject#filter:graph=pp> .
<user:root> <http://rdf.topazproject.org/RDF/role> "admin" <local:///topazproject#filter:graph=users> .
<doc:1> <fact:title> "Résumé\u0000\n" .
<doc:1> <fact:title> "Résumé\u0000\n"@fr .
<doc:1> <fact:pages> "12"^^<http://www.w3.org/2001/XMLSchema#integer> .
<doc:1> <fact:note> "" .
_:s <fact:link> _:o _:g .
`

const sampleTriples = 12

// writeVersion1 makes the two writes that the version 1 stores in testdata hold.
func writeVersion1(ctx context.Context, store *permstore.Store) error {
	var b permstore.Batch
	b.CancelGrants("doc:1", "articles:edit", "user:eve")
	b.Grant("doc:2", "read", "bob")
	importErr := store.Import(ctx, strings.NewReader(Sample))
	_, err := store.Apply(ctx, &b)
	return errors.Join(importErr, err)
}

// CheckVersion1 restores a backup made when the format was new, and checks that it opens, takes writes to its old
// rows, and has the log that this release would write.
func CheckVersion1(t *testing.T, k Kind, backup string) {
	ctx, model, f := t.Context(), permstore.New(), k.NewFixture(t)
	require.NoError(t, writeVersion1(ctx, model))
	f.Restore(t, f.Address, backup)
	store := f.Store(Idle)
	assert.Equal(t, Export(ctx, t, model), Export(ctx, t, store))
	assert.EqualValues(t, 2, store.Status().Revision)

	fresh := k.NewFixture(t).Create()
	require.NoError(t, writeVersion1(ctx, fresh.Store(Idle)))
	for revision := 1; revision <= 2; revision++ {
		assert.Equal(t, f.record(revision), fresh.record(revision))
	}

	for _, s := range []*permstore.Store{model, store} {
		require.NoError(t, s.Import(ctx, strings.NewReader(Sample)))
		_, err := s.RemoveMembers(ctx, "group:editors", "user:alice")
		require.NoError(t, err)
	}
	assert.Equal(t, Export(ctx, t, model), Export(ctx, t, f.Store(Idle)))
	assert.Equal(t, model.Status().Triples, f.count("xacml_quads"))
}

func (f *Fixture) record(revision int) (record []byte) {
	require.NoError(f.t, f.DB().QueryRow("SELECT record FROM xacml_log WHERE revision = $1", revision).Scan(&record))
	return record
}
