// Package cases reads and runs the tests of a policy: tables in YAML, and pairs of request and
// response files. It also measures what they cover. docs/testing.md describes the formats.
//
//	suite, diagnostics := cases.Loader{Program: program}.Load("tests")
//	err := suite.Run(ctx, cases.Setup{}, func(o cases.Outcome) { fmt.Print(o.Details()) })
package cases

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/xacmlc/xacmlc/compiler/internal/analysis"
	"github.com/xacmlc/xacmlc/compiler/internal/driver"
	"github.com/xacmlc/xacmlc/internal/config/policyfile"
	"github.com/xacmlc/xacmlc/internal/text/diag"
	"github.com/xacmlc/xacmlc/internal/text/shortname"
	"github.com/xacmlc/xacmlc/internal/text/textenc"
	"github.com/xacmlc/xacmlc/internal/text/wire"
	"github.com/xacmlc/xacmlc/ir"
	"github.com/xacmlc/xacmlc/permstore"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

// The limits on test files.
const (
	// MaxTableBytes is the size of a YAML file. Its parser needs up to a hundred times as much memory.
	MaxTableBytes = 8 << 20
	// MaxPairBytes is the size of a request or response file.
	MaxPairBytes = 256 << 20
	// MaxLines is the number of requests in a JSON Lines file.
	MaxLines = 1_000_000
	// MaxNodes bounds the keys and values of a YAML file, with aliases and shared names written out.
	MaxNodes = 5_000_000
	// MaxDepth is the deepest nesting of YAML, counted through aliases.
	MaxDepth = 100
)

// codeInvalid is the code of every error in a test file.
const codeInvalid = "invalid-test"

// Suite is the cases of some files.
type Suite struct {
	program *driver.Program
	files   []*file
}

// file is a YAML file or a pair.
type file struct {
	path string
	// program decides the cases. It is the suite's unless the file names another root.
	program *driver.Program
	triples []permstore.Triple
	cases   []*testCase
}

type testCase struct {
	name string
	pos  diag.Pos

	// A case of a table has these. It has a store if it, or its file, has the key "store".
	request  *xacml.Request
	want     expectation
	now      *time.Time
	triples  []permstore.Triple
	hasStore bool
	words    []wordAt

	// A case of a pair has these.
	document []byte
	results  []wire.Result
}

// Loader reads test files for a program.
type Loader struct {
	Program *driver.Program
	// Elsewhere, if set, is asked for a root that a file names and Program does not reach. It
	// returns nil if there is none.
	Elsewhere func(root string) *driver.Program
	// Location is the zone of a clock that is set without one. The default is UTC.
	Location *time.Location
}

type loader struct {
	Loader
	list     diag.List
	names    map[*driver.Program]*shortname.Names
	policies map[string][]*ir.Policy
	roots    map[string]*driver.Program
	seen     map[string]bool
	files    []*file
}

// Load reads the named files, and the test files below the named folders. Each path must give at
// least one case. The suite is nil if a diagnostic is an error.
func (l Loader) Load(paths ...string) (*Suite, []diag.Diagnostic) {
	state := l.start()
	for _, path := range paths {
		state.path(path)
	}
	if len(paths) == 0 {
		state.list.Errorf(diag.Pos{}, codeInvalid, "no test file or folder is named")
	}
	diagnostics := slices.CompactFunc(state.list.Sorted(), func(a, b diag.Diagnostic) bool { return a.Pos == b.Pos && a.Message == b.Message })
	if state.list.Failed() {
		return nil, diagnostics
	}
	return &Suite{program: l.Program, files: state.files}, diagnostics
}

func (l Loader) start() *loader {
	return &loader{Loader: l, names: map[*driver.Program]*shortname.Names{}, roots: map[string]*driver.Program{}, seen: map[string]bool{}}
}

func (l *loader) failFile(path string, format string, args ...any) {
	l.list.Errorf(diag.Start(&diag.File{Path: path}).Pos, codeInvalid, format, args...)
}

func (l *loader) unreadable(path string, err error) {
	l.list.Errorf(diag.Pos{}, codeInvalid, "%v", policyfile.CannotRead(path, err))
}

func (l *loader) path(path string) {
	const kinds = "*.yaml, *.yml, or NAME.request.EXT with NAME.response.EXT, where EXT is xml, json or jsonl"
	switch info, err := os.Stat(path); {
	case err != nil:
		l.unreadable(path, err)
	case info.IsDir():
		if !l.folder(path) {
			l.list.Errorf(diag.Pos{}, codeInvalid, "%s has no test cases: they are in files named %s", path, kinds)
		}
	case !l.file(path):
		l.failFile(path, "this is not a test file: those are named %s", kinds)
	}
}

// firstVisit reports whether a file or folder is met for the first time, under any of its names.
func (l *loader) firstVisit(path string) bool {
	path = policyfile.Disk().Identify(path)
	seen := l.seen[path]
	l.seen[path] = true
	return !seen
}

// folder reads the test files below dir, and reports whether there is one. It leaves out hidden files and folders.
func (l *loader) folder(dir string) (found bool) {
	if !l.firstVisit(dir) {
		return len(l.files) > 0
	}
	entries, err := os.ReadDir(dir)
	if err != nil {
		l.unreadable(dir, err)
	}
	for _, entry := range entries {
		path := filepath.Join(dir, entry.Name())
		switch info, err := os.Stat(path); {
		case strings.HasPrefix(entry.Name(), "."):
		case err == nil && info.IsDir():
			found = l.folder(path) || found
		default:
			found = l.file(path) || found
		}
	}
	return found
}

// file reads a test file, and reports whether the name is that of one.
func (l *loader) file(path string) bool {
	if extension := strings.ToLower(filepath.Ext(path)); extension == ".yaml" || extension == ".yml" {
		if l.firstVisit(path) {
			if source := l.text(path, MaxTableBytes); source != nil {
				l.table(source)
			}
		}
		return true
	}
	return l.pair(path)
}

func (l *loader) read(path string, limit int64) ([]byte, bool) {
	data, err := readAtMost(path, limit)
	if err != nil {
		l.unreadable(path, err)
	}
	return data, err == nil
}

func readAtMost(path string, limit int64) ([]byte, error) {
	tooLarge := fmt.Errorf("the file is larger than the limit of %d MiB; split it", limit>>20)
	switch info, err := os.Stat(path); {
	case err != nil:
		return nil, err
	case !info.Mode().IsRegular():
		return nil, errors.New("not a regular file")
	case info.Size() > limit:
		return nil, tooLarge
	}
	data, err := policyfile.Disk().ReadPast(path, limit)
	if int64(len(data)) > limit {
		return nil, tooLarge
	}
	return data, err
}

// text reads a file in any Unicode encoding. It returns nil after an error.
func (l *loader) text(path string, limit int64) *diag.File {
	data, ok := l.read(path, limit)
	if !ok {
		return nil
	}
	text, err := textenc.Decode(data)
	if bad, ok := errors.AsType[*textenc.Error](err); ok {
		l.list.Errorf(diag.At(&diag.File{Path: path}, bad.Line, bad.Column), codeInvalid, "%s", bad.Message)
		return nil
	}
	return &diag.File{Path: path, Text: text}
}

func (l *loader) namesOf(program *driver.Program) *shortname.Names {
	if l.names[program] == nil {
		l.names[program] = analysis.NamesOf(program.Plain())
	}
	return l.names[program]
}

// root returns the program whose root has the id, and the one whose attributes its cases may give.
func (l *loader) root(id string) (program, scope *driver.Program, err error) {
	if l.policies == nil {
		l.policies = map[string][]*ir.Policy{}
		ir.Walk(l.Program.Plain().Root, ir.Visitor{Node: func(node ir.Node) {
			if policy, ok := node.(*ir.Policy); ok && !policy.Synthetic {
				l.policies[policy.ID] = append(l.policies[policy.ID], policy)
			}
		}})
	}
	found := l.policies[id]
	switch {
	case len(found) > 1:
		return nil, nil, fmt.Errorf("%s and %s both have the id %s", found[0].Pos, found[1].Pos, diag.Quote(id))
	case l.roots[id] != nil:
	case len(found) == 1 && found[0] == l.Program.Plain().Root:
		l.roots[id] = l.Program
	case len(found) == 1:
		l.roots[id] = l.Program.WithRoot(found[0])
	case l.Elsewhere != nil:
		l.roots[id] = l.Elsewhere(id)
	}
	switch {
	case l.roots[id] == nil:
		return nil, nil, fmt.Errorf("no policy or policy set has the id %s%s", diag.Quote(id), diag.DidYouMean(id, sortedKeys(l.policies)))
	case len(found) == 0:
		return l.roots[id], l.roots[id], nil
	}
	return l.roots[id], l.Program, nil
}
