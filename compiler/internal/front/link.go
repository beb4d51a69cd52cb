package front

import (
	"cmp"
	"slices"
	"strings"

	"github.com/xacmlc/xacmlc/internal/config/policyfile"
	"github.com/xacmlc/xacmlc/internal/text/diag"
	"github.com/xacmlc/xacmlc/ir"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

// reference is a PolicyIdReference or a PolicySetIdReference.
type reference struct {
	// wanted stands among the parent's children until it is linked.
	wanted     *ir.Policy
	constraint constraint
	parent     *ir.Policy
	// index is the place among the parent's children, and depth that of the parent in its file.
	index, depth int
	// suggested is the document that was offered in place of a missing target.
	target, suggested *document
}

func (p *parser) reference(e *element, parent *ir.Policy, depth int) {
	pattern := func(name string) string {
		value, i := e.attr(name)
		if value = strings.Trim(value, xmlSpace); i >= 0 && !versionPatternSyntax.MatchString(value) {
			p.errorf(e.valueAt(name).Pos, "invalid-version", "%s %s is not a pattern such as 1.2, 1.* or 1.+", name, diag.Quote(value))
			return ""
		}
		return value
	}
	r := &reference{
		wanted:     &ir.Policy{IsSet: e.name == "PolicySetIdReference"},
		constraint: constraint{pattern("Version"), pattern("EarliestVersion"), pattern("LatestVersion")},
		parent:     parent, index: len(parent.Children), depth: depth,
	}
	r.wanted.Pos, r.wanted.ID = e.at.Pos, p.trimmedText(e)
	if r.wanted.ID == "" || p.fault != nil {
		p.errorf(e.at.Pos, "missing-reference", "<%s> is empty", e.name)
		return
	}
	parent.Children = append(parent.Children, r.wanted)
	p.document.references = append(p.document.references, r)
}

// linker resolves references.
type linker struct {
	*loader
	// versions holds the documents of each id, newest first.
	versions map[childKey][]*document
	ids      []string
	// referenced holds the ids that a document of another id refers to.
	referenced map[childKey]bool
	path       []*document
	tooDeep    bool
}

// link resolves every reference and returns the root, which means nothing after an error.
func (l *loader) link() *ir.Policy {
	k := &linker{loader: l, versions: map[childKey][]*document{}, referenced: map[childKey]bool{}}
	k.index()
	for _, d := range l.documents {
		for _, r := range d.references {
			key := keyOf(r.wanted)
			if key != keyOf(d.policy) {
				k.referenced[key] = true
			}
			if r.target = k.find(key, r.constraint); r.target != nil {
				r.parent.Children[r.index] = r.target.policy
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
				k.reportMissing(d, r)
			}
		}
	}
	for _, d := range l.documents {
		k.measure(d)
	}
	return k.root()
}

func (k *linker) index() {
	sorted := slices.Clone(k.documents)
	slices.SortStableFunc(sorted, func(a, b *document) int { return compareVersions(b.policy.Version, a.policy.Version, 0) })
	for _, d := range sorted {
		if d.policy.ID == "" {
			continue
		}
		key := keyOf(d.policy)
		newer := k.versions[key]
		k.versions[key] = append(newer, d)
		if len(newer) == 0 {
			k.ids = append(k.ids, key.id)
		} else if last := newer[len(newer)-1].policy; compareVersions(d.policy.Version, last.Version, 0) == 0 {
			k.conflict(d.policy.Pos, last.Pos, "duplicate-policy", "%s is defined twice with version %s", describe(last), last.Version)
		}
	}
}

// find returns the newest document that a reference allows, or nil.
func (k *linker) find(key childKey, c constraint) *document {
	for _, d := range k.versions[key] {
		if c.allows(d.policy.Version) {
			return d
		}
	}
	return nil
}

func (k *linker) reportMissing(from *document, r *reference) {
	if versions := k.versions[keyOf(r.wanted)]; len(versions) > 0 {
		var have []string
		for _, d := range versions {
			have = append(have, d.policy.Version)
		}
		k.list.Errorf(r.wanted.Pos, "missing-reference", "no version of %s matches %s; there is %s",
			describe(r.wanted), r.constraint, strings.Join(have, ", "))
	} else if !k.unreadable {
		k.list.Errorf(r.wanted.Pos, "missing-reference", "cannot find %s%s", describe(r.wanted), k.suggestReference(from, r))
	}
}

// visit is how far a depth-first search has got with a node.
type visit uint8

const (
	unvisited visit = iota
	visiting
	visited
)

// measure finds cycles of references, and chains of them that are too long.
func (k *linker) measure(d *document) {
	if d.state == visited {
		return
	}
	d.state = visiting
	k.path = append(k.path, d)
	for _, r := range d.references {
		switch {
		case r.target == nil:
		case r.target.state == visiting:
			var ids []string
			for _, step := range k.path[slices.Index(k.path, r.target):] {
				ids = append(ids, step.policy.ID)
			}
			k.list.Errorf(r.wanted.Pos, "cycle", "policy sets refer to each other in a cycle: %s", cyclePath(ids))
		case len(k.path) >= MaxPolicyDepth:
			k.refuseDepth(r)
		default:
			k.measure(r.target)
			if d.height = max(d.height, r.depth+r.target.height); d.height > MaxPolicyDepth {
				k.refuseDepth(r)
			}
		}
	}
	k.path = k.path[:len(k.path)-1]
	d.state = visited
}

func (k *linker) refuseDepth(r *reference) {
	if !k.tooDeep {
		k.list.Errorf(r.wanted.Pos, "limit", "policy sets and their references nest deeper than the limit of %d", MaxPolicyDepth)
	}
	k.tooDeep = true
}

// cyclePath spells out a cycle, leaving out the middle of a long one.
func cyclePath(ids []string) string {
	const shown = 16
	var steps []string
	for i, id := range ids {
		if i < shown || i >= len(ids)-shown {
			steps = append(steps, diag.Quote(id))
		} else if i == shown {
			steps = append(steps, "...")
		}
	}
	return strings.Join(append(steps, steps[0]), " -> ")
}

// root returns the only root, or a set that combines the roots.
func (k *linker) root() *ir.Policy {
	set := k.combiner()
	if k.options.Root != "" {
		set.Children = k.namedRoot()
	} else {
		set.Children = k.unnamedRoots()
	}
	if len(set.Children) == 0 {
		return nil
	}
	set.Pos = set.Children[0].Head().Pos
	switch set.Algorithm {
	case ir.HostAlgorithm:
		set.Custom.ChildParameters = make([][]xacml.CombinerParameter, len(set.Children))
		return set
	case ir.DenyUnlessPermit, ir.PermitUnlessDeny, ir.LegacyPolicyDenyOverrides, ir.OnPermitApplySecond:
		return set // these change the decision even of a single root
	case ir.OnlyOneApplicable:
		// The order does not bear on the decision, so the fingerprint need not depend on file names.
		slices.SortStableFunc(set.Children, func(a, b ir.Node) int { return cmp.Compare(a.Head().ID, b.Head().ID) })
		set.Pos = set.Children[0].Head().Pos
	}
	if len(set.Children) == 1 {
		return set.Children[0].(*ir.Policy)
	}
	return set
}

// newestRoot returns the newest document of an id that may be a root, or nil.
func (k *linker) newestRoot(key childKey) *document {
	for _, d := range k.versions[key] {
		if d.role != policyfile.ReferenceOnly {
			return d
		}
	}
	return nil
}

func (k *linker) namedRoot() []ir.Node {
	id := k.options.Root
	set, policy := k.newestRoot(childKey{"PolicySet", id}), k.newestRoot(childKey{"Policy", id})
	switch {
	case set != nil && policy != nil:
		k.conflict(policy.policy.Pos, set.policy.Pos, "ambiguous-root", "the root %s names both a policy and a policy set", diag.Quote(id))
	case set != nil || policy != nil:
		return []ir.Node{cmp.Or(set, policy).policy}
	case !k.unreadable:
		k.list.Errorf(diag.Pos{}, "unknown-root", "cannot find the root %s%s", diag.Quote(id), k.suggestRoot(id))
	}
	return nil
}

// unnamedRoots returns the documents whose id nothing refers to. An older version is never a root
// beside a newer one, unless its role says so.
func (k *linker) unnamedRoots() []ir.Node {
	var roots []ir.Node
	for _, d := range k.documents {
		key := keyOf(d.policy)
		switch newest := k.newestRoot(key); {
		case d.role == policyfile.Root:
			roots = append(roots, d.policy)
		case d.role == policyfile.ReferenceOnly || k.referenced[key] || newest == nil:
		case d == newest:
			roots = append(roots, d.policy)
		case compareVersions(d.policy.Version, newest.policy.Version, 0) < 0:
			k.notice(d.policy.Pos, "superseded", "version %s of %s is not a root, since there is a version %s",
				d.policy.Version, describe(d.policy), newest.policy.Version)
		}
	}
	switch {
	case len(roots) > 0 || k.list.Failed():
	case len(k.documents) == 0:
		k.list.Errorf(diag.Pos{}, "no-root", "no XACML policy was found")
	default:
		k.list.Errorf(diag.Pos{}, "no-root", "no policy is a root: each is referred to, or is given only for references")
	}
	return roots
}
