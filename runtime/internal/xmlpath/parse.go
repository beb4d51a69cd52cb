package xmlpath

import (
	"fmt"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/xacmlc/xacmlc/internal/text/xmlscan"
	"github.com/xacmlc/xacmlc/runtime/internal/xsd"
)

const (
	// maxLength bounds the bytes of an expression, and maxNesting its brackets.
	maxLength  = 256 << 10
	maxNesting = 200
)

// Compile compiles an expression. Namespaces lists "prefix=uri", separated by spaces.
func Compile(source, namespaces string) (*Path, error) {
	if len(source) > maxLength {
		return nil, xsd.Limitf("it is longer than %d KiB", maxLength>>10)
	}
	p := &parser{source: source, token: scan(source, 0), namespaces: map[string]string{"xml": xmlscan.XMLNamespace}}
	for binding := range strings.SplitSeq(namespaces, " ") {
		prefix, uri, _ := strings.Cut(binding, "=")
		p.namespaces[prefix] = uri
	}
	whole := p.expression()
	if p.token.kind != endToken {
		p.unexpected("an operator or the end")
	}
	if p.err != nil {
		return nil, p.err
	}
	nodes, ok := whole.(nodesFunc)
	if !ok {
		return nil, fmt.Errorf("%w, not give a string, number or boolean", ErrNotNodes)
	}
	return &Path{nodes, p.endsInChildStep, p.names}, nil
}

// parser keeps its first error, and from then on sees only the end of the source.
type parser struct {
	source          string
	token           token
	namespaces      map[string]string
	depth           int
	endsInChildStep bool
	names           []xmlscan.Name
	err             error
}

func (p *parser) failf(at token, format string, args ...any) {
	if p.err == nil {
		p.err = fmt.Errorf("at character %d: %w", utf8.RuneCountInString(p.source[:at.offset])+1, fmt.Errorf(format, args...))
	}
	p.token = token{offset: len(p.source)}
}

func (p *parser) unexpected(want string) {
	if p.token.kind == endToken {
		p.failf(p.token, "want %s, found the end", want)
	} else {
		p.failf(p.token, "want %s, found %s", want, xsd.Quote(p.token.text))
	}
}

func (p *parser) peek() token { return scan(p.source, p.token.end()) }

func (p *parser) next() token {
	current := p.token
	p.token = p.peek()
	return current
}

func (p *parser) take(text string) bool {
	found := p.token.text == text
	if found {
		p.next()
	}
	return found
}

func (p *parser) expect(text string) {
	if !p.take(text) {
		p.unexpected(text)
	}
}

func (p *parser) expression() expr {
	if p.depth++; p.depth > maxNesting {
		p.failf(p.token, "%w", xsd.Limitf("it nests more than %d deep", maxNesting))
	}
	x := p.binary(0)
	p.depth--
	return x
}

// binary looks for an operator only after an operand, which is how "div" and "*" can also be names.
func (p *parser) binary(level int) expr {
	if level == len(precedence) {
		return p.unary()
	}
	left := p.binary(level + 1)
	for slices.Contains(precedence[level], p.token.text) {
		operator := p.next().text
		left = operate(operator, left, p.binary(level+1))
	}
	return left
}

func (p *parser) unary() expr {
	sign, negated := 1.0, false
	for p.take("-") {
		sign, negated = -sign, true
	}
	start := p.token
	x := p.path()
	for p.take("|") {
		left, second := p.nodeSet(x, start), p.token
		x = union(left, p.nodeSet(p.path(), second))
		p.endsInChildStep = false
	}
	if !negated {
		return x
	}
	number := x.asNumber()
	return numberFunc(func(f focus) float64 { return sign * number(f) })
}

func (p *parser) nodeSet(x expr, at token) nodesFunc {
	nodes, ok := x.(nodesFunc)
	if !ok {
		p.failf(at, "want nodes, not a string, number or boolean")
	}
	return nodes
}

func (p *parser) path() expr {
	start := p.token
	switch {
	case p.take("//"):
		return p.steps(rootNode, true)
	case p.take("/"):
		if p.token.kind == nameToken || slices.Contains([]string{"*", "@", ".", ".."}, p.token.text) {
			return p.steps(rootNode, false)
		}
		return nodesFunc(rootNode)
	case !p.atPrimary():
		return p.steps(contextNode, false)
	}
	x := p.primary()
	if predicates := p.predicates(); len(predicates) > 0 {
		all := p.nodeSet(x, start)
		x = nodesFunc(func(f focus) []Node { return f.filter(all(f), predicates) })
	}
	p.endsInChildStep = false
	if deep := p.take("//"); deep || p.take("/") {
		return p.steps(p.nodeSet(x, start), deep)
	}
	return x
}

var nodeTypes = map[string]kind{
	"node": anyKind, "text": textKind, "comment": commentKind, "processing-instruction": instructionKind,
}

func (p *parser) atPrimary() bool {
	if p.token.kind == nameToken {
		_, isNodeType := nodeTypes[p.token.text]
		return !isNodeType && p.peek().text == "("
	}
	return p.token.kind == numberToken || p.token.kind == literalToken || p.token.text == "(" || p.token.text == "$"
}

func (p *parser) primary() expr {
	first := p.next()
	switch {
	case first.kind == numberToken:
		n := toNumber(first.text)
		return numberFunc(func(focus) float64 { return n })
	case first.kind == literalToken:
		text := first.text[1 : len(first.text)-1]
		p.names = append(p.names, xmlscan.Name{Local: text[strings.LastIndexByte(text, ':')+1:]})
		return stringFunc(func(focus) string { return text })
	case first.kind == nameToken:
		return p.call(first)
	case first.text == "$":
		p.failf(first, "there are no variables")
	}
	x := p.expression()
	p.expect(")")
	return x
}

func (p *parser) call(name token) expr {
	function, known := functions[name.text]
	if !known {
		p.failf(name, "XPath 1.0 has no function %s", xsd.Quote(name.text))
	}
	var args []expr
	p.expect("(")
	for more := p.token.text != ")"; more; more = p.take(",") {
		start := p.token
		if args = append(args, p.expression()); function.takesNodes {
			p.nodeSet(args[len(args)-1], start)
		}
	}
	p.expect(")")
	if len(args) < function.least || len(args) > function.most {
		p.failf(name, "%s cannot take %d arguments", name.text, len(args))
	}
	if p.err != nil {
		return nodesFunc(contextNode)
	}
	if len(args) == 0 {
		args = []expr{nodesFunc(contextNode)}
	}
	return function.build(args)
}

// steps reads a relative path, which comes after // if deep is set.
func (p *parser) steps(from nodesFunc, deep bool) nodesFunc {
	for {
		s := p.step()
		p.endsInChildStep = s.axis == "child"
		switch {
		case deep && s.axis == "child" && len(s.predicates) == 0:
			s.axis = "descendant"
		case deep:
			from = step{axis: "descendant-or-self", test: anyNode}.follow(from)
		}
		from = s.follow(from)
		if deep = p.take("//"); !deep && !p.take("/") {
			return from
		}
	}
}

func (p *parser) step() step {
	s, principal := step{axis: "child"}, elementKind
	switch first := p.token; {
	case p.take("."):
		return step{axis: "self", test: anyNode}
	case p.take(".."):
		return step{axis: "parent", test: anyNode}
	case p.take("@"):
		s.axis = "attribute"
	case first.kind == nameToken && p.peek().text == "::":
		s.axis = p.next().text
		p.next()
		if axes[s.axis] == nil {
			p.failf(first, "the axis %s is not supported", xsd.Quote(s.axis))
		}
	}
	if s.axis == "attribute" {
		principal = attributeKind
	}
	s.test = p.nodeTest(principal)
	if first := p.peek(); p.token.text == "[" && first.kind == numberToken && scan(p.source, first.end()).text == "]" {
		s.stopAfter = toNumber(first.text)
	}
	s.predicates = p.predicates()
	return s
}

func (p *parser) nodeTest(principal kind) nodeTest {
	if p.take("*") {
		return nodeTest{kind: principal, anySpace: true}
	}
	if p.token.kind != nameToken {
		p.unexpected("a step or a value")
	}
	name := p.next()
	if kind, ok := nodeTypes[name.text]; ok && p.take("(") {
		test := nodeTest{kind: kind, anySpace: true}
		if kind == instructionKind && p.token.kind == literalToken {
			target := p.next().text
			if test.local = target[1 : len(target)-1]; test.local == "" {
				test.local = target // An empty local name would pass every instruction, and this passes none.
			}
		}
		p.expect(")")
		return test
	}
	prefix, local, prefixed := strings.Cut(name.text, ":")
	if !prefixed {
		p.names = append(p.names, xmlscan.Name{Local: name.text})
		return nodeTest{kind: principal, local: name.text}
	}
	if p.namespaces[prefix] == "" {
		p.failf(name, "prefix %s is not declared", xsd.Quote(prefix))
	}
	space := p.namespaces[prefix]
	p.names = append(p.names, xmlscan.Name{Prefix: prefix, Local: local, Space: space})
	return nodeTest{kind: principal, space: space, local: strings.TrimPrefix(local, "*"), anyContext: IsContext(space)}
}

func (p *parser) predicates() []predicate {
	var all []predicate
	for start := p.token; p.take("["); start = p.token {
		x := p.expression()
		all = append(all, newPredicate(x, 1+(p.token.offset-start.offset)/2))
		p.expect("]")
	}
	return all
}
