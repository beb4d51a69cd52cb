package gen

import (
	"testing"

	"github.com/stretchr/testify/require"
)

// XML cannot hold these texts, but constant folding or another front end could.
func TestBytesThatGoRejectsAreNotRaw(t *testing.T) {
	for _, text := range []string{"\x00", "\xff", "\xe6\x97", "\x1b[2K", "\f", "\v", "\b"} {
		require.False(t, canBeRaw("select "+text), "%q", text)
	}
}

func TestImportsAreGrouped(t *testing.T) {
	const head = "// Comment.\n\n// Package p.\npackage p\n\nimport (\n"
	require.Equal(t, head+"\"context\"\n\"math/bits\"\nv1 \"own/v1.2\"\n\nb \"a.org/b\"\n\"github.com/c\"\n)\n",
		string(groupImports([]byte(head+"b \"a.org/b\"\n\"context\"\n\"github.com/c\"\n\"math/bits\"\nv1 \"own/v1.2\"\n)\n"))))
	inString := "package p\n\nimport \"a.org/b\"\n\nvar q = `\n" + head + "\"a.org/b\"\n\"context\"\n)`\n"
	require.Equal(t, inString, string(groupImports([]byte(inString))))
}
