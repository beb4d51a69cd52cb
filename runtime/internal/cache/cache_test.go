package cache

import (
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestStaysWithinBudget(t *testing.T) {
	var c Cache[int, int]
	for key := range 1000 {
		c.Put(key, -key, budget/10)
		value, ok := c.Get(key)
		assert.True(t, ok)
		assert.Equal(t, -key, value)
	}
	assert.Len(t, c.entries, 9)

	c.Put(-1, 1, budget)
	_, ok := c.Get(-1)
	assert.False(t, ok)
	assert.Len(t, c.entries, 9)
}
