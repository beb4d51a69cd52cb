package cli

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// TestTutorial runs the page's sh blocks as one script, with the module cache as the only source
// of modules. Each text block must be part of the output.
func TestTutorial(t *testing.T) {
	shell, err := exec.LookPath("sh")
	if err != nil || testing.Short() {
		t.Skip("skipped: this test needs sh on PATH, and no -short")
	}
	checkout, err := filepath.Abs("../..")
	require.NoError(t, err)
	page, err := os.ReadFile(filepath.Join(checkout, "docs", "tutorial.md"))
	require.NoError(t, err)
	blocks := map[string][]string{}
	for _, block := range regexp.MustCompile("(?ms)^```(\\w+)\n(.*?)^```$").FindAllStringSubmatch(strings.ReplaceAll(string(page), "\r", ""), -1) {
		blocks[block[1]] = append(blocks[block[1]], block[2])
	}
	require.NotEmpty(t, blocks["text"])
	// A negated command would not stop the shell by itself.
	script := regexp.MustCompile(`(?m)^! .*`).ReplaceAllString(strings.Join(blocks["sh"], ""), "$0 || exit 1")

	// go get reads go.mod files that no build needs, so building this test may not have cached them.
	if output, err := exec.Command("go", "mod", "download").CombinedOutput(); err != nil {
		t.Logf("the module cache may be incomplete: %s", output)
	}
	cache, err := exec.Command("go", "env", "GOMODCACHE").Output()
	require.NoError(t, err)
	command := exec.CommandContext(t.Context(), shell, "-e", "-c", script)
	command.Dir = t.TempDir()
	command.Env = append(command.Environ(), "GOWORK=off", "GOFLAGS=", "GOSUMDB=off", "GOTOOLCHAIN=local",
		"GOPROXY=file://"+filepath.ToSlash(filepath.Join(strings.TrimSpace(string(cache)), "cache", "download")))
	require.NoError(t, os.Symlink(checkout, filepath.Join(command.Dir, "xacmlc")))
	output, err := command.CombinedOutput()
	require.NoError(t, err, "%s", output)
	for _, want := range blocks["text"] {
		assert.Contains(t, string(output), want)
	}
	assert.Regexp(t, `ok\s+example.com/app/authz`, string(output))
}
