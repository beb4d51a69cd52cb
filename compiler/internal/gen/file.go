package gen

import (
	"bytes"
	"fmt"
	"go/format"
	"regexp"
	"slices"

	"github.com/dave/jennifer/jen"
)

// declarationsPerFile keeps files small enough for editors and for gofmt.
const declarationsPerFile = 2000

func (g *generator) renderChunks(stem string, declarations []jen.Code) {
	for part := 1; len(declarations) > 0; part++ {
		count := min(len(declarations), declarationsPerFile)
		g.render(partName(stem, part), declarations[:count], nil)
		declarations = declarations[count:]
	}
}

func partName(stem string, part int) string {
	if part == 1 {
		return stem + ".go"
	}
	return fmt.Sprintf("%s_%d.go", stem, part)
}

func (g *generator) render(name string, declarations []jen.Code, doc []string) {
	file := jen.NewFile(g.pkg)
	file.NoFormat = true // The imports are grouped first, so that the file is formatted only once.
	file.HeaderComment(Header)
	for _, line := range doc {
		file.PackageComment(line)
	}
	file.ImportNames(ourPackages)
	for path, alias := range g.imports {
		file.ImportAlias(path, alias)
	}
	for _, declaration := range declarations {
		file.Add(declaration).Line()
	}
	var source bytes.Buffer
	err := file.Render(&source)
	var content []byte
	if err == nil {
		content, err = format.Source(groupImports(source.Bytes()))
	}
	if err != nil && g.err == nil {
		g.err = fmt.Errorf("writing %s: %w", name, err)
	}
	g.files = append(g.files, File{Name: name, Content: content})
}

var (
	// importBlock is anchored to the package clause, since a raw string may look like an import block.
	importBlock = regexp.MustCompile(`\A(?://.*\n|\n)*package .*\n\nimport \(\n((?:.*"\n)+)`)
	// nonStandard is the rule of goimports: the first element of the path has a dot.
	nonStandard = regexp.MustCompile(`^[^"]*"[^/]*\.`)
)

// groupImports puts the standard library's imports first, and a blank line before the rest.
func groupImports(source []byte) []byte {
	at := importBlock.FindSubmatchIndex(source)
	if at == nil {
		return source
	}
	var standard, others []byte
	for line := range bytes.Lines(source[at[2]:at[3]]) {
		if nonStandard.Match(line) {
			others = append(others, line...)
		} else {
			standard = append(standard, line...)
		}
	}
	return slices.Concat(source[:at[2]], standard, []byte("\n"), others, source[at[3]:])
}
