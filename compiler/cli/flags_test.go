package cli

import (
	"testing"

	"github.com/xacmlc/xacmlc/internal/compat"
)

func TestReleasedFlagsRemain(t *testing.T) {
	compat.RequireFlags(t, newRootCommand(new(host)), "../../internal/compat/testdata/xacmlc.txt")
}
