// Package gentest builds and runs generated code in a scratch module, for tests.
//
//	module := gentest.New(t)
//	module.Generate("authz", program)
//	module.Go("vet", "./...")
package gentest

import (
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/xacmlc/xacmlc/compiler/internal/gen"
	"github.com/xacmlc/xacmlc/compiler/internal/opt"
	"github.com/xacmlc/xacmlc/internal/testsupport/testfile"
	"github.com/xacmlc/xacmlc/ir"
)

const project = "github.com/xacmlc/xacmlc"

// Path is the scratch module's path. It lies below the compiler's, so it may import internal packages.
const Path = project + "/compiler/scratch"

// Module is a scratch module that uses this checkout.
type Module struct {
	t   testing.TB
	Dir string
	// Options is what Generate passes to the generator.
	Options gen.Options
}

// Root returns the folder of this checkout.
func Root() string {
	_, file, _, _ := runtime.Caller(0)
	return filepath.Join(filepath.Dir(file), "..", "..", "..")
}

// New returns an empty module.
func New(t testing.TB) *Module {
	t.Helper()
	m := &Module{t: t, Dir: t.TempDir()}
	read := func(name string) string {
		content, err := os.ReadFile(filepath.Join(Root(), name))
		require.NoError(t, err)
		return string(content)
	}
	manifest := strings.Replace(read("go.mod"), "module "+project, "module "+Path, 1)
	m.Write("go.mod", manifest+"\nrequire "+project+" v0.0.0\nreplace "+project+" => "+Root()+"\n")
	m.Write("go.sum", read("go.sum"))
	return m
}

// Write adds a file.
func (m *Module) Write(name, content string) {
	m.t.Helper()
	testfile.Write(m.t, m.Dir, name, content)
}

// Generate optimises a plain program and adds it as package pkg.
func (m *Module) Generate(pkg string, plain *ir.Program) []gen.File {
	m.t.Helper()
	files, err := gen.Generate(opt.Run(plain), pkg, m.Options)
	require.NoError(m.t, err)
	for _, file := range files {
		m.Write(filepath.Join(pkg, file.Name), string(file.Content))
	}
	return files
}

// Go runs the go command in the module, and returns its output. The test fails if it does.
func (m *Module) Go(args ...string) string {
	m.t.Helper()
	command := exec.Command("go", args...)
	command.Dir, command.Env = m.Dir, append(os.Environ(), "GOWORK=off")
	output, err := command.CombinedOutput()
	require.NoError(m.t, err, "go %s\n%.8000s", strings.Join(args, " "), output)
	return string(output)
}
