package ambratest

import (
	"bytes"
	"encoding/json"
	"os"
	"os/exec"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/xacmlc/xacmlc/internal/testsupport/testfile"
)

type response struct {
	Response []struct {
		Decision    string
		Obligations []struct {
			ID                  string
			AttributeAssignment []struct{ AttributeID, Value string }
		}
	}
}

func readResponses(t *testing.T, data []byte) (responses []response) {
	for line := range bytes.Lines(data) {
		var r response
		require.NoError(t, json.Unmarshal(line, &r))
		responses = append(responses, r)
	}
	return responses
}

func goRun(t *testing.T, args ...string) []byte {
	var stderr bytes.Buffer
	cmd := exec.CommandContext(t.Context(), "go", append([]string{"run"}, args...)...)
	cmd.Stderr = &stderr
	out, err := cmd.Output()
	require.NoError(t, err, stderr.String())
	return out
}

func TestAmbrasOwnFilesGiveTheRecordedResponses(t *testing.T) {
	folder := testfile.Shared(t, "cases/ambra/original")[0]
	recorded, err := os.ReadFile(folder + "/all.response.jsonl")
	require.NoError(t, err)
	want := readResponses(t, recorded)
	require.Len(t, want, 3000)

	// An overlay puts the generated files beside the program without writing into the checkout.
	out := t.TempDir()
	goRun(t, "../../../cmd/xacmlc", "gen", "--pkg", "recorded", "--out", out, "--root", "standard-set", folder+"/policy")
	files, err := filepath.Glob(filepath.Join(out, "*.go"))
	require.NoError(t, err)
	replace := map[string]string{}
	for _, file := range files {
		replace[filepath.Join("testdata/original/recorded", filepath.Base(file))] = file
	}
	overlay, err := json.Marshal(map[string]any{"Replace": replace})
	require.NoError(t, err)
	overlayFile := filepath.Join(out, "overlay.json")
	require.NoError(t, os.WriteFile(overlayFile, overlay, 0o600))

	got := readResponses(t, goRun(t, "-overlay", overlayFile, "./testdata/original", folder))
	engines := []string{"compiled", "optimised", "plain"}
	require.Len(t, got, len(engines)*len(want))
	for i := range got {
		require.Equal(t, want[i%len(want)], got[i], "%s, line %d", engines[i/len(want)], i%len(want)+1)
	}
}
