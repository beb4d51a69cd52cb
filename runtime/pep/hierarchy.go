package pep

// This file has what a review reads from the store. An entry is a grant or a revoke: a triple of resource,
// permission and subject. It is inherited along three relations, so the entry (article, editor, staff) also holds
// for (figure, edit, ann). The first three names are ancestors of the other three.

import (
	"maps"
	"slices"

	"github.com/xacmlc/xacmlc/permstore"
	"github.com/xacmlc/xacmlc/runtime/finder"
)

func (r *review) match(pattern permstore.Triple) []permstore.Triple {
	found, known := r.triples[pattern]
	if !known && r.ok() {
		var err error
		if found, err = r.service.store.Match(r.ctx, pattern); err == nil {
			r.triples[pattern] = found
		}
		r.fail(err)
	}
	if !r.charge(1 + len(found)) {
		return nil
	}
	return found
}

// descendants returns the name and all that inherit its entries.
func (r *review) descendants(edges edgeLister, name string) []string {
	if !r.ok() {
		return nil
	}
	found, err := edges(r.ctx, name, true)
	if r.fail(err); !r.charge(1 + len(found)) {
		return nil
	}
	return append([]string{name}, found...)
}

// implied returns the permission and all that it implies.
func (r *review) implied(permission string) []string {
	return r.descendants(r.service.store.ListImpliedPermissions, permission)
}

// members returns the subjects and all their members.
func (r *review) members(subjects ...string) (members []string) {
	for _, subject := range subjects {
		members = append(members, r.descendants(r.service.store.ListMembers, subject)...)
	}
	return distinct(members)
}

// scope returns the resources to check for an entry on this one: itself and all that it propagates to.
// The wildcard stands for more than can be listed, so its scope is where a revoke names the caller.
func (r *review) scope(resource string) []string {
	scope, known := r.scopes[resource]
	switch {
	case known:
	case resource != permstore.All:
		scope = r.descendants(r.service.store.ListPermissionPropagations, resource)
	default:
		for _, revoke := range r.callersRevokes() {
			scope = append(scope, revoke.Subject)
		}
		scope = append([]string{resource}, distinct(scope)...)
	}
	if !r.ok() {
		return nil
	}
	r.scopes[resource] = scope
	return scope
}

// ancestors returns the names and all whose entries they inherit by a relation.
func (r *review) ancestors(relation string, names ...string) []string {
	return r.ancestorsWithout(relation, "", nil, names...)
}

// ancestorsWithout is ancestors, as if the edges from a parent to some of its children were gone.
func (r *review) ancestorsWithout(relation, parent string, children map[string]bool, names ...string) (found []string) {
	// An empty name would match everything.
	seen := map[string]bool{"": true}
	visit := func(name string) {
		if !seen[name] {
			seen[name], found = true, append(found, name)
		}
	}
	for _, name := range names {
		visit(name)
	}
	for i := 0; i < len(found); i++ {
		child, pattern := found[i], permstore.Triple{Graph: permstore.PPGraph, Predicate: relation, Object: found[i]}
		if relation == permstore.MemberOf {
			pattern.Subject, pattern.Object = child, ""
		}
		for _, edge := range r.match(pattern) {
			next := edge.Subject
			if relation == permstore.MemberOf {
				next = edge.Object
			}
			if next != parent || !children[child] {
				visit(next)
			}
		}
	}
	return found
}

// splitAncestors returns the ancestors that a child keeps when edges are removed, and those that it loses.
func (r *review) splitAncestors(relation, parent string, children map[string]bool, child string) (kept, lost []string) {
	kept = r.ancestorsWithout(relation, parent, children, child)
	// The wildcard is never lost, since its entries hold without any edge.
	stays := setOf(kept)
	return kept, slices.DeleteFunc(r.ancestors(relation, child), func(name string) bool {
		return stays[name] || name == permstore.All || child == permstore.All
	})
}

func (r *review) entriesOn(graph string, resources []string) (entries []permstore.Triple) {
	for _, resource := range resources {
		entries = append(entries, r.match(permstore.Triple{Graph: graph, Subject: resource})...)
	}
	return entries
}

func (r *review) entriesTo(graph string, subjects []string) (entries []permstore.Triple) {
	for _, subject := range subjects {
		entries = append(entries, r.match(permstore.Triple{Graph: graph, Object: subject})...)
	}
	return entries
}

// entriesOf returns the entries of the permission and of those that imply it. It scans the graph.
func (r *review) entriesOf(graph, permission string) (entries []permstore.Triple) {
	for _, bundle := range r.ancestors(permstore.Implies, permission) {
		entries = append(entries, r.match(permstore.Triple{Graph: graph, Predicate: bundle})...)
	}
	return entries
}

// entriesFor returns the entries that hold for an action on a resource, whatever their subjects.
func (r *review) entriesFor(graph, resource, action string) []permstore.Triple {
	bundles := setOf(append(r.ancestors(permstore.Implies, action), permstore.All))
	return slices.DeleteFunc(r.entriesOn(graph, append(r.ancestors(permstore.PropagatesTo, resource), permstore.All)),
		func(entry permstore.Triple) bool { return !bundles[entry.Predicate] })
}

// callerNames returns the subjects that a policy may take the caller for, with their groups: the user,
// and any value of the session, such as a role. It is nil if the context does not say who is calling.
func (r *review) callerNames() []string {
	if r.names == nil {
		caller := finder.CallerFrom(r.ctx)
		if caller.User == "" {
			return nil
		}
		names := r.ancestors(permstore.MemberOf, append(slices.Concat(slices.Collect(maps.Values(caller.Session))...), caller.User)...)
		if !r.ok() {
			return nil
		}
		r.names = distinct(names)
	}
	return r.names
}

// callersRevokes returns the revokes that may hold for the caller.
func (r *review) callersRevokes() []permstore.Triple {
	if names := r.callerNames(); names != nil {
		return r.entriesTo(permstore.RevokesGraph, append(names, permstore.All))
	}
	return r.match(permstore.Triple{Graph: permstore.RevokesGraph})
}

// includesCaller reports whether an entry to the subject may hold for the caller.
func (r *review) includesCaller(subject string) bool {
	names := r.callerNames()
	return names == nil || subject == permstore.All || slices.Contains(names, subject)
}

// mayHaveEntry reports whether a grant or a revoke of the action on the resource may hold for the caller.
func (r *review) mayHaveEntry(graph, resource, action string) bool {
	names, holds := r.callerNames(), r.view.IsGranted
	if names == nil {
		return len(r.entriesFor(graph, resource, action)) > 0
	}
	if graph == permstore.RevokesGraph {
		holds = r.view.IsRevoked
	}
	return r.charge(1) && slices.ContainsFunc(names, func(name string) bool { return holds(resource, action, name) })
}

func setOf(names []string) map[string]bool {
	set := make(map[string]bool, len(names))
	for _, name := range names {
		set[name] = true
	}
	return set
}

// distinct sorts the names and drops repeats.
func distinct(names []string) []string {
	slices.Sort(names)
	return slices.Clip(slices.Compact(names))
}
