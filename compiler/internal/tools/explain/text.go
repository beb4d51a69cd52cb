package explain

import (
	"fmt"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/xacmlc/xacmlc/internal/text/diag"
	"github.com/xacmlc/xacmlc/internal/text/shortname"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

// maxIndent is the depth past which the tree is indented no further.
const maxIndent = 60

// Text returns the explanation as a tree for a terminal. Each line ends in a newline.
func (e *Explanation) Text(colour bool) string {
	p := textWriter{colour: colour}
	p.summary(e)
	if e.Root != nil {
		p.out.WriteByte('\n')
		p.step(e.Root, "", "", 0)
	}
	return p.out.String()
}

type textWriter struct {
	out    strings.Builder
	colour bool
}

const (
	plain  = ""
	faint  = "2"
	red    = "31"
	green  = "32"
	yellow = "33"
)

// put is the only way by which the user's text reaches the output.
func (p *textWriter) put(style string, texts ...string) {
	text := diag.Escape(strings.Join(texts, ""))
	if p.colour && style != plain {
		text = "\x1b[" + style + "m" + text + "\x1b[0m"
	}
	p.out.WriteString(text)
}

func styleOf(result string) string {
	switch {
	case result == xacml.Permit.String(), result == "true":
		return green
	case result == xacml.Deny.String(), result == "false":
		return red
	case result == "missing", strings.HasPrefix(result, xacml.Indeterminate.String()):
		return yellow
	}
	return plain
}

func (p *textWriter) summary(e *Explanation) {
	p.put(styleOf(e.Decision), e.Decision)
	switch {
	case e.Rule != "":
		p.put(plain, " by rule ", shortname.Word(e.Rule), " of policy ", shortname.Word(e.Policy))
	case e.Policy != "":
		p.put(plain, " by policy ", shortname.Word(e.Policy))
	}
	p.out.WriteByte('\n')
	if e.Status != nil {
		p.put(plain, "  ", shortname.Type(e.Status.Code), ": ", e.Status.Message)
		p.out.WriteByte('\n')
	}
	p.duties("obligation", e.Obligations)
	p.duties("advice", e.Advice)
}

func (p *textWriter) duties(noun string, duties []Duty) {
	for _, duty := range duties {
		p.put(plain, "  ", noun, " ", shortname.Word(duty.ID))
		separator := ": "
		for _, a := range duty.Assignments {
			p.put(plain, separator, shortname.Word(a.ID), " = ", strconv.Quote(a.Value))
			separator = ", "
		}
		p.out.WriteByte('\n')
	}
}

func (p *textWriter) step(s *Step, branch, indent string, depth int) {
	p.put(faint, branch)
	// A policy that only passes on the result of its one rule shares the rule's line.
	if s.Kind == KindPolicy && len(s.Steps) == 1 && s.Steps[0].Kind == KindRule && s.Steps[0].Result == s.Result {
		p.put(plain, "policy ", shortname.Word(s.ID), ", ")
		s = s.Steps[0]
	}
	p.line(s)
	for i, child := range s.Steps {
		branch, below := "├─ ", "│  "
		if i == len(s.Steps)-1 {
			branch, below = "└─ ", "   "
		}
		if depth >= maxIndent {
			below = ""
		}
		p.step(child, indent+branch, indent+below, depth+1)
	}
}

func (p *textWriter) line(s *Step) {
	if s.Kind == KindNote {
		p.put(faint, s.Text)
	} else {
		p.put(plain, label(s))
	}
	switch {
	case s.Result != "":
		p.put(plain, ": ")
		p.put(styleOf(s.Result), s.Result)
	case s.Values != nil:
		p.put(plain, " = ", s.shown)
	}
	if s.Error != "" {
		p.put(yellow, " (", s.Error, ")")
	}
	if s.Note != "" {
		p.put(plain, " (", s.Note, ")")
	}
	if s.Repeated {
		p.put(faint, " (see above)")
	}
	// An operand lies near its condition, and a variable that only names an attribute needs no look.
	if s.File != "" && s.Kind != KindExpression && (s.Kind != KindVariable || s.Attribute == nil) {
		file := s.File
		if s.Algorithm == "" && s.Effect == "" {
			// The rule or policy above has given the whole path.
			file = filepath.Base(file)
		}
		p.put(faint, fmt.Sprintf("  %s:%d", file, s.Line))
	}
	p.out.WriteByte('\n')
}

func label(s *Step) string {
	switch s.Kind {
	case KindRoots:
		return "the roots (" + s.Algorithm + ")"
	case KindPolicySet:
		return "policy set " + shortname.Word(s.ID) + " (" + s.Algorithm + ")"
	case KindPolicy:
		return "policy " + shortname.Word(s.ID) + " (" + s.Algorithm + ")"
	case KindRule:
		if s.Result != s.Effect {
			return "rule " + shortname.Word(s.ID) + " (" + s.Effect + ")"
		}
		return "rule " + shortname.Word(s.ID)
	case KindObligation, KindAdvice:
		return string(s.Kind) + " " + shortname.Word(s.ID)
	case KindMatch, KindCondition:
		return string(s.Kind) + " " + s.Text
	case KindTriple:
		t, graph := s.Triple, "the default graph"
		if t.Graph != "" {
			graph = "<" + t.Graph + ">"
		}
		return "triple " + shortname.Word(t.Subject) + " " + shortname.Word(t.Predicate) + " " + shortname.Word(t.Object) + " in " + graph
	}
	return s.Text
}
