package gen

import (
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/dave/jennifer/jen"

	"github.com/xacmlc/xacmlc/compiler/internal/analysis"
	"github.com/xacmlc/xacmlc/compiler/internal/function"
	"github.com/xacmlc/xacmlc/ir"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

// A query is written as a raw string, so that it reads as it does in the policy:
//
//	var itqlPermitAdmin = impl.ITQL{Text: `
//	    select $role from <graph:users>
//	    where <?> <topaz:role> $role;`}

func isQuery(f *ir.Function) bool {
	if builtIn := function.Lookup(f.ID); f.Host && builtIn != nil {
		f = &builtIn.Function // The host has declared query:oql with a signature of its own.
	}
	return f.Op == ir.OpQueryITQL || f.Op == ir.OpQuerySQL || f.Op == ir.OpQueryOQL
}

// findQueries returns the constant queries of the program, also those that a call names by a variable.
func (g *generator) findQueries() map[string]bool {
	if !slices.ContainsFunc(g.usage.Functions, isQuery) {
		return nil
	}
	queries := map[string]bool{}
	ir.Walk(g.plan.Root, ir.Visitor{Expr: func(e ir.Expr) {
		if call, ok := e.(*ir.Apply); ok && isQuery(call.Func) && len(call.Args) > 1 {
			if query, ok := analysis.Definition(call.Args[1]).(*ir.Literal); ok {
				queries[query.Value.Text()] = true
			}
		}
	}})
	return queries
}

// untypedOrRaw is untyped for a value that may be a query.
func (g *generator) untypedOrRaw(value xacml.Value) *jen.Statement {
	if text := value.Text(); text != "" && g.queries[text] && canBeRaw(text) {
		return jen.Id("`" + text + "`")
	}
	return untyped(value)
}

// canBeRaw reports whether a raw string holds exactly the text, and shows all of it to a reader.
// Go drops a carriage return from a raw string and rejects a byte-order mark, and other unprintable
// characters can hide or reorder code. A checkout with CRLF line ends is harmless for the same
// reason. "go generate" would run a directive even inside a string, since it does not parse.
func canBeRaw(text string) bool {
	return utf8.ValidString(text) && !strings.Contains(text, "//go:") && !strings.ContainsFunc(text, func(r rune) bool {
		return r == '`' || !unicode.IsPrint(r) && r != '\n' && r != '\t'
	})
}
