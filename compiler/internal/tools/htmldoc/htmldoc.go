// Package htmldoc writes a program as one HTML page that needs no script and loads nothing. It
// turns the tree into plain structs for page.html, with each warning at the rule or policy that it is about.
//
//	err := (&htmldoc.Page{Program: program, Warnings: lint.Check(program)}).Write(w)
package htmldoc

import (
	"bufio"
	_ "embed"
	"fmt"
	"html/template"
	"io"
	"strings"
	"sync"

	"github.com/xacmlc/xacmlc/compiler/internal/analysis"
	"github.com/xacmlc/xacmlc/compiler/internal/tools/cases"
	"github.com/xacmlc/xacmlc/internal/text/diag"
	"github.com/xacmlc/xacmlc/internal/text/shortname"
	"github.com/xacmlc/xacmlc/ir"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

const (
	// columns is the width past which a condition is broken into lines.
	columns = 84
	// maxOpenRules is the size of program up to which every policy starts unfolded.
	maxOpenRules = 200
	// maxReaders is how many of the places that read an attribute are listed, and maxFailures how
	// many failed cases.
	maxReaders, maxFailures = 5, 100
)

var (
	//go:embed page.html
	pageSource string
	//go:embed page.css
	style string

	pageTemplate = sync.OnceValue(func() *template.Template {
		return template.Must(template.New("page").Funcs(template.FuncMap{"printable": diag.Escape}).Parse(pageSource))
	})
)

// Page is what a page shows.
type Page struct {
	// Program is a plain tree.
	Program  *ir.Program
	Warnings []diag.Diagnostic
	// Coverage is nil if no tests were run.
	Coverage *cases.Coverage
	Passed   int
	Failures []cases.Outcome
}

// AddOutcome counts a test case.
func (p *Page) AddOutcome(outcome cases.Outcome) {
	if outcome.Faults == nil {
		p.Passed++
	} else {
		p.Failures = append(p.Failures, outcome)
	}
}

// view is what the template reads.
type view struct {
	*Page
	Title           string
	Style           template.CSS
	Root            *node
	Policies, Rules int
	Attributes      []*attribute
	Warnings        []*warning
	ShownFailures   []cases.Outcome
}

type link struct{ Anchor, Text string }

type node struct {
	Anchor, Noun, ID, Version, Description, Place string
	// Effect is that of a rule. Algorithm and Meaning are those of a policy.
	Effect, Algorithm, Meaning string
	Target, Condition          string
	Variables, Duties          []definition
	Children                   []*node
	Warnings                   []*warning
	// Gap is what tests have not shown of a rule, and Tested how often it applied.
	Gap, Tested string
	// Gaps counts the rules below a policy that have one.
	Gaps int
	Open bool
	// Repeated marks a policy that is written out earlier, at Anchor.
	Repeated bool
}

type definition struct{ Name, Text string }

type attribute struct {
	xacml.AttributeName
	Name, Type string
	Required   bool
	Readers    []link
	More       int
	lastReader *node
}

type warning struct {
	Code, Message, Place string
	Related              []definition
	At                   link
}

// Write writes the page.
func (p *Page) Write(w io.Writer) error {
	b := builder{
		view:    view{Page: p, Style: template.CSS(style), ShownFailures: p.Failures[:min(len(p.Failures), maxFailures)]},
		printer: ir.Printer{Names: analysis.NamesOf(p.Program)}, done: map[*ir.Policy]*node{},
		attributes: map[xacml.AttributeName]*attribute{}, unplaced: map[diag.Pos][]*warning{},
	}
	for _, d := range p.Warnings {
		w := &warning{Code: d.Code, Message: d.Message, Place: place(d.Pos)}
		for _, related := range d.Related {
			w.Related = append(w.Related, definition{place(related.Pos), related.Message})
		}
		b.Warnings, b.unplaced[d.Pos] = append(b.Warnings, w), append(b.unplaced[d.Pos], w)
	}
	b.Root = b.node(p.Program.Root)
	for _, n := range b.done {
		n.Open = b.Rules <= maxOpenRules || n == b.Root
	}
	if b.Title = b.Root.ID; p.Program.Root.Synthetic {
		b.Title = "Policies"
	}
	out := bufio.NewWriter(w)
	if err := pageTemplate().Execute(out, &b.view); err != nil {
		return err
	}
	return out.Flush()
}

// place names a line without the folders above those that the user named.
func place(pos diag.Pos) string {
	switch {
	case pos.File == nil:
		return ""
	case pos.File.Name == "":
		return fmt.Sprintf("%s:%d", pos.File.Path, pos.Line)
	}
	return fmt.Sprintf("%s:%d", pos.File.Name, pos.Line)
}

type builder struct {
	view
	printer    ir.Printer
	anchors    int
	done       map[*ir.Policy]*node
	attributes map[xacml.AttributeName]*attribute
	// unplaced holds the warnings that no rule or policy has taken yet.
	unplaced map[diag.Pos][]*warning
}

func (b *builder) node(from ir.Node) *node {
	policy, isPolicy := from.(*ir.Policy)
	if first := b.done[policy]; first != nil {
		return &node{Anchor: first.Anchor, Noun: first.Noun, ID: first.ID, Repeated: true}
	}
	head := from.Head()
	b.anchors++
	n := &node{
		Anchor: fmt.Sprint("n", b.anchors), ID: head.ID, Place: place(head.Pos),
		Description: strings.Join(strings.Fields(head.Description), " "),
	}
	b.takeWarnings(n, head.Pos)
	if !head.Target.Empty() {
		n.Target = b.printer.TargetLines(head.Target, columns)
		head.Target.Matches(func(match *ir.Match) { b.scan(n, match.Value); b.scan(n, match.Source) })
	}
	if isPolicy {
		b.policy(n, policy)
	} else {
		b.rule(n, from.(*ir.Rule))
	}
	for _, duty := range head.Duties {
		text, separator := []string{shortname.Word(duty.ID)}, "\n  "
		if len(duty.Assignments) == 1 {
			separator = ": "
		}
		for _, assignment := range duty.Assignments {
			text = append(text, shortname.Word(assignment.ID)+" = "+b.expr(n, assignment.Value))
		}
		n.Duties = append(n.Duties, definition{duty.Noun() + " on " + duty.On.String(), strings.Join(text, separator)})
	}
	return n
}

func (b *builder) policy(n *node, policy *ir.Policy) {
	b.done[policy] = n
	n.Noun, n.Version, n.Algorithm, n.Meaning = policy.Noun(), policy.Version, policy.AlgorithmName(), meanings[policy.Algorithm]
	if policy.Synthetic {
		n.Noun, n.ID, n.Place = "roots", "", ""
	} else {
		b.Policies++
	}
	for _, variable := range policy.Variables {
		b.takeWarnings(n, variable.Pos)
		n.Variables = append(n.Variables, definition{"$" + shortname.Word(variable.ID), b.expr(n, variable.Value)})
	}
	for _, child := range policy.Children {
		inner := b.node(child)
		n.Children, n.Gaps = append(n.Children, inner), n.Gaps+inner.Gaps
	}
}

var meanings = map[ir.Algorithm]string{
	ir.DenyOverrides:               "Any Deny wins.",
	ir.PermitOverrides:             "Any Permit wins.",
	ir.DenyUnlessPermit:            "Any Permit wins. Otherwise it denies, also after a failure.",
	ir.PermitUnlessDeny:            "Any Deny wins. Otherwise it permits, also if an attribute is missing.",
	ir.FirstApplicable:             "The first that applies decides.",
	ir.OnlyOneApplicable:           "The one whose target matches decides. Two are an error.",
	ir.LegacyRuleDenyOverrides:     "Any Deny wins.",
	ir.LegacyRulePermitOverrides:   "Any Permit wins.",
	ir.LegacyPolicyDenyOverrides:   "Any Deny wins, and a failure counts as one.",
	ir.LegacyPolicyPermitOverrides: "Any Permit wins.",
	ir.OnPermitApplySecond:         "If the first permits, the second decides. Otherwise the third does, if there is one.",
	ir.CombinedDenyOverrides:       "Any Deny wins. All are evaluated, for their obligations and advice.",
	ir.CombinedPermitOverrides:     "Any Permit wins. All are evaluated, for their obligations and advice.",
	ir.HostAlgorithm:               "The application supplies this algorithm.",
}

func (b *builder) rule(n *node, rule *ir.Rule) {
	b.Rules++
	n.Noun, n.Effect = "rule", rule.Effect.String()
	if rule.Condition != nil {
		n.Condition = b.expr(n, rule.Condition)
	}
	if b.Coverage == nil {
		return
	}
	counts := b.Coverage.Of(rule)
	if n.Gap = counts.Gap(); n.Gap != "" {
		n.Gaps = 1
	} else {
		n.Tested = fmt.Sprintf("covered: applied %d×", counts.Applied)
	}
}

func (b *builder) expr(n *node, e ir.Expr) string {
	b.scan(n, e)
	return b.printer.Lines(e, columns)
}

// scan gives a node the warnings about an expression, and notes the attributes that it reads.
func (b *builder) scan(n *node, e ir.Expr) {
	b.takeWarnings(n, e.Position())
	for _, operand := range ir.Operands(e) {
		b.scan(n, operand)
	}
	designator, ok := e.(*ir.Designator)
	if !ok {
		return
	}
	name := designator.Name
	a := b.attributes[name]
	if a == nil {
		a = &attribute{AttributeName: name, Name: b.printer.Names.Attribute(name), Type: shortname.Type(name.DataType)}
		b.attributes[name], b.Attributes = a, append(b.Attributes, a)
	}
	switch a.Required = a.Required || designator.MustBePresent; {
	case a.lastReader == n:
	case len(a.Readers) < maxReaders:
		a.Readers = append(a.Readers, link{n.Anchor, n.ID})
	default:
		a.More++
	}
	a.lastReader = n
}

func (b *builder) takeWarnings(n *node, pos diag.Pos) {
	for _, w := range b.unplaced[pos] {
		w.At, n.Warnings = link{n.Anchor, n.ID}, append(n.Warnings, w)
	}
	delete(b.unplaced, pos)
}
