// Package lint finds what is valid XACML but probably not what the author meant.
// docs/warnings.md describes each warning.
//
//	rule "all"   Permit
//	rule "guest" Deny when subject.role == "guest"    unreachable under first-applicable
//
// Warnings about what can happen read the tree after constant folding, and
// those about how it is written read the plain tree.
package lint

import (
	"slices"

	"github.com/xacmlc/xacmlc/compiler/internal/analysis"
	"github.com/xacmlc/xacmlc/compiler/internal/opt"
	"github.com/xacmlc/xacmlc/internal/config/policyfile"
	"github.com/xacmlc/xacmlc/internal/text/diag"
	"github.com/xacmlc/xacmlc/internal/text/shortname"
	"github.com/xacmlc/xacmlc/ir"
)

// The codes. Users filter on them, so they never change.
const (
	codeShadowedRule       = "shadowed-rule"
	codeUnreachableRule    = "unreachable-rule"
	codeShadowedPolicy     = "shadowed-policy"
	codeUnreachablePolicy  = "unreachable-policy"
	codeConstantCondition  = "constant-condition"
	codeUnusedVariable     = "unused-variable"
	codeAttributeTypes     = "attribute-types"
	codeAttributeSpelling  = "attribute-spelling"
	codePaddedString       = "padded-string"
	codeRegexpGlob         = "regexp-glob"
	codeRegexpPrefix       = "regexp-prefix"
	codeSwallowedDeny      = "swallowed-deny"
	codeMisspeltCategory   = "misspelt-category"
	codeMisspeltAttribute  = "misspelt-attribute"
	codeWrongCategory      = "wrong-category"
	codeUnsupportedProfile = "unsupported-profile"
	codeOverlappingRoots   = "overlapping-roots"
	codeEndOfDay           = "end-of-day"
)

// Summaries describes each code in a line.
var Summaries = map[string]string{
	codeShadowedRule:       "Whenever a rule applies, another decides in its place.",
	codeUnreachableRule:    "A rule can never decide under its policy's algorithm.",
	codeShadowedPolicy:     "Whenever a policy applies, another decides in its place.",
	codeUnreachablePolicy:  "A policy can never decide under its policy set's algorithm.",
	codeConstantCondition:  "A condition does not depend on the request.",
	codeUnusedVariable:     "No rule, obligation or advice uses a variable.",
	codeAttributeTypes:     "One attribute is read with two data types.",
	codeAttributeSpelling:  "Two attributes have nearly the same identifier.",
	codePaddedString:       "A string literal starts or ends with white space.",
	codeRegexpGlob:         "A regular expression looks like a glob.",
	codeRegexpPrefix:       "A regular expression looks like a prefix but matches anywhere.",
	codeSwallowedDeny:      "A Deny can fail, and permit-unless-deny would then permit.",
	codeMisspeltCategory:   "A category is nearly a standard one.",
	codeMisspeltAttribute:  "An attribute's identifier is nearly a standard one.",
	codeWrongCategory:      "A standard attribute is read from another category than its own.",
	codeUnsupportedProfile: "An identifier belongs to a profile that is not supported.",
	codeOverlappingRoots:   "Two roots apply together, so only-one-applicable fails.",
	codeEndOfDay:           "24:00:00 is a bound, but is read as the start of the day.",
	// The front end finds this one.
	policyfile.CodeUnreadPolicy: "A policy in a folder is not read, because of its file's name.",
}

// Check returns the warnings about a plain program, in source order, without those whose code is
// to be ignored.
func Check(program *ir.Program, ignored ...string) []diag.Diagnostic {
	l := &linter{names: analysis.NamesOf(program), ignored: ignored}
	// Folding keeps every rule and policy in its place.
	folded := opt.Through(program, "fold").Root
	for _, dead := range deadChildren(folded) {
		l.reportDead(dead)
	}
	l.swallowedDenies(folded)
	l.constantConditions(program.Root, folded)
	l.unusedVariables(program.Root)
	l.attributes(program.Attributes())
	l.identifiers(program.Root)
	l.literals(program.Root)
	l.midnights(program.Root)
	l.roots(folded)
	return l.list.Sorted()
}

type linter struct {
	names   *shortname.Names
	ignored []string
	list    diag.List
}

func (l *linter) warn(pos diag.Pos, code string, related diag.Related, format string, args ...any) {
	if slices.Contains(l.ignored, code) || l.list.Full(diag.Warning) {
		return
	}
	d := diag.Warningf(pos, code, format, args...)
	if related.Pos.File != nil {
		d.Related = []diag.Related{related}
	}
	l.list.Add(d)
}

func describe(node ir.Node) string {
	switch policy, _ := node.(*ir.Policy); {
	case policy == nil:
		return "rule " + diag.Quote(node.Head().ID)
	case policy.Synthetic:
		return "the roots"
	default:
		return policy.Noun() + " " + diag.Quote(policy.ID)
	}
}

func relatedTo(node ir.Node) diag.Related {
	return diag.Related{Pos: node.Head().Pos, Message: describe(node) + " is here"}
}

// eachCall visits every call, and every match as a call with its literal alone.
func eachCall(root *ir.Policy, visit func(f *ir.Function, args []ir.Expr, pos diag.Pos)) {
	ir.Walk(root, ir.Visitor{
		Match: func(match *ir.Match) { visit(match.Func, []ir.Expr{match.Value}, match.Pos) },
		Expr: func(e ir.Expr) {
			if call, ok := e.(*ir.Apply); ok {
				visit(call.Called(), call.Args, call.Pos)
			}
		},
	})
}

func (l *linter) constantConditions(plain, folded *ir.Policy) {
	written := analysis.Nodes[*ir.Rule](plain)
	for i, rule := range analysis.Nodes[*ir.Rule](folded) {
		if written[i].Condition == nil {
			continue
		}
		verdict := ""
		switch condition := analysis.Definition(rule.Condition); {
		case condition == nil:
			verdict = "always true, so it restricts nothing"
		case analysis.IsBoolean(condition, false):
			verdict = "always false, so the rule never gives " + rule.Effect.String()
		case endsIn(condition, ir.OpAnd, false):
			verdict = "never true, so the rule never gives " + rule.Effect.String()
		case endsIn(condition, ir.OpOr, true):
			verdict = "never false: it is true unless it fails"
		default:
			continue
		}
		l.warn(written[i].Condition.Position(), codeConstantCondition, relatedTo(rule), "the condition of %s is %s", describe(rule), verdict)
	}
}

// endsIn reports whether e is an and or an or whose last argument is the constant.
func endsIn(e ir.Expr, op ir.Op, constant bool) bool {
	call, ok := e.(*ir.Apply)
	return ok && call.Func.Op == op && len(call.Args) > 0 && analysis.IsBoolean(call.Args[len(call.Args)-1], constant)
}

func (l *linter) unusedVariables(root *ir.Policy) {
	used := map[*ir.Variable]bool{}
	ir.Walk(root, ir.Visitor{Expr: func(e ir.Expr) {
		if ref, ok := e.(*ir.Ref); ok {
			used[ref.Variable] = true
		}
	}})
	for _, policy := range analysis.Nodes[*ir.Policy](root) {
		for _, variable := range policy.Variables {
			if !used[variable] {
				l.warn(variable.Pos, codeUnusedVariable, relatedTo(policy), "variable %s is never used", diag.Quote(variable.ID))
			}
		}
	}
}
