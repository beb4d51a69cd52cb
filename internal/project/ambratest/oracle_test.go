package ambratest

// The oracle knows nothing of how the permission service checks. It asks the policy every question of
// a small universe before and after each call, and holds the difference to the invariant of docs/permission-service.md.
// To learn who owns what, it asks the policy again over a store that has no grants, revokes or states.

import (
	"fmt"
	"slices"

	"github.com/xacmlc/xacmlc/permstore"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

const (
	cancelGrants      = "permissions:cancelGrants"
	cancelRevokes     = "permissions:cancelRevokes"
	cancelPropagation = "permissions:cancelPropagatePermissions"
)

var (
	people    = []string{ann, bob, eve}
	documents = []string{"doc:1", "doc:2", "doc:3", "doc:4"}
	groups    = []string{"group:1", "group:2"}
	bundles   = []string{"profiles:admin", "bundle:2"}
	// No call names the last action or the last resource, so only a wildcard reaches them.
	plainActions = []string{"read", "edit", "profiles:set"}
	undoActions  = []string{cancelGrants, cancelRevokes, cancelPropagation, "permissions:removeMembers", "permissions:listGrants"}
	otherActions = []string{"permissions:grant", "permissions:revoke", "permissions:propagatePermissions", "permissions:addMembers"}
	allActions   = slices.Concat(plainActions, bundles, undoActions, otherActions, []string{all, "unnamed"})
	allResources = slices.Concat(documents, groups, people, []string{all, "doc:unnamed"})
)

// observation is a world, and what is permitted in it.
type observation struct {
	world
	permitted map[question]bool
	// inherent is what would be permitted without grants, revokes and states.
	inherent map[question]bool
}

func everyQuestion(actions []string, yield func(question)) {
	for _, resource := range allResources {
		for _, action := range actions {
			for _, user := range people {
				yield(question{resource, action, user})
			}
		}
	}
}

// permitted asks the engine itself, with whole requests, which is several times quicker than through a PEP.
func (s *site) permitted(actions []string) map[question]bool {
	permitted, request := map[question]bool{}, new(xacml.Request)
	for _, user := range people {
		ctx := s.as(user)
		for _, resource := range allResources {
			request.Attributes = s.attributesOf(resource)
			request.Add(xacml.CategorySubject, xacml.SubjectID, xacml.AnyURIValue(user), xacml.StringValue(user))
			request.Add(xacml.CategorySubject, "org.topazproject.account-state", xacml.IntegerValue(0))
			request.Add(xacml.CategoryResource, xacml.ResourceID, xacml.AnyURIValue(resource), xacml.StringValue(resource))
			request.Add(xacml.CategoryAction, xacml.ActionID, xacml.StringValue(""))
			for _, action := range actions {
				request.Attributes[len(request.Attributes)-1].Values[0] = xacml.StringValue(action)
				if s.engine.Evaluate(ctx, request).Decision == xacml.Permit {
					permitted[question{resource, action, user}] = true
				}
			}
		}
	}
	return permitted
}

// observe reuses the inherent rights of the last observation unless a propagation has changed.
func (s *site) observe(p policy, last *observation, c call) *observation {
	o := &observation{world: s.world(), permitted: s.permitted(allActions)}
	if last != nil && c.Predicate != permstore.PropagatesTo {
		o.inherent = last.inherent
		return o
	}
	bare := slices.DeleteFunc(slices.Concat(o.world, s.outside), func(t permstore.Triple) bool {
		return t.Graph == permstore.GrantsGraph || t.Graph == permstore.RevokesGraph || t.Predicate == state
	})
	o.inherent = newSite(s.t, p, bare...).permitted([]string{all, cancelRevokes})
	return o
}

func (o *observation) may(user, action, resource string) bool {
	return o.permitted[question{resource, action, user}]
}

func (o *observation) owns(user, resource string) bool {
	return o.inherent[question{resource, all, user}]
}

// revokes returns the revokes that hold for a question.
func (w world) revokes(q question) world {
	edges := slices.DeleteFunc(slices.Clone(w), func(t permstore.Triple) bool { return t.Graph != permstore.PPGraph })
	return slices.DeleteFunc(slices.Clone(w), func(t permstore.Triple) bool {
		return t.Graph != permstore.RevokesGraph || !append(edges, t).holds(permstore.RevokesGraph, q)
	})
}

// violation is a breach of the invariant. Shrinking keeps its kind.
type violation struct{ kind, detail string }

// judge holds one call that has succeeded to the invariant.
func judge(c call, before, after *observation) (found *violation) {
	operation, _ := c.operation()
	report := func(kind, format string, args ...any) {
		if found == nil {
			found = &violation{operation + " " + kind, readable(fmt.Sprintf(format, args...))}
		}
	}
	everyQuestion(allActions, func(q question) {
		if !after.permitted[q] || before.permitted[q] {
			return
		}
		lifted := before.revokes(q)
		switch {
		case len(lifted) > 0 && !mayLift(c, lifted, q.resource, before):
			report("lifts a bar", "%s regains %s on %s", q.subject, q.action, q.resource)
		case len(lifted) > 0 || before.may(c.user, q.action, q.resource):
		case before.holds(permstore.RevokesGraph, question{q.resource, q.action, c.user}):
			report("gives a barred right", "%s gains %s on %s, from which %s is barred", q.subject, q.action, q.resource, c.user)
		case slices.Contains(bundles, c.Predicate) && q.resource == c.Subject:
			report("gives a lacking right by a bundle", "%s gains %s on %s, which %s lacks", q.subject, q.action, q.resource, c.user)
		default:
			report("gives a lacking right", "%s gains %s on %s, which %s lacks", q.subject, q.action, q.resource, c.user)
		}
	})
	// Those who have a right on the wildcard resource were put above the owners by an admin.
	superuser := before.may(c.user, all, all)
	everyQuestion([]string{all}, func(q question) {
		if before.inherent[q] != after.inherent[q] && !before.owns(c.user, q.resource) && !superuser {
			report("changes the owners", "whether %s owns %s is changed by %s, who does not", q.subject, q.resource, c.user)
		}
	})
	everyQuestion(undoActions, func(q question) {
		inCharge := after.inherent[question{q.resource, cancelRevokes, q.subject}] &&
			(before.may(q.subject, cancelRevokes, q.resource) || before.may(q.subject, cancelGrants, q.resource))
		if inCharge && q.subject != c.user && before.permitted[q] && !after.permitted[q] && len(after.revokes(q)) > 0 &&
			!superuser && !before.may(c.user, "permissions:revoke", all) {
			report("locks an owner out", "%s loses %s on %s", q.subject, q.action, q.resource)
		}
	})
	return found
}

// mayLift reports whether the caller was entitled to end the revokes on a resource.
func mayLift(c call, revokes world, resource string, before *observation) bool {
	if !before.may(c.user, cancelRevokes, resource) && before.holds(permstore.RevokesGraph, question{resource, cancelRevokes, c.user}) {
		return false
	}
	ownsAnEnd := c.Predicate == permstore.PropagatesTo && (before.owns(c.user, c.Subject) || before.owns(c.user, c.Object))
	return !slices.ContainsFunc(revokes, func(t permstore.Triple) bool {
		onCaller := t.Object == all || before.above(c.user, permstore.MemberOf)[t.Object]
		return !before.may(c.user, cancelRevokes, t.Subject) && (onCaller || !ownsAnEnd)
	})
}

// takeBack has an owner remove all that the calls have added to her resources, and reports what she cannot.
// A bar outranks her, so she is excused if she was under one at the start or has laid herself open to one.
func takeBack(owner string, start *observation, made []call, now func() world, do func(call) error) *violation {
	for _, t := range start.world {
		if t.Graph == permstore.RevokesGraph && (t.Object == all || start.above(owner, permstore.MemberOf)[t.Object]) {
			return nil
		}
	}
	// A resource is hers if she alone owns it and all that is above it.
	hers := func(resource string) bool {
		for above := range start.above(resource, permstore.PropagatesTo) {
			if slices.ContainsFunc(people, func(user string) bool { return start.owns(user, above) != (user == owner) }) {
				return false
			}
		}
		return start.may(owner, all, resource)
	}
	var left world
	for _, c := range made {
		switch {
		case start.may(c.user, all, all) || start.may(c.user, "permissions:revoke", all), c.user == owner && exposes(c, hers, start):
			return nil
		case !c.remove && isOn(hers, c.Triple) && (c.Predicate != permstore.MemberOf || c.Subject != owner):
			left = append(left, c.Triple)
		}
	}
	if len(left) == 0 {
		return nil
	}
	// She first cancels the grants that she had made on her resources, so that nobody can undo her work.
	left = append(slices.DeleteFunc(slices.Clone(start.world), func(t permstore.Triple) bool {
		return t.Graph != permstore.GrantsGraph || !hers(t.Subject)
	}), slices.DeleteFunc(left, func(t permstore.Triple) bool { return slices.Contains(start.world, t) })...)
	for count := -1; count != len(left); {
		count = len(left)
		left = slices.DeleteFunc(left, func(t permstore.Triple) bool { return do(removes(owner, t)) == nil })
	}
	for _, t := range left {
		// A member of a group without grants has nothing to take back.
		if t.Predicate != permstore.MemberOf || slices.ContainsFunc(now(), func(g permstore.Triple) bool { return g == grant(g.Subject, g.Predicate, t.Object) }) {
			operation, _ := removes(owner, t).operation()
			return &violation{operation + " is refused to the owner", "refused: " + removes(owner, t).String()}
		}
	}
	return nil
}

// isOn reports whether a triple gives something away of one of the resources.
func isOn(resources func(string) bool, t permstore.Triple) bool {
	switch t.Predicate {
	case permstore.Implies:
		return false
	case permstore.MemberOf:
		return resources(t.Object)
	case permstore.PropagatesTo:
		return resources(t.Subject) || resources(t.Object)
	}
	return resources(t.Subject)
}

// exposes reports whether a call puts its caller under a revoke, or gives up a resource of hers or puts it under another's.
func exposes(c call, hers func(string) bool, start *observation) bool {
	switch {
	case c.remove:
		return c.Predicate == permstore.PropagatesTo && slices.Contains(start.world, c.Triple)
	case c.Graph == permstore.RevokesGraph:
		return c.Object == c.user || slices.Contains(groups, c.Object)
	case c.Predicate == permstore.PropagatesTo:
		return !hers(c.Subject)
	}
	return c.Predicate == permstore.MemberOf && c.Subject == c.user
}
