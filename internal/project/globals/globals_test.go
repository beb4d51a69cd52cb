// Package globals_test checks that no test changes a global. A test that says
//
//	maxBytes = 1 << 20
//
// also changes every test that runs beside it. The code under test should take a field or a
// parameter instead. t.Setenv and t.Chdir are allowed, since they refuse to run in parallel.
package globals_test

import (
	"fmt"
	"go/ast"
	"go/token"
	"go/types"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/tools/go/packages"
	"golang.org/x/tools/go/types/typeutil"

	"github.com/xacmlc/xacmlc/internal/testsupport/testfile"
)

// setters matches the standard functions that change the whole process.
var setters = regexp.MustCompile(`^((os|syscall)\.(Setenv|Unsetenv|Clearenv|Chdir|Setrlimit|Umask)|(log|log/slog|flag|runtime/debug)\.Set\w*)$`)

// changes returns "FILE:LINE: NAME" for each change of a global in the tests of a module's packages.
func changes(t *testing.T, module, pattern string) (found []string) {
	loaded, err := packages.Load(&packages.Config{
		Context: t.Context(), Dir: module, Tests: true, Mode: packages.NeedSyntax | packages.NeedTypes | packages.NeedTypesInfo,
	}, pattern)
	require.NoError(t, err)
	require.NotEmpty(t, loaded)
	for _, p := range loaded {
		require.Empty(t, p.Errors, p.ID)
		for _, file := range p.Syntax {
			if !inTest(p, file.Pos()) {
				continue
			}
			for node := range ast.Preorder(file) {
				for _, name := range changed(p, node) {
					at := p.Fset.Position(node.Pos())
					found = append(found, fmt.Sprintf("%s:%d: %s", filepath.Base(at.Filename), at.Line, name))
				}
			}
		}
	}
	return found
}

func inTest(p *packages.Package, pos token.Pos) bool {
	return strings.HasSuffix(p.Fset.Position(pos).Filename, "_test.go")
}

// changed names the setter that a node calls, or the variables of non-test files that it writes to.
func changed(p *packages.Package, node ast.Node) (names []string) {
	var targets []ast.Expr
	switch node := node.(type) {
	case *ast.AssignStmt:
		targets = node.Lhs
	case *ast.IncDecStmt:
		targets = []ast.Expr{node.X}
	case *ast.RangeStmt:
		targets = []ast.Expr{node.Key, node.Value}
	case *ast.CallExpr:
		switch callee := typeutil.Callee(p.TypesInfo, node).(type) {
		case *types.Func:
			if setters.MatchString(callee.FullName()) {
				return []string{callee.FullName()}
			}
		case *types.Builtin:
			if name := callee.Name(); name == "clear" || name == "delete" || name == "copy" {
				targets = node.Args[:1]
			}
		}
	}
	for _, target := range targets {
		if v := global(p.TypesInfo, target); v != nil && !inTest(p, v.Pos()) {
			names = append(names, v.Pkg().Name()+"."+v.Name())
		}
	}
	return names
}

// global returns the package-level variable that an expression is, or is a part of.
func global(info *types.Info, e ast.Expr) *types.Var {
	switch e := ast.Unparen(e).(type) {
	case *ast.Ident:
		if v, ok := info.Uses[e].(*types.Var); ok && v.Pkg() != nil && v.Parent() == v.Pkg().Scope() {
			return v
		}
	case *ast.SelectorExpr:
		if info.Selections[e] == nil {
			return global(info, e.Sel) // The selector qualifies a name by its package.
		}
		return global(info, e.X)
	case *ast.IndexExpr:
		return global(info, e.X)
	case *ast.SliceExpr:
		return global(info, e.X)
	case *ast.StarExpr:
		return global(info, e.X)
	case *ast.TypeAssertExpr:
		return global(info, e.X)
	}
	return nil
}

func TestNoTestChangesAGlobal(t *testing.T) {
	testfile.DependOn(t, "../../..")
	// Like make test, this leaves out bench, whose other engines take minutes to compile.
	for _, module := range []string{".", "examples/journal"} {
		assert.Empty(t, changes(t, filepath.Join("../../..", module), "./..."), "module %s", module)
	}
}

func TestEveryKindOfChangeIsFound(t *testing.T) {
	text, err := os.ReadFile("testdata/changes/changes_test.go")
	require.NoError(t, err)
	var want []string
	for i, line := range strings.Split(string(text), "\n") {
		if _, name, marked := strings.Cut(line, "// want "); marked {
			want = append(want, fmt.Sprintf("changes_test.go:%d: %s", i+1, name))
		}
	}
	require.NotEmpty(t, want)
	assert.Equal(t, want, changes(t, ".", "./testdata/changes"))
}
