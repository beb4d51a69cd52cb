package fleet

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"github.com/xacmlc/xacmlc/internal/testsupport/pgtest"
)

func TestPercentile(t *testing.T) {
	var sample Latency
	for i := range 200 {
		sample = append(sample, time.Duration(i+1))
	}
	assert.EqualValues(t, 100, sample.Percentile(50))
	assert.EqualValues(t, 198, sample.Percentile(99))
	assert.EqualValues(t, 3, sample[:3].Percentile(99))
}

func TestRun(t *testing.T) {
	results, err := Run(t.Context(), 5, 200*time.Millisecond)
	pgtest.Require(t, err)
	assert.Len(t, results.FromCommit, 5)
	assert.Len(t, results.Writes, 3)
	for _, writes := range results.Writes {
		assert.Positive(t, writes.PerSecond)
	}
}
