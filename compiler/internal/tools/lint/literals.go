package lint

import (
	"regexp"
	"strings"

	"github.com/xacmlc/xacmlc/compiler/internal/analysis"
	"github.com/xacmlc/xacmlc/internal/text/diag"
	"github.com/xacmlc/xacmlc/internal/text/shortname"
	"github.com/xacmlc/xacmlc/ir"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

// literals checks each string by the function that takes it.
func (l *linter) literals(root *ir.Policy) {
	reported := map[*ir.Literal]bool{}
	check := func(f *ir.Function, place int, arg ir.Expr, use diag.Pos) {
		if literal, ok := analysis.Definition(arg).(*ir.Literal); ok && literal.Value.Kind() == xacml.KindString && !reported[literal] {
			related := diag.Related{Pos: use, Message: "it is given to " + shortname.Word(f.Name) + " here"}
			reported[literal] = l.padding(f, place, literal, related) || place == 0 && f.Op == ir.OpRegexpMatch && l.pattern(literal, related)
		}
	}
	ir.Walk(root, ir.Visitor{
		Match: func(match *ir.Match) { check(match.Func, 0, match.Value, match.Pos) },
		Expr: func(e ir.Expr) {
			if call, ok := e.(*ir.Apply); ok {
				for i, arg := range call.Args {
					check(call.Called(), i, arg, call.Pos)
				}
			}
		},
	})
}

func (l *linter) padding(f *ir.Function, place int, literal *ir.Literal, use diag.Related) bool {
	text := literal.Value.Text()
	trimmed := strings.TrimSpace(text)
	if trimmed == text {
		return false
	}
	// A space may well be meant in a part of a text. A line break comes from laying out the XML.
	laidOut := trimmed == "" && strings.Contains(text, "\n")
	if before, after, _ := strings.Cut(text, trimmed); trimmed != "" {
		laidOut = strings.ContainsAny(before+after, "\r\n")
	}
	switch operation := f.Op; {
	case operation >= ir.OpQueryITQL && operation <= ir.OpQueryOQL && place < 2, operation == ir.OpNormalizeSpace, operation == ir.OpFromString, operation == ir.OpToInteger:
		return false
	case laidOut:
	case trimmed == "", f.Host, f.Op == ir.OpRegexpMatch, operation == ir.OpConcatenate,
		operation == ir.OpContains, operation == ir.OpStartsWith, operation == ir.OpEndsWith:
		return false
	}
	l.warn(literal.Pos, codePaddedString, use, "the string %s keeps the white space around it, so it is not %s", diag.Quote(text), diag.Quote(trimmed))
	return true
}

var (
	// globStar is a star after a separator, or after a word that it ends. In a regular expression
	// it repeats only the character before it.
	globStar = regexp.MustCompile(`(?:^|[^\\])(?:[:/_-]|\\\.)\*|\pL\pL\*(?:\$?$|[|)/])`)
	// classes matches what a star may follow by design, and what may hold a plain star.
	classes = regexp.MustCompile(`\\[pP]\{[^}]*\}|\\[^.]|\[(?:\\.|[^\]\\])*\]`)
	// prefixLike is plain text that ends in a separator or in "anything".
	prefixLike = regexp.MustCompile(`^(?:[\pL\pN/_-]|\\[./-])(?:[\pL\pN :/_@#=.-]|\\[./-])*?(?:[:/]|\.[*+]\$?|\(\.[*+]\)\$?)$`)
)

func (l *linter) pattern(literal *ir.Literal, use diag.Related) bool {
	switch pattern := literal.Value.Text(); {
	case globStar.MatchString(classes.ReplaceAllString(pattern, "[]")):
		l.warn(literal.Pos, codeRegexpGlob, use,
			"the regular expression %s looks like a glob, but * repeats only the character before it; write .* for any text, and ^ to match from the start",
			diag.Quote(pattern))
	case prefixLike.MatchString(pattern):
		l.warn(literal.Pos, codeRegexpPrefix, use, "the regular expression %s matches anywhere in the text; if it is meant as a prefix, write %s",
			diag.Quote(pattern), diag.Quote("^"+pattern))
	default:
		return false
	}
	return true
}
