package durable

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/xacmlc/xacmlc/permstore/internal/rdf"
)

var twoChanges = []rdf.Change{
	{Quad: rdf.Quad{Graph: "g", Subject: "s", Predicate: "p", Object: "o\x00", Form: `"@fr`}},
	{Quad: rdf.Quad{Subject: "s", Predicate: "p"}, Remove: true},
}

func TestRecordFormat(t *testing.T) {
	const record = "C+\x01g\x01s\x01p\x02o\x00\x04\"@fr-\x00\x01s\x01p\x00\x00"
	assert.Equal(t, record, string(encode(twoChanges)))
	changes, err := decode([]byte(record))
	require.NoError(t, err)
	assert.Equal(t, twoChanges, changes)

	for _, bad := range []string{"", "X", "C*", record[:len(record)-1], "C+\xff\xff\xff\xff\xff\xff\xff\xff\xff\x01"} {
		_, err := decode([]byte(bad))
		assert.ErrorIs(t, err, errBadRecord, "%q", bad)
	}
	large := []rdf.Change{{Quad: rdf.Quad{Object: strings.Repeat("x", maxRecordBytes)}}}
	assert.Equal(t, reloadRecord, string(encode(large)))
}

func FuzzDecode(f *testing.F) {
	f.Add(encode(twoChanges))
	f.Fuzz(func(t *testing.T, record []byte) {
		if changes, err := decode(record); err == nil {
			again, err := decode(encode(changes))
			require.NoError(t, err)
			require.Equal(t, changes, again)
		}
	})
}
