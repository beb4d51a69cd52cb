// Package link joins documents into one tree, whatever syntax each was written in. A reference
// becomes the newest document whose version it allows, and the documents that nothing refers to
// are the roots:
//
//	set "main" { reference to "edit" 1.* }
//	policy "edit" 1.0                            set "main" { policy "edit" 1.2 }
//	policy "edit" 1.2                       ─►
//	policy "edit" 2.0
//
// It reports missing and duplicate documents, cycles, and nesting beyond [MaxPolicyDepth].
package link

import (
	"slices"
	"strings"

	"github.com/xacmlc/xacmlc/compiler/internal/graph"
	"github.com/xacmlc/xacmlc/internal/text/diag"
	"github.com/xacmlc/xacmlc/ir"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

// MaxPolicyDepth is the depth of policy sets, counted through references. Later stages may recurse that deep.
const MaxPolicyDepth = 1024

// Options says how to choose the root.
type Options struct {
	// Root is the id of the only root.
	Root string
	// Combine is the full id or short name of the algorithm that combines the roots.
	Combine string
	// Algorithms are the host's, which Combine may name too.
	Algorithms []xacml.Algorithm
}

type linker struct {
	options   Options
	list      *diag.List
	documents []*Document
	// unreadable is set when a file broke before its id was known, so that a reference which
	// finds nothing may not be at fault.
	unreadable bool
	// versions holds the documents of each id, newest first.
	versions map[symbol][]*Document
	ids      []string
	// referenced holds the ids that a document of another id refers to.
	referenced map[symbol]bool
	path       []*Document
	tooDeep    bool
}

// Link resolves every reference and returns the root, which means nothing after an error.
func Link(documents []*Document, options Options, diagnostics *diag.List) *ir.Policy {
	l := &linker{options: options, list: diagnostics, versions: map[symbol][]*Document{}, referenced: map[symbol]bool{}}
	for _, d := range documents {
		l.unreadable = l.unreadable || d.Policy == nil || d.Policy.ID == ""
		if d.Policy != nil {
			l.documents = append(l.documents, d)
		}
	}
	l.index()
	for _, d := range l.documents {
		for _, r := range d.references {
			key := symbolOf(r.wanted)
			if key != symbolOf(d.Policy) {
				l.referenced[key] = true
			}
			if r.target = l.find(key, r.constraint); r.target != nil {
				r.parent.Children[r.index] = r.target.Policy
			}
		}
	}
	// A suggestion must make no cycle, so it waits until every other reference is resolved.
	for _, d := range l.documents {
		for _, r := range d.references {
			if l.list.Full(diag.Error) {
				return nil
			}
			if r.target == nil {
				l.reportMissing(d, r)
			}
		}
	}
	for _, d := range l.documents {
		l.visit(d)
	}
	return l.root()
}

func (l *linker) index() {
	sorted := slices.Clone(l.documents)
	slices.SortStableFunc(sorted, func(a, b *Document) int { return compareVersions(b.Policy.Version, a.Policy.Version, 0) })
	for _, d := range sorted {
		if d.Policy.ID == "" {
			continue
		}
		key := symbolOf(d.Policy)
		newer := l.versions[key]
		l.versions[key] = append(newer, d)
		if len(newer) == 0 {
			l.ids = append(l.ids, key.id)
		} else if last := newer[len(newer)-1].Policy; compareVersions(d.Policy.Version, last.Version, 0) == 0 {
			l.list.Conflict(d.Policy.Pos, last.Pos, "duplicate-policy", "%s is defined twice with version %s", describe(last), last.Version)
		}
	}
}

// find returns the newest document that a reference allows, or nil.
func (l *linker) find(key symbol, c Constraint) *Document {
	for _, d := range l.versions[key] {
		if c.allows(d.Policy.Version) {
			return d
		}
	}
	return nil
}

func (l *linker) reportMissing(from *Document, r *reference) {
	if versions := l.versions[symbolOf(r.wanted)]; len(versions) > 0 {
		var have []string
		for _, d := range versions {
			have = append(have, d.Policy.Version)
		}
		l.list.Errorf(r.wanted.Pos, "missing-reference", "no version of %s matches %s; there is %s",
			describe(r.wanted), r.constraint.format(from.Wording), strings.Join(have, ", "))
	} else if !l.unreadable {
		l.list.Errorf(r.wanted.Pos, "missing-reference", "cannot find %s%s", describe(r.wanted), l.suggestReference(from, r))
	}
}

// visit searches depth first for cycles of references, and for chains of them that are too long.
func (l *linker) visit(d *Document) {
	if d.state == graph.Visited {
		return
	}
	d.state = graph.Visiting
	l.path = append(l.path, d)
	for _, r := range d.references {
		switch {
		case r.target == nil:
		case r.target.state == graph.Visiting:
			var ids []string
			for _, step := range l.path[slices.Index(l.path, r.target):] {
				ids = append(ids, step.Policy.ID)
			}
			l.list.Errorf(r.wanted.Pos, "cycle", "policy sets refer to each other in a cycle: %s", graph.FormatCycle(ids))
		case len(l.path) >= MaxPolicyDepth:
			l.reportDepth(r)
		default:
			l.visit(r.target)
			if d.height = max(d.height, r.depth+r.target.height); d.height >= MaxPolicyDepth {
				l.reportDepth(r)
			}
		}
	}
	l.path = l.path[:len(l.path)-1]
	d.state = graph.Visited
}

func (l *linker) reportDepth(r *reference) {
	if !l.tooDeep {
		l.list.Errorf(r.wanted.Pos, "limit", "policy sets and their references nest deeper than the limit of %d", MaxPolicyDepth)
	}
	l.tooDeep = true
}
