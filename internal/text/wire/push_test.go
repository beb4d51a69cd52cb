package wire

import (
	"testing"

	"github.com/stretchr/testify/require"
)

func TestPushAllocatesLittleBeyondTheLongestList(t *testing.T) {
	var list []byte
	allocated := 0
	for i := range MaxValues + 1 {
		before := cap(list)
		if list = appendBounded(list, byte(i)); cap(list) != before {
			allocated += cap(list)
		}
	}
	require.Len(t, list, MaxValues+1)
	require.Equal(t, []byte{0, 1, 2}, list[:3])
	require.Less(t, allocated, 2*MaxValues)
}
