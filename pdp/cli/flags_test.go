package cli

import (
	"testing"

	"github.com/xacmlc/xacmlc/internal/compat"
)

func TestReleasedFlagsRemain(t *testing.T) {
	compat.RequireFlags(t, newRootCommand(Options{}), "../../internal/compat/testdata/xacmld.txt")
}
