package compat

import (
	"bytes"
	"go/token"
	"go/types"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
	"golang.org/x/exp/apidiff"
	"golang.org/x/tools/go/gcexportdata"
	"golang.org/x/tools/go/packages"
)

const (
	module      = "github.com/xacmlc/xacmlc"
	apiBaseline = "testdata/api"
)

func publicPackages(t *testing.T) (public []*types.Package) {
	listed, err := packages.Load(&packages.Config{Mode: packages.NeedName}, module+"/...")
	require.NoError(t, err)
	var paths []string
	for _, p := range listed {
		if p.Name != "main" && !strings.Contains(p.PkgPath, "/internal/") {
			paths = append(paths, p.PkgPath)
		}
	}
	loaded, err := packages.Load(&packages.Config{Mode: packages.NeedName | packages.NeedTypes}, paths...)
	require.NoError(t, err)
	for _, p := range loaded {
		require.Empty(t, p.Errors)
		public = append(public, p.Types)
	}
	return public
}

func breaks(released, current []*types.Package) (messages []string) {
	report := apidiff.ModuleChanges(&apidiff.Module{Path: module, Packages: released}, &apidiff.Module{Path: module, Packages: current})
	for _, change := range report.Changes {
		// A fingerprint follows its policy, which may be corrected.
		if !change.Compatible && !strings.Contains(change.Message, ".Fingerprint: value changed") {
			messages = append(messages, change.Message)
		}
	}
	return messages
}

// released reads the baseline: the export data of each package, in a file named after its path.
func released(t *testing.T) (all []*types.Package) {
	files, err := filepath.Glob(filepath.Join(apiBaseline, "*"))
	require.NoError(t, err)
	for _, file := range files {
		data, err := os.ReadFile(file)
		require.NoError(t, err)
		path := module + "/" + strings.ReplaceAll(filepath.Base(file), ".", "/")
		p, err := gcexportdata.Read(bytes.NewReader(data), token.NewFileSet(), map[string]*types.Package{}, path)
		require.NoError(t, err)
		all = append(all, p)
	}
	return all
}

func TestTheAPIKeepsWhatWasReleased(t *testing.T) {
	current := publicPackages(t)
	require.Empty(t, breaks(released(t), current))
	for i := 0; *extend && i < len(current); i++ {
		var data bytes.Buffer
		// With an empty file set, the baseline holds no paths.
		require.NoError(t, gcexportdata.Write(&data, token.NewFileSet(), current[i]))
		name := strings.ReplaceAll(strings.TrimPrefix(current[i].Path(), module+"/"), "/", ".")
		require.NoError(t, os.WriteFile(filepath.Join(apiBaseline, name), data.Bytes(), 0o644))
	}

	current[0] = types.NewPackage(current[0].Path(), current[0].Name())
	require.NotEmpty(t, breaks(released(t), current), "the comparison misses a package that lost everything")
}
