// Package ir is the typed tree that policies of every XACML version are read into. Get one from
// [github.com/xacmlc/xacmlc/compiler.Program.IR], and go through it with [Walk].
//
// A [Program] has one root [Policy]. A policy set's children are policies, and a policy's are
// [Rule]s. Each of these has a [Target], and may have obligations and advice, which are [Duty]s.
// Conditions and assignments are expressions:
//
//	*Literal      "admin"
//	*Designator   subject.role
//	*Selector     select(resource, "//md:record/md:name")
//	*Apply        string-is-in("admin", subject.role)
//	*Ref          $name
//	*Quantified   ForAny($r in subject.role: string-equal($r, "clerk"))
//	*IteratorRef  $r
//	*Set          {"read", "write"}
//	*In           action.action-id in {"read", "write"}
//
// [Node] and [Expr] are sealed: no other package can add a type. A later release may, so a type
// switch over them should refuse what it does not know, as this package's do by panicking.
//
// References are resolved, and every expression has its type. A policy or variable that is used
// twice is one object, so the tree is really an acyclic graph, which a naive recursion may take
// exponential time over. The tree is shared and must not be changed.
package ir
