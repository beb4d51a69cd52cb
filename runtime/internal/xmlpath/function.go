package xmlpath

import (
	"math"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/xacmlc/xacmlc/internal/text/xmlscan"
	"github.com/xacmlc/xacmlc/runtime/internal/xsd"
)

// function is one of the core library. Called without arguments, it gets the context node.
type function struct {
	least, most int
	takesNodes  bool
	build       func(args []expr) expr
}

var functions = map[string]function{
	"last":     constant(numberFunc(func(f focus) float64 { return float64(f.size) })),
	"position": constant(numberFunc(func(f focus) float64 { return float64(f.position) })),
	"true":     constant(booleanFunc(func(focus) bool { return true })),
	"false":    constant(booleanFunc(func(focus) bool { return false })),

	"count": {1, 1, true, count},
	"sum":   {1, 1, true, sum},
	// Only a DTD can give an element an ID.
	"id":            {1, 1, false, func([]expr) expr { return nodesFunc(func(focus) []Node { return nil }) }},
	"name":          ofName(xmlscan.Name.String),
	"local-name":    ofName(func(n xmlscan.Name) string { return n.Local }),
	"namespace-uri": ofName(func(n xmlscan.Name) string { return n.Space }),
	"lang":          {1, 1, false, lang},

	"string":  {0, 1, false, func(args []expr) expr { return args[0].asString() }},
	"number":  {0, 1, false, func(args []expr) expr { return args[0].asNumber() }},
	"boolean": {1, 1, false, func(args []expr) expr { return args[0].asBoolean() }},
	"not":     {1, 1, false, not},

	"concat":           ofStrings(2, math.MaxInt, func(s []string) string { return strings.Join(s, "") }),
	"substring-before": ofStrings(2, 2, substringBefore),
	"substring-after":  ofStrings(2, 2, substringAfter),
	"normalize-space":  ofStrings(0, 1, normalizeSpace),
	"translate":        ofStrings(3, 3, translate),
	"substring":        {2, 3, false, substring},
	"string-length":    {0, 1, false, stringLength},
	"starts-with":      stringTest(strings.HasPrefix),
	"contains":         stringTest(strings.Contains),

	"floor":   ofNumber(math.Floor),
	"ceiling": ofNumber(math.Ceil),
	"round":   ofNumber(round),
}

func constant(x expr) function { return function{build: func([]expr) expr { return x }} }

func ofName(part func(xmlscan.Name) string) function {
	return function{0, 1, true, func(args []expr) expr {
		selected := args[0].(nodesFunc)
		return stringFunc(func(f focus) string {
			if nodes := selected(f); len(nodes) > 0 {
				return f.chargeText(part(*f.nodes[nodes[0]].name))
			}
			return ""
		})
	}}
}

func ofStrings(least, most int, apply func([]string) string) function {
	return function{least, most, false, func(args []expr) expr {
		parts := make([]stringFunc, len(args))
		for i, arg := range args {
			parts[i] = arg.asString()
		}
		return stringFunc(func(f focus) string {
			values := make([]string, len(parts))
			for i, part := range parts {
				values[i] = f.chargeText(part(f))
			}
			return apply(values)
		})
	}}
}

func stringTest(test func(a, b string) bool) function {
	return function{2, 2, false, func(args []expr) expr {
		a, b := args[0].asString(), args[1].asString()
		return booleanFunc(func(f focus) bool { return test(a(f), b(f)) })
	}}
}

func ofNumber(apply func(float64) float64) function {
	return function{1, 1, false, func(args []expr) expr {
		x := args[0].asNumber()
		return numberFunc(func(f focus) float64 { return apply(x(f)) })
	}}
}

func count(args []expr) expr {
	nodes := args[0].(nodesFunc)
	return numberFunc(func(f focus) float64 { return float64(len(nodes(f))) })
}

func sum(args []expr) expr {
	numbers := eachNumber(args[0])
	return numberFunc(func(f focus) (total float64) {
		for _, n := range numbers(f) {
			total += n
		}
		return total
	})
}

func not(args []expr) expr {
	x := args[0].asBoolean()
	return booleanFunc(func(f focus) bool { return !x(f) })
}

func lang(args []expr) expr {
	wanted := args[0].asString()
	above := step{axis: "ancestor-or-self", test: anyNode}.follow(contextNode)
	declarations := step{axis: "attribute", test: nodeTest{kind: attributeKind, space: xmlscan.XMLNamespace, local: "lang"}}.follow(above)
	return booleanFunc(func(f focus) bool {
		all := declarations(f)
		return len(all) > 0 && strings.HasPrefix(strings.ToLower(f.text(slices.Max(all)))+"-", strings.ToLower(wanted(f))+"-")
	})
}

func stringLength(args []expr) expr {
	s := args[0].asString()
	return numberFunc(func(f focus) float64 { return float64(utf8.RuneCountInString(s(f))) })
}

func substring(args []expr) expr {
	text, start := args[0].asString(), args[1].asNumber()
	var length numberFunc
	if len(args) == 3 {
		length = args[2].asNumber()
	}
	return stringFunc(func(f focus) string {
		first, end, position := round(start(f)), math.Inf(1), 0.0
		if length != nil {
			end = first + round(length(f))
		}
		return strings.Map(func(r rune) rune {
			if position++; position >= first && position < end {
				return r
			}
			return -1
		}, f.chargeText(text(f)))
	})
}

func substringBefore(s []string) string {
	if before, _, found := strings.Cut(s[0], s[1]); found {
		return before
	}
	return ""
}

func substringAfter(s []string) string {
	_, after, _ := strings.Cut(s[0], s[1])
	return after
}

func normalizeSpace(s []string) string {
	return strings.Join(strings.FieldsFunc(s[0], xsd.IsSpace), " ")
}

func translate(s []string) string {
	replacements, to := map[rune]rune{}, []rune(s[2])
	for i, from := range slices.Backward([]rune(s[1])) {
		if replacements[from] = -1; i < len(to) {
			replacements[from] = to[i]
		}
	}
	return strings.Map(func(r rune) rune {
		if replacement, ok := replacements[r]; ok {
			return replacement
		}
		return r
	}, s[0])
}

// round takes a half upwards, and keeps the sign of a zero.
func round(n float64) float64 {
	whole := math.Floor(n)
	if n-whole >= 0.5 {
		whole++
	}
	return math.Copysign(whole, n)
}
