// Package compiler loads XACML 1.0 to 3.0 policies at run time. A loaded [Program] can be
// interpreted at once, or turned into the Go source that the xacmlc command would write.
//
//	program, err := compiler.Load(compiler.Options{}, "policies")
//	engine, err := program.Interpreter()
//	result := engine.Evaluate(ctx, request)
package compiler

import (
	"cmp"
	"io/fs"
	"path"
	"path/filepath"

	"github.com/xacmlc/xacmlc/compiler/internal/driver"
	"github.com/xacmlc/xacmlc/compiler/internal/front"
	"github.com/xacmlc/xacmlc/internal/config/language"
	"github.com/xacmlc/xacmlc/internal/config/policyfile"
	"github.com/xacmlc/xacmlc/internal/text/diag"
	"github.com/xacmlc/xacmlc/ir"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

// Options says how to load policies. The zero value is the default.
type Options struct {
	// Root is the id of the policy or policy set to decide with. Without it, the roots are the
	// documents that nothing refers to.
	Root string
	// Combine is the policy-combining algorithm for the roots: a full identifier, or a short name
	// such as "deny-overrides". The default is only-one-applicable.
	Combine string
	// Strict turns warnings about the policies into errors.
	Strict bool

	// Functions, DataTypes and Algorithms extend the policy language, for checking and for the
	// program's interpreters. Generated code gets them as options of its New.
	Functions  []xacml.Function
	DataTypes  []xacml.DataType
	Algorithms []xacml.Algorithm
}

// Source is one policy or policy set.
type Source struct {
	// Path is the file name or URL that diagnostics show.
	Path string
	// Content is XML in any encoding. It must not change after loading.
	Content []byte
	Role    Role
	// Optional skips the source, with a warning, if it is XML of another kind, as for a file in a folder.
	Optional bool
}

// Role says whether a [Source] is a root.
type Role uint8

const (
	// RootIfUnreferenced is a root unless another source refers to it or is a newer version of it.
	RootIfUnreferenced = Role(policyfile.RootIfUnreferenced)
	// Root is a root even if another source refers to it.
	Root = Role(policyfile.Root)
	// ReferenceOnly is never a root.
	ReferenceOnly = Role(policyfile.ReferenceOnly)
)

// Program is a linked and type-checked set of policies. It is safe for concurrent use.
type Program driver.Program

// Load loads the named files, and every *.xml and *.xacml below the named folders.
// If the policies are invalid, the error is an [*Error].
func Load(options Options, paths ...string) (*Program, error) {
	sources, err := policyfile.ReadPaths(paths...)
	if err != nil {
		return nil, err
	}
	return load(options, sources)
}

// LoadFS is [Load] for a file system, such as an [embed.FS]. Without paths, it loads all of it.
func LoadFS(options Options, fsys fs.FS, paths ...string) (*Program, error) {
	if len(paths) == 0 {
		paths = []string{"."}
	}
	sources, err := policyfile.ReadFS(fsys, paths...)
	if err != nil {
		return nil, err
	}
	return load(options, sources)
}

// LoadSources is [Load] for documents in memory.
func LoadSources(options Options, sources ...Source) (*Program, error) {
	converted := make([]policyfile.Source, len(sources))
	for i, source := range sources {
		name := cmp.Or(source.Path, "policy.xml")
		converted[i] = policyfile.Source{
			Path: name, Name: path.Base(filepath.ToSlash(name)), Content: source.Content, Role: policyfile.Role(source.Role), Found: source.Optional,
		}
	}
	return load(options, converted)
}

func load(options Options, sources []policyfile.Source) (*Program, error) {
	settings := driver.Options{Options: front.Options{Root: options.Root, Combine: options.Combine, Strict: options.Strict}}
	settings.Add(language.Extensions{Functions: options.Functions, DataTypes: options.DataTypes, Algorithms: options.Algorithms})
	program, diagnostics := driver.Load(sources, settings)
	if program == nil {
		return nil, &Error{Diagnostics: export(diagnostics), text: diag.Text(diag.Errors(diagnostics))}
	}
	return (*Program)(program), nil
}

func (p *Program) inner() *driver.Program { return (*driver.Program)(p) }

// Warnings returns what was accepted but deserves a look, in source order.
func (p *Program) Warnings() []Diagnostic { return export(p.inner().Warnings()) }

// Fingerprint identifies what the policies mean. File names, layout, comments and descriptions do
// not change it. A generated package carries the fingerprint of its policies.
func (p *Program) Fingerprint() string { return p.inner().Plain().Fingerprint }

// IR returns the policies as a tree, before optimising. The tree must not be changed.
func (p *Program) IR() *ir.Program { return p.inner().Plain() }

// Interpreter returns an engine that decides with the optimised policies. It fails if they need
// something that the options lack, such as a store.
func (p *Program) Interpreter(options ...xacml.Option) (xacml.PDP, error) {
	return p.interpreter(true, options)
}

// PlainInterpreter is [Program.Interpreter] without the optimiser. It starts sooner, decides more
// slowly, and gives the same results.
func (p *Program) PlainInterpreter(options ...xacml.Option) (xacml.PDP, error) {
	return p.interpreter(false, options)
}

func (p *Program) interpreter(optimise bool, options []xacml.Option) (xacml.PDP, error) {
	engine, err := p.inner().Interpreter(optimise, options...)
	if err != nil {
		return nil, err
	}
	return engine, nil
}

// File is a generated Go file.
type File struct {
	// Name is the file's name within the package's folder.
	Name    string
	Content []byte
}

// Generate returns the files of a Go package with the given name. The same policies always give
// the same files.
func (p *Program) Generate(pkg string) ([]File, error) {
	generated, err := p.inner().Generate(pkg)
	if err != nil {
		return nil, err
	}
	files := make([]File, len(generated))
	for i, file := range generated {
		files[i] = File{Name: file.Name, Content: file.Content}
	}
	return files, nil
}
