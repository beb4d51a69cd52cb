package link

// A program has one root. Several are combined in a synthetic policy set, by only-one-applicable
// unless Options.Combine names another algorithm.

import (
	"cmp"
	"slices"

	"github.com/xacmlc/xacmlc/internal/config/language"
	"github.com/xacmlc/xacmlc/internal/config/policyfile"
	"github.com/xacmlc/xacmlc/internal/text/diag"
	"github.com/xacmlc/xacmlc/ir"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

// CodeUnknownCombine marks the error for an Options.Combine that names no algorithm.
const CodeUnknownCombine = "unknown-combine"

// root returns the only root, or a set that combines the roots.
func (l *linker) root() *ir.Policy {
	set := l.syntheticSet()
	if l.options.Root != "" {
		set.Children = l.namedRoot()
	} else {
		set.Children = l.unnamedRoots()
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
func (l *linker) newestRoot(key symbol) *Document {
	for _, d := range l.versions[key] {
		if d.Role != policyfile.ReferenceOnly {
			return d
		}
	}
	return nil
}

func (l *linker) namedRoot() []ir.Node {
	id := l.options.Root
	set, policy := l.newestRoot(symbol{true, id}), l.newestRoot(symbol{false, id})
	switch {
	case set != nil && policy != nil:
		l.list.Conflict(policy.Policy.Pos, set.Policy.Pos, "ambiguous-root", "the root %s names both a policy and a policy set", diag.Quote(id))
	case set != nil || policy != nil:
		return []ir.Node{cmp.Or(set, policy).Policy}
	case !l.unreadable:
		l.list.Errorf(diag.Pos{}, "unknown-root", "cannot find the root %s%s", diag.Quote(id), l.suggestRoot(id))
	}
	return nil
}

// unnamedRoots returns the documents whose id nothing refers to. An older version is never a root
// beside a newer one, unless its role says so.
func (l *linker) unnamedRoots() []ir.Node {
	var roots []ir.Node
	for _, d := range l.documents {
		key := symbolOf(d.Policy)
		switch newest := l.newestRoot(key); {
		case d.Role == policyfile.Root:
			roots = append(roots, d.Policy)
		case d.Role == policyfile.ReferenceOnly || l.referenced[key] || newest == nil:
		case d == newest:
			roots = append(roots, d.Policy)
		case compareVersions(d.Policy.Version, newest.Policy.Version, 0) < 0:
			l.list.Warnf(d.Policy.Pos, "superseded", "version %s of %s is not a root, since there is a version %s",
				d.Policy.Version, describe(d.Policy), newest.Policy.Version)
		}
	}
	switch {
	case len(roots) > 0 || l.list.Failed():
	case len(l.documents) == 0:
		l.list.Errorf(diag.Pos{}, "no-root", "no XACML policy was found")
	default:
		l.list.Errorf(diag.Pos{}, "no-root", "no policy is a root: each is referred to, or is given only for references")
	}
	return roots
}

// syntheticSet returns an empty policy set with the algorithm of Options.Combine.
func (l *linker) syntheticSet() *ir.Policy {
	set := &ir.Policy{IsSet: true, Synthetic: true, Algorithm: ir.OnlyOneApplicable}
	name := l.options.Combine
	if name == "" {
		return set
	}
	if slices.ContainsFunc(l.options.Algorithms, func(a xacml.Algorithm) bool { return a.ID == name }) {
		set.Algorithm, set.Custom = ir.HostAlgorithm, &ir.CustomAlgorithm{ID: name}
	} else if algorithm, err := language.ForRoots(name); err == nil {
		set.Algorithm = algorithm
	} else {
		l.list.Errorf(diag.Pos{}, CodeUnknownCombine, "%v", err)
	}
	return set
}
