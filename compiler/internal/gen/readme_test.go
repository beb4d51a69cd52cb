package gen_test

import (
	"os"
	"regexp"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/xacmlc/xacmlc/compiler"
)

func TestTheReadmeShowsWhatIsGenerated(t *testing.T) {
	readme, err := os.ReadFile("../../../README.md")
	require.NoError(t, err)
	example := regexp.MustCompile("(?s)```xml\n(.*?)```.*?```go\n(.*?)```").FindSubmatch(readme)
	require.NotNil(t, example)
	program, err := compiler.LoadSources(compiler.Options{Strict: true}, compiler.Source{Path: "editors.xml", Content: example[1]})
	require.NoError(t, err)
	files, err := program.Generate("authz")
	require.NoError(t, err)
	var all []byte
	for _, file := range files {
		all = append(all, file.Content...)
	}
	require.Contains(t, string(all), string(example[2]))
}
