package gen

import (
	"fmt"
	"strconv"
	"strings"
	"unicode"

	"github.com/dave/jennifer/jen"

	"github.com/xacmlc/xacmlc/internal/text/diag"
	"github.com/xacmlc/xacmlc/ir"
)

// Comments tie the code to the policy, with each node's id, position and description:
//
//	// denyRevokes decides policy "deny-revokes" (deny-revokes.xml:2) by first-applicable.
//	// A revoke outranks every grant.

const (
	commentWidth = 100
	// maxDescription bounds, in characters, how much of a description a comment repeats.
	maxDescription = 600
)

// comment returns line comments for the given paragraphs, ready to go before a declaration.
func comment(paragraphs ...string) *jen.Statement {
	code := jen.Null()
	for _, line := range commentLines(paragraphs...) {
		code.Comment(line).Line()
	}
	return code
}

// commentLines wraps text that may come from a policy. Nothing in it can end the comment, hide
// from a reader, or be taken for a directive by Go's tools.
func commentLines(paragraphs ...string) (lines []string) {
	for _, paragraph := range paragraphs {
		line := ""
		for _, word := range strings.Fields(paragraph) {
			word = typography.Replace(printable(word))
			if line != "" && len(line)+len(word) >= commentWidth {
				lines, line = append(lines, line), ""
			}
			if line == "" {
				line = "//"
				if strings.HasPrefix(word, "+build") || word == "Code" {
					word = strconv.Quote(word)
				}
			}
			line += " " + word
		}
		if line != "" {
			lines = append(lines, line)
		}
	}
	return lines
}

// typography does what gofmt would to a doc comment.
var typography = strings.NewReplacer("``", "“", "''", "”")

func printable(word string) string {
	if strings.ContainsFunc(word, func(r rune) bool { return !unicode.IsPrint(r) || r == unicode.ReplacementChar }) {
		return strconv.Quote(word)
	}
	return word
}

func where(pos diag.Pos) string {
	if pos.File == nil {
		return ""
	}
	return fmt.Sprintf(" (%s:%d)", pos.File.Name, pos.Line)
}

// describe names a node and its place, as in `rule "r" (policy.xml:3)`.
func describe(node ir.Node) string {
	noun := "rule"
	if p, ok := node.(*ir.Policy); ok {
		if p.Synthetic {
			return "the root policies"
		}
		noun = p.Noun()
	}
	return fmt.Sprintf("%s %s%s", noun, quote(node.Head().ID), where(node.Head().Pos))
}

// heading is describe as a sentence.
func heading(node ir.Node) string {
	text := describe(node)
	return strings.ToUpper(text[:1]) + text[1:] + "."
}

func truncated(text string) string {
	if runes := []rune(text); len(runes) > maxDescription {
		return string(runes[:maxDescription]) + "…"
	}
	return text
}

func description(node ir.Node) string {
	return truncated(strings.Join(strings.Fields(node.Head().Description), " "))
}

func quote(id string) string { return strconv.Quote(truncated(id)) }
