package xmlpath

import (
	"math"
	"slices"
)

// precedence lists the binary operators, loosest first.
var precedence = [][]string{{"or"}, {"and"}, {"=", "!="}, {"<", "<=", ">", ">="}, {"+", "-"}, {"*", "div", "mod"}}

var arithmetic = map[string]func(a, b float64) float64{
	"+":   func(a, b float64) float64 { return a + b },
	"-":   func(a, b float64) float64 { return a - b },
	"*":   func(a, b float64) float64 { return a * b },
	"div": func(a, b float64) float64 { return a / b },
	"mod": math.Mod,
}

var comparisons = map[string]func(a, b float64) bool{
	"=":  func(a, b float64) bool { return a == b },
	"!=": func(a, b float64) bool { return a != b },
	"<":  func(a, b float64) bool { return a < b },
	"<=": func(a, b float64) bool { return a <= b },
	">":  func(a, b float64) bool { return a > b },
	">=": func(a, b float64) bool { return a >= b },
}

func operate(operator string, left, right expr) expr {
	if apply, ok := arithmetic[operator]; ok {
		a, b := left.asNumber(), right.asNumber()
		return numberFunc(func(f focus) float64 { return apply(a(f), b(f)) })
	}
	if _, ok := comparisons[operator]; ok {
		return compare(operator, left, right)
	}
	a, b := left.asBoolean(), right.asBoolean()
	if operator == "and" {
		return booleanFunc(func(f focus) bool { return a(f) && b(f) })
	}
	return booleanFunc(func(f focus) bool { return a(f) || b(f) })
}

func is[T expr](x expr) bool {
	_, ok := x.(T)
	return ok
}

// compare follows section 3.4 of XPath 1.0.
func compare(operator string, left, right expr) booleanFunc {
	equality := operator == "=" || operator == "!="
	hasBoolean := is[booleanFunc](left) || is[booleanFunc](right)
	switch {
	case hasBoolean && (equality || is[nodesFunc](left) || is[nodesFunc](right)):
		left, right = left.asBoolean(), right.asBoolean()
	case equality && !is[numberFunc](left) && !is[numberFunc](right):
		a, b := eachString(left), eachString(right)
		if operator == "=" {
			return func(f focus) bool { return intersect(a(f), b(f)) }
		}
		return func(f focus) bool { return differ(a(f), b(f)) }
	}
	a, b, holds := eachNumber(left), eachNumber(right), comparisons[operator]
	return func(f focus) bool {
		ys := b(f)
		for _, x := range a(f) {
			f.charge(len(ys))
			if slices.ContainsFunc(ys, func(y float64) bool { return holds(x, y) }) {
				return true
			}
		}
		return false
	}
}

// eachString gives a string for each node of a node-set, or the one string of anything else.
func eachString(x expr) func(focus) []string {
	if nodes, ok := x.(nodesFunc); ok {
		return func(f focus) []string { return f.texts(nodes(f)) }
	}
	one := x.asString()
	return func(f focus) []string { return []string{one(f)} }
}

func eachNumber(x expr) func(focus) []float64 {
	nodes, ok := x.(nodesFunc)
	if !ok {
		one := x.asNumber()
		return func(f focus) []float64 { return []float64{one(f)} }
	}
	return func(f focus) []float64 {
		var numbers []float64
		for _, n := range nodes(f) {
			numbers = append(numbers, toNumber(f.text(n)))
		}
		return numbers
	}
}

func intersect(a, b []string) bool {
	if len(a) > len(b) {
		a, b = b, a
	}
	slices.Sort(a)
	return slices.ContainsFunc(b, func(s string) bool {
		_, found := slices.BinarySearch(a, s)
		return found
	})
}

func differ(a, b []string) bool {
	return len(a) > 0 && len(b) > 0 && len(slices.Compact(append(a, b...))) > 1
}

// distinct puts nodes in document order, once each.
func distinct(nodes []Node) []Node {
	slices.Sort(nodes)
	return slices.Compact(nodes)
}

func union(a, b nodesFunc) nodesFunc {
	return func(f focus) []Node {
		both := append(a(f), b(f)...)
		f.charge(len(both))
		return distinct(both)
	}
}
