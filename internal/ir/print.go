package ir

import (
	"bufio"
	"fmt"
	"io"
	"strconv"
	"strings"
	"unicode"

	"github.com/xacmlc/xacmlc/runtime/impl"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

// Print writes the tree as indented text. A policy with several parents is written out once, and
// each variable before its first use.
func Print(w io.Writer, program *Program) error {
	p := printer{out: bufio.NewWriter(w), policies: map[*Policy]bool{}, variables: map[*Variable]bool{}}
	p.node(program.Root, Guards{}, 0)
	return p.out.Flush()
}

type printer struct {
	out       *bufio.Writer
	policies  map[*Policy]bool
	variables map[*Variable]bool
}

func (p *printer) line(depth int, format string, args ...any) {
	fmt.Fprintf(p.out, "%*s", 2*depth, "")
	fmt.Fprintf(p.out, format+"\n", args...)
}

func (p *printer) node(node Node, guards Guards, depth int) {
	policy, isPolicy := node.(*Policy)
	switch {
	case !isPolicy:
		p.line(depth, "rule %q %s", node.Head().ID, node.(*Rule).Effect)
	case p.policies[policy]:
		p.line(depth, "%s %q (see above)", policy.Noun(), policy.ID)
		p.guards(guards, depth+1)
		return
	default:
		p.policies[policy] = true
		p.line(depth, "%s %q %s", policy.Noun(), policy.ID, policy.AlgorithmName())
	}
	depth++
	p.guards(guards, depth)
	Expressions(node, func(e Expr) { p.define(e, depth) })
	for _, anyOf := range node.Head().Target.AnyOfs {
		p.line(depth, "target %s", anyOf)
	}
	if isPolicy {
		for i, child := range policy.Children {
			var guards Guards
			if policy.Guards != nil {
				guards = policy.Guards[i]
			}
			p.node(child, guards, depth)
		}
	} else if condition := node.(*Rule).Condition; condition != nil {
		p.line(depth, "when %s", Format(condition))
	}
	for _, duty := range node.Head().Duties {
		p.line(depth, "%s %q on %s", duty.Noun(), duty.ID, duty.On)
		for _, assignment := range duty.Assignments {
			p.line(depth+1, "%q = %s", assignment.ID, Format(assignment.Value))
		}
	}
}

func (p *printer) define(e Expr, depth int) {
	if ref, ok := e.(*Ref); ok && !p.variables[ref.Variable] {
		p.variables[ref.Variable] = true
		p.define(ref.Variable.Value, depth)
		p.line(depth, "let %s = %s", Format(ref), Format(ref.Variable.Value))
	}
	for _, operand := range Operands(e) {
		p.define(operand, depth)
	}
}

func (p *printer) guards(guards Guards, depth int) {
	for _, guard := range guards.All {
		p.line(depth, "guard %s: %s", guard.Slot, join(guard.Tests, " | ", Test.String))
	}
	if len(guards.Needs) > 0 {
		p.line(depth, "guard needs %s", join(guards.Needs, ", ", Slot.String))
	}
}

// Noun returns "policy" or "policy set".
func (p *Policy) Noun() string {
	if p.IsSet {
		return "policy set"
	}
	return "policy"
}

// Noun returns "obligation" or "advice".
func (d *Duty) Noun() string {
	if d.IsAdvice {
		return "advice"
	}
	return "obligation"
}

// AlgorithmName returns the short name of the policy's combining algorithm.
func (p *Policy) AlgorithmName() string {
	if p.Custom != nil {
		return word(p.Custom.ID)
	}
	return [...]string{
		impl.DenyOverrides:               "deny-overrides",
		impl.PermitOverrides:             "permit-overrides",
		impl.DenyUnlessPermit:            "deny-unless-permit",
		impl.PermitUnlessDeny:            "permit-unless-deny",
		impl.FirstApplicable:             "first-applicable",
		impl.OnlyOneApplicable:           "only-one-applicable",
		impl.LegacyRuleDenyOverrides:     "legacy deny-overrides",
		impl.LegacyRulePermitOverrides:   "legacy permit-overrides",
		impl.LegacyPolicyDenyOverrides:   "legacy deny-overrides",
		impl.LegacyPolicyPermitOverrides: "legacy permit-overrides",
		impl.OnPermitApplySecond:         "on-permit-apply-second",
		impl.CombinedDenyOverrides:       "combined-deny-overrides",
		impl.CombinedPermitOverrides:     "combined-permit-overrides",
	}[p.Algorithm]
}

func (a AnyOf) String() string {
	if len(a) == 0 {
		return "never"
	}
	return join(a, " | ", func(allOf AllOf) string { return join(allOf, " & ", (*Match).String) })
}

func (m *Match) String() string {
	if _, ok := m.Value.(*Set); ok {
		return Format(m.Source) + " in " + Format(m.Value)
	}
	return word(m.Func.Name) + compiled(m.Bound != nil) + "(" + Format(m.Value) + ", " + Format(m.Source) + ")"
}

func (s Slot) String() string {
	text := Format(&Designator{Name: s.Name, MustBePresent: s.Required})
	if s.Single {
		return "one " + text
	}
	return text
}

func (t Test) String() string {
	switch {
	case t.Equal != nil:
		return Format(t.Equal)
	case t.Prefix != nil:
		return "prefix " + Format(t.Prefix)
	case t.Max == nil:
		return Format(t.Min) + ".."
	case t.Min == nil:
		return ".." + Format(t.Max)
	}
	return Format(t.Min) + ".." + Format(t.Max)
}

// Format returns an expression on one line, in the notation shown at each node.
func Format(e Expr) string {
	switch e := e.(type) {
	case *Literal:
		return FormatValue(e.Value)
	case *Set:
		return "{" + join(e.Values, ", ", FormatValue) + "}"
	case *Designator:
		return FormatAttribute(e.Name) + mustBePresent(e.MustBePresent)
	case *Selector:
		return fmt.Sprintf("select(%s, %q)%s", word(CategoryName(e.Path.Category)), e.Path.Path, mustBePresent(e.MustBePresent))
	case *Ref:
		return "$" + word(e.Variable.ID)
	case *IteratorRef:
		return "$" + word(e.Iterator.ID)
	case *Quantified:
		return fmt.Sprintf("%s($%s in %s: %s)", e.Quantifier, word(e.Iterator.ID), Format(e.Domain), Format(e.Body))
	case *In:
		return Format(e.Value) + " in " + Format(e.Set)
	case *Apply:
		name := word(e.Func.Name)
		if e.Inner != nil {
			name += "[" + word(e.Inner.Name) + "]"
		}
		return name + compiled(e.Bound != nil) + "(" + join(e.Args, ", ", Format) + ")"
	}
	return fmt.Sprintf("%T", e)
}

// FormatValue returns a value as a literal.
func FormatValue(value xacml.Value) string {
	switch value.Kind() {
	case xacml.KindString:
		return strconv.Quote(value.Text())
	case xacml.KindInteger, xacml.KindBoolean:
		return value.String()
	}
	return word(TypeName(value.DataType())) + "(" + strconv.Quote(value.String()) + ")"
}

// FormatAttribute returns an attribute as category.id, without the prefix of a standard id.
func FormatAttribute(name xacml.AttributeName) string {
	id := name.ID
	if strings.HasPrefix(id, "urn:oasis:names:tc:xacml:") {
		id = TypeName(id)
	}
	text := word(CategoryName(name.Category)) + "." + word(id)
	if name.Issuer != "" {
		text += "@" + word(name.Issuer)
	}
	return text
}

// TypeName returns the last part of a data type's identifier, such as "anyURI".
func TypeName(dataType string) string { return dataType[strings.LastIndexAny(dataType, "#:")+1:] }

// CategoryName returns "subject", "resource" and so on for a standard category.
func CategoryName(category string) string {
	switch {
	case category == "":
		return "request"
	case category == xacml.CategorySubject:
		return "subject"
	case strings.HasPrefix(category, "urn:oasis:names:tc:xacml:"):
		return TypeName(category)
	}
	return category
}

// word quotes text that would not read as one word.
func word(text string) string {
	if text == "" || strings.ContainsFunc(text, func(r rune) bool {
		return !unicode.IsPrint(r) || strings.ContainsRune(` "(),`, r)
	}) {
		return strconv.Quote(text)
	}
	return text
}

func mustBePresent(must bool) string {
	if must {
		return "!"
	}
	return ""
}

func compiled(bound bool) string {
	if bound {
		return "/compiled"
	}
	return ""
}

func join[T any](items []T, separator string, format func(T) string) string {
	texts := make([]string, len(items))
	for i, item := range items {
		texts[i] = format(item)
	}
	return strings.Join(texts, separator)
}
