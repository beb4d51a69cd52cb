package lint

// Some strings are valid but hardly meant, given the function that takes them:
//
//	string-equal("admin ", …)            the space is part of the value
//	string-regexp-match("docs/*", …)     a glob, where * repeats only the slash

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
	eachCall(root, func(f *ir.Function, args []ir.Expr, use diag.Pos) {
		for i, arg := range args {
			if literal, ok := analysis.Definition(arg).(*ir.Literal); ok && literal.Value.Kind() == xacml.KindString && !reported[literal] {
				related := diag.Related{Pos: use, Message: "it is given to " + shortname.Word(f.Name) + " here"}
				reported[literal] = l.padding(f, i, literal, related) || i == 0 && f.Op == ir.OpRegexpMatch && l.pattern(literal, related)
			}
		}
	})
}

func (l *linter) padding(f *ir.Function, arg int, literal *ir.Literal, use diag.Related) bool {
	text := literal.Value.Text()
	trimmed := strings.TrimSpace(text)
	if trimmed == text {
		return false
	}
	// A space may well be meant in a part of a text. A line break comes from laying out the XML.
	hasLineBreak := trimmed == "" && strings.Contains(text, "\n")
	if before, after, _ := strings.Cut(text, trimmed); trimmed != "" {
		hasLineBreak = strings.ContainsAny(before+after, "\r\n")
	}
	switch op := f.Op; {
	case op >= ir.OpQueryITQL && op <= ir.OpQueryOQL && arg < 2, op == ir.OpNormalizeSpace, op == ir.OpFromString, op == ir.OpToInteger:
		return false
	case hasLineBreak:
	case trimmed == "", f.Host, op == ir.OpRegexpMatch, op == ir.OpConcatenate,
		op == ir.OpContains, op == ir.OpStartsWith, op == ir.OpEndsWith:
		return false
	}
	l.warn(literal.Pos, codePaddedString, use, "the string %s keeps the white space around it, so it is not %s", diag.Quote(text), diag.Quote(trimmed))
	return true
}

var (
	// globStar is a star after a separator, or after a word that it ends. In a regular expression
	// it repeats only the character before it.
	globStar = regexp.MustCompile(`(?:^|[^\\])(?:[:/_-]|\\\.)\*|\pL\pL\*(?:\$?$|[|)/])`)
	// classes matches escapes and character classes. A star after or inside one is no glob.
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
