package permstore

import (
	"fmt"

	"github.com/xacmlc/xacmlc/permstore/internal/backend"
	"github.com/xacmlc/xacmlc/permstore/internal/rdf"
)

// Batch is a list of writes that [Store.Apply] makes atomically. The zero Batch is empty.
// Adding what is there and removing what is not are no errors. A bad name is, and so is adding a triple that cannot
// mean what it says, such as one with a short name for [All]. Apply reports the first.
type Batch backend.Batch

func (b *Batch) core() *backend.Batch { return (*backend.Batch)(b) }

// IfRevision makes the batch conditional: it is written only if the store's latest revision is this one, and otherwise
// fails with [ErrConflict]. No other write can come between the test and the batch, so what was read at that revision
// still holds. After a conflict the store catches up with its database: read again, and try a new batch.
func (b *Batch) IfRevision(revision uint64) { b.core().IfRevision(revision) }

// Grant records that the subjects have the permission on the resource.
func (b *Batch) Grant(resource, permission string, subjects ...string) {
	b.entries(add, GrantsGraph, resource, permission, subjects)
}

// CancelGrants undoes Grant.
func (b *Batch) CancelGrants(resource, permission string, subjects ...string) {
	b.entries(remove, GrantsGraph, resource, permission, subjects)
}

// Revoke records that the subjects are barred from the permission on the resource. It deletes no grant.
func (b *Batch) Revoke(resource, permission string, subjects ...string) {
	b.entries(add, RevokesGraph, resource, permission, subjects)
}

// CancelRevokes undoes Revoke.
func (b *Batch) CancelRevokes(resource, permission string, subjects ...string) {
	b.entries(remove, RevokesGraph, resource, permission, subjects)
}

// ImplyPermissions makes a grant or revoke of the permission hold for the implied ones too.
func (b *Batch) ImplyPermissions(permission string, implied ...string) {
	b.links(add, Implies, "permission", permission, "implied permission", implied)
}

// CancelImplyPermissions undoes ImplyPermissions.
func (b *Batch) CancelImplyPermissions(permission string, implied ...string) {
	b.links(remove, Implies, "permission", permission, "implied permission", implied)
}

// PropagatePermissions makes a grant or revoke on the resource hold on the targets too.
func (b *Batch) PropagatePermissions(resource string, targets ...string) {
	b.links(add, PropagatesTo, "resource", resource, "target", targets)
}

// CancelPropagatePermissions undoes PropagatePermissions.
func (b *Batch) CancelPropagatePermissions(resource string, targets ...string) {
	b.links(remove, PropagatesTo, "resource", resource, "target", targets)
}

// AddMembers makes a grant or revoke to the group hold for the members too, which may be groups themselves.
func (b *Batch) AddMembers(group string, members ...string) { b.members(add, group, members) }

// RemoveMembers undoes AddMembers.
func (b *Batch) RemoveMembers(group string, members ...string) { b.members(remove, group, members) }

// AddFact adds a triple whose object is a literal. The graph is a URI, or "" for the default graph.
func (b *Batch) AddFact(graph, subject, predicate, value string) {
	b.fact(add, rdf.Quad{Graph: graph, Subject: subject, Predicate: predicate, Object: value, Form: rdf.Literal})
}

// AddLink is AddFact for an object that is a name. Only an export shows the difference.
func (b *Batch) AddLink(graph, subject, predicate, object string) {
	b.checkNames("object", object)
	b.fact(add, rdf.Quad{Graph: graph, Subject: subject, Predicate: predicate, Object: object})
}

// RemoveFact removes the triples with this text, whether the object is a name or a literal of any language or type.
func (b *Batch) RemoveFact(graph, subject, predicate, object string) {
	b.fact(remove, rdf.Quad{Graph: graph, Subject: subject, Predicate: predicate, Object: object})
}

type action bool

const add, remove action = false, true

func (b *Batch) record(a action, q rdf.Quad) {
	if a == add {
		if mistake := q.FindMistake(); mistake != nil {
			b.core().Fail(fmt.Errorf("%w: %s", ErrInvalid, mistake.Message))
		}
	}
	b.core().Add(rdf.Change{Quad: q, Remove: a == remove})
}

func (b *Batch) entries(a action, graph, resource, permission string, subjects []string) {
	b.checkNames("resource", resource)
	b.checkNames("permission", permission)
	b.checkNames("subject", subjects...)
	for _, subject := range subjects {
		b.record(a, rdf.Quad{Graph: graph, Subject: resource, Predicate: permission, Object: subject})
	}
}

func (b *Batch) links(a action, predicate, sourceRole, source, targetRole string, targets []string) {
	b.checkNames(sourceRole, source)
	b.checkNames(targetRole, targets...)
	for _, target := range targets {
		b.record(a, rdf.Quad{Graph: PPGraph, Subject: source, Predicate: predicate, Object: target})
	}
}

func (b *Batch) members(a action, group string, members []string) {
	b.checkNames("group", group)
	b.checkNames("member", members...)
	for _, member := range members {
		b.record(a, rdf.Quad{Graph: PPGraph, Subject: member, Predicate: MemberOf, Object: group})
	}
}

func (b *Batch) fact(a action, q rdf.Quad) {
	b.checkText("graph", q.Graph)
	b.checkNames("subject", q.Subject)
	b.checkNames("predicate", q.Predicate)
	b.checkText("object", q.Object)
	b.record(a, q)
}

// checkNames also refuses an empty list: a cancel that names nobody must not look as if it had cancelled for all.
func (b *Batch) checkNames(role string, names ...string) {
	if len(names) == 0 {
		b.core().Fail(fmt.Errorf("%w: no %s is given", ErrInvalid, role))
	}
	for _, name := range names {
		if name == "" {
			b.core().Fail(fmt.Errorf("%w: the %s is empty", ErrInvalid, role))
		}
		b.checkText(role, name)
	}
}

func (b *Batch) checkText(role, text string) {
	if err := rdf.CheckText(text); err != nil {
		b.core().Fail(fmt.Errorf("%w: the %s %w", ErrInvalid, role, err))
	}
}
