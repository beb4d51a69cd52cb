// Package hostfunc finds the Go functions that //xacml: directives add to the policy language, and
// checks their signatures. Generated code calls them directly, and the interpreter through a helper
// program. This declares a function from a string and a bag of strings to a boolean:
//
//	//xacml:function urn:example:is-member
//	func IsMember(ctx context.Context, user string, groups []string) (bool, error)
package hostfunc

import (
	"context"
	"fmt"
	"go/token"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"unicode/utf8"

	"golang.org/x/tools/go/packages"

	"github.com/xacmlc/xacmlc/compiler/internal/function"
	"github.com/xacmlc/xacmlc/internal/text/diag"
)

// Load reads the packages that the patterns name, as the go command does in the working folder.
// Out is the folder of the package to be generated, if there is one. Every diagnostic is an error.
func Load(ctx context.Context, patterns []string, out string) (Packages, []diag.Diagnostic) {
	f := &finder{files: map[string]*diag.File{}, declared: map[[2]string]diag.Pos{}}
	f.Symbols = function.Symbols{Functions: map[string]function.Direct{}, DataTypes: map[string]function.Symbol{}, Algorithms: map[string]function.Symbol{}}
	patterns = asPackagePatterns(patterns)

	// The import graph comes first: a package that imports the output may not compile yet.
	graph := f.load(ctx, packages.NeedName|packages.NeedFiles|packages.NeedImports|packages.NeedDeps|packages.NeedModule, patterns)
	for _, pkg := range graph {
		f.checkImportable(pkg, out)
	}
	if f.list.Failed() {
		return Packages{}, f.list.Sorted()
	}
	typed := f.load(ctx, packages.NeedName|packages.NeedFiles|packages.NeedSyntax|packages.NeedTypes|packages.NeedTypesInfo|packages.NeedModule, patterns)
	var directives []directive
	for _, pkg := range typed {
		if f.compiles(pkg) {
			directives = append(directives, f.directives(pkg)...)
		}
	}
	f.declareAll(ctx, directives)
	if len(directives) == 0 && !f.list.Failed() {
		f.list.Errorf(diag.Pos{}, code, "--funcs %s: no function is marked //xacml:function, //xacml:datatype or //xacml:algorithm", strings.Join(patterns, " "))
	}
	return f.Packages, f.list.Sorted()
}

const code = "host-function"

// finder is the state of one Load.
type finder struct {
	Packages
	list  diag.List
	files map[string]*diag.File
	// declared holds where each verb and identifier was first seen.
	declared map[[2]string]diag.Pos
}

// asPackagePatterns lets a folder be named without the ./ that the go command wants.
func asPackagePatterns(patterns []string) []string {
	var fixed []string
	for _, pattern := range patterns {
		if info, err := os.Stat(pattern); err == nil && info.IsDir() && filepath.IsLocal(pattern) {
			pattern = "./" + filepath.ToSlash(filepath.Clean(pattern))
		}
		fixed = append(fixed, pattern)
	}
	return fixed
}

func (f *finder) load(ctx context.Context, mode packages.LoadMode, patterns []string) []*packages.Package {
	loaded, err := packages.Load(&packages.Config{Context: ctx, Mode: mode}, patterns...)
	if err != nil {
		f.list.Errorf(diag.Pos{}, code, "--funcs: %s", oneLine(err.Error()))
	} else if len(loaded) == 0 {
		f.list.Errorf(diag.Pos{}, code, "--funcs %s names no Go package in this module or its dependencies", strings.Join(patterns, " "))
	}
	return loaded
}

func oneLine(message string) string { return strings.Join(strings.Fields(message), " ") }

// checkImportable reports a package that generated code could not import.
func (f *finder) checkImportable(pkg *packages.Package, out string) {
	var problem string
	if pkg.Name == "main" {
		problem = "is package main, which generated code cannot import"
	} else if out != "" {
		if chain := importChain(pkg, outputPath(pkg, out), map[*packages.Package]bool{}); len(chain) == 1 {
			problem = "is the package being generated, which cannot import itself"
		} else if chain != nil {
			problem = fmt.Sprintf("imports the package being generated (%s), which would import it back", strings.Join(chain, " -> "))
		}
	}
	if problem != "" {
		f.list.Errorf(diag.Pos{}, code, "--funcs %s %s; move the marked functions to a package of their own", pkg.ID, problem)
	}
}

// outputPath returns the import path of a folder, which need not exist, if it is in pkg's module.
func outputPath(pkg *packages.Package, out string) string {
	if pkg.Module == nil {
		return ""
	}
	below, err := filepath.Rel(resolve(pkg.Module.Dir), resolve(out))
	if err != nil || !filepath.IsLocal(below) {
		return ""
	}
	return strings.TrimSuffix(pkg.Module.Path+"/"+filepath.ToSlash(below), "/.")
}

// resolve makes a path absolute, and follows the symbolic links in the part of it that exists.
func resolve(path string) string {
	path, _ = filepath.Abs(path)
	if resolved, err := filepath.EvalSymlinks(path); err == nil {
		return resolved
	}
	if parent := filepath.Dir(path); parent != path {
		return filepath.Join(resolve(parent), filepath.Base(path))
	}
	return path
}

// importChain returns the imports that lead from a package to the target, or nil.
func importChain(from *packages.Package, target string, seen map[*packages.Package]bool) []string {
	if from.ID == target {
		return []string{target}
	}
	if seen[from] {
		return nil
	}
	seen[from] = true
	var shortest []string
	for _, imported := range from.Imports {
		if chain := importChain(imported, target, seen); chain != nil && (shortest == nil || len(chain) < len(shortest)) {
			shortest = chain
		}
	}
	if shortest == nil {
		return nil
	}
	return append([]string{from.ID}, shortest...)
}

var goPosition = regexp.MustCompile(`^(.+?):(\d+):(\d+)$`)

// compiles reports a package's errors, and returns whether there were none. If some have a position,
// it drops the others, which are the go command's summary of the same errors.
func (f *finder) compiles(pkg *packages.Package) bool {
	positioned := false
	for _, err := range pkg.Errors {
		if m := goPosition.FindStringSubmatch(err.Pos); m != nil {
			line, _ := strconv.Atoi(m[2])
			column, _ := strconv.Atoi(m[3])
			f.list.Errorf(f.pos(token.Position{Filename: m[1], Line: line, Column: column}), code, "%s", oneLine(err.Msg))
			positioned = true
		}
	}
	if !positioned {
		for _, err := range pkg.Errors {
			f.list.Errorf(diag.Pos{}, code, "--funcs %s: %s", pkg.ID, oneLine(err.Msg))
		}
	}
	return len(pkg.Errors) == 0
}

// pos converts a Go position, whose column counts bytes.
func (f *finder) pos(at token.Position) diag.Pos {
	file := f.files[at.Filename]
	if file == nil {
		file = &diag.File{Path: at.Filename, Name: filepath.Base(at.Filename)}
		file.Text, _ = os.ReadFile(at.Filename) // without it, the message only lacks its source line
		if below, err := filepath.Rel(resolve("."), resolve(at.Filename)); err == nil && filepath.IsLocal(below) {
			file.Path = below
		}
		f.files[at.Filename] = file
	}
	if lines := strings.SplitN(string(file.Text), "\n", at.Line+1); at.Line > 0 && at.Line <= len(lines) && at.Column > 0 {
		line := lines[at.Line-1]
		at.Column = utf8.RuneCountInString(line[:min(at.Column-1, len(line))]) + 1
	}
	return diag.At(file, at.Line, at.Column)
}

func (f *finder) errorf(pkg *packages.Package, at interface{ Pos() token.Pos }, format string, args ...any) {
	f.list.Errorf(f.pos(pkg.Fset.Position(at.Pos())), code, format, args...)
}
