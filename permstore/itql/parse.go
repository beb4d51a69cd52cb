package itql

import (
	"slices"
	"strings"

	"github.com/xacmlc/xacmlc/permstore/internal/rdf"
)

// The limits of a query's text.
const (
	maxTextBytes   = 64 << 10
	maxNesting     = 64
	maxConstraints = 256
)

const mulgara = "http://mulgara.org/mulgara#"

// prefixes are the aliases that a name may start with. Any other prefix is a URI's scheme.
var prefixes = map[string]string{
	"topaz":    rdf.Topaz,
	"dc":       "http://purl.org/dc/elements/1.1/",
	"dcterms":  "http://purl.org/dc/terms/",
	"dc_terms": "http://purl.org/dc/terms/",
	"foaf":     "http://xmlns.com/foaf/0.1/",
	"rdf":      "http://www.w3.org/1999/02/22-rdf-syntax-ns#",
	"rdfs":     "http://www.w3.org/2000/01/rdf-schema#",
	"owl":      "http://www.w3.org/2002/07/owl#",
	"xsd":      "http://www.w3.org/2001/XMLSchema#",
	"mulgara":  mulgara,
	"tucana":   mulgara,
}

// unsupported lists the keywords of Mulgara's language that this one leaves out.
var unsupported = []string{
	"count", "exclude", "having", "limit", "minus", "nondistinct", "offset", "order", "subquery", "walk",
}

// term is a place in a pattern: a variable, a constant or a placeholder.
type term struct {
	variable bool
	// text is a variable's name, a constant's URI or the text of a literal.
	text string
	// literal is set for a quoted constant or placeholder.
	literal bool
	// placeholder counts from 1, and is 0 for any other term.
	placeholder int
}

func (t term) constant() bool { return !t.variable && t.placeholder == 0 }

// value returns the text of a constant, or the value that is given for a placeholder.
func (t *term) value(values []string) string {
	if t.placeholder != 0 {
		return values[t.placeholder-1]
	}
	return t.text
}

type operator uint8

const (
	// opTriple matches a triple of a graph.
	opTriple operator = iota
	// opTrans matches a path of one or more triples with the same predicate.
	opTrans
	// opIs makes subject and object the same. The object is never a variable.
	opIs
	opAnd
	opOr
)

// constraint is a node of the where clause.
type constraint struct {
	op                                operator
	subject, predicate, object, graph term
	// operands belong to opAnd and opOr, and never have the same operator as their parent.
	operands []*constraint
}

// binds reports whether every solution of the constraint gives the variable a value.
func (c *constraint) binds(variable term) bool {
	switch c.op {
	case opAnd:
		return slices.ContainsFunc(c.operands, func(o *constraint) bool { return o.binds(variable) })
	case opOr:
		return !slices.ContainsFunc(c.operands, func(o *constraint) bool { return !o.binds(variable) })
	}
	return c.subject == variable || c.predicate == variable || c.object == variable
}

// alternatives returns the operands of an "or", and otherwise the constraint itself.
func (c *constraint) alternatives() []*constraint {
	if c.op == opOr {
		return c.operands
	}
	return []*constraint{c}
}

// combine joins constraints with opAnd or opOr.
func combine(op operator, operands ...*constraint) *constraint {
	if len(operands) == 1 {
		return operands[0]
	}
	joined := &constraint{op: op}
	for _, operand := range operands {
		if operand.op == op {
			joined.operands = append(joined.operands, operand.operands...)
		} else {
			joined.operands = append(joined.operands, operand)
		}
	}
	return joined
}

// selection is a parsed query.
type selection struct {
	column       term
	where        *constraint
	placeholders int
}

type parser struct {
	tokens                           []token
	from                             *term
	placeholders, depth, constraints int
}

func parse(text string) (*selection, error) {
	if len(text) > maxTextBytes {
		return nil, errorAt(0, "the query is longer than %d bytes", maxTextBytes)
	}
	tokens, err := lex(text)
	if err != nil {
		return nil, err
	}
	p := parser{tokens: tokens}
	return p.selection()
}

func (p *parser) peek() token { return p.tokens[0] }

func (p *parser) next() token {
	t := p.tokens[0]
	if t.kind != endToken {
		p.tokens = p.tokens[1:]
	}
	return t
}

func (p *parser) accept(text string) bool {
	if !p.peek().is(text) {
		return false
	}
	p.next()
	return true
}

func (p *parser) expect(text string) error {
	if p.accept(text) {
		return nil
	}
	return unexpected(p.peek(), `"`+text+`"`)
}

func unexpected(t token, wanted string) error {
	if slices.ContainsFunc(unsupported, t.is) {
		return errorAt(t.offset, "%s is not supported", t)
	}
	return errorAt(t.offset, "expected %s, found %s", wanted, t)
}

func (p *parser) selection() (*selection, error) {
	if err := p.expect("select"); err != nil {
		return nil, err
	}
	column := p.next()
	if column.kind != variableToken {
		return nil, unexpected(column, "a variable such as $x")
	}
	if t := p.peek(); t.kind == variableToken {
		return nil, errorAt(t.offset, "a query selects one column, and %s is a second", t.raw)
	}
	if p.accept("from") {
		from, err := p.graph()
		if err != nil {
			return nil, err
		}
		p.from = &from
		if t := p.peek(); t.is("or") || t.is("and") {
			return nil, errorAt(t.offset, `"from" takes one graph; name another with "in" after a pattern`)
		}
	}
	if err := p.expect("where"); err != nil {
		return nil, err
	}
	where, err := p.disjunction()
	if err != nil {
		return nil, err
	}
	wanted := `"and", "or" or ";"`
	if p.accept(";") {
		wanted = "the end of the query"
	}
	if t := p.peek(); t.kind != endToken {
		return nil, unexpected(t, wanted)
	}
	selected := term{variable: true, text: column.text}
	if !where.binds(selected) {
		return nil, errorAt(column.offset, `%s must occur in the where clause, on each side of an "or"`, column.raw)
	}
	return &selection{selected, where, p.placeholders}, nil
}

func (p *parser) disjunction() (*constraint, error) { return p.series(opOr, "or", p.conjunction) }

func (p *parser) conjunction() (*constraint, error) { return p.series(opAnd, "and", p.factor) }

func (p *parser) series(op operator, keyword string, operand func() (*constraint, error)) (*constraint, error) {
	var operands []*constraint
	for more := true; more; more = p.accept(keyword) {
		c, err := operand()
		if err != nil {
			return nil, err
		}
		operands = append(operands, c)
	}
	return combine(op, operands...), nil
}

func (p *parser) factor() (*constraint, error) {
	start := p.peek()
	inner := p.disjunction
	if p.accept("trans") {
		inner = p.trans
	} else if !start.is("(") {
		return p.pattern()
	}
	if p.depth++; p.depth > maxNesting {
		return nil, errorAt(start.offset, "brackets are nested more than %d deep", maxNesting)
	}
	if err := p.expect("("); err != nil {
		return nil, err
	}
	c, err := inner()
	if err != nil {
		return nil, err
	}
	p.depth--
	return c, p.expect(")")
}

// trans reads what stands between the brackets of trans: a pattern, or an anchor and a pattern.
func (p *parser) trans() (*constraint, error) {
	start := p.peek().offset
	anchor, err := p.path()
	if err != nil || !p.accept("and") {
		return anchor, err
	}
	second := p.peek().offset
	path, err := p.path()
	switch {
	case err != nil:
		return nil, err
	case anchor.subject.variable == anchor.object.variable:
		return nil, errorAt(start, "the first of two patterns in trans needs a variable at one end and a value at the other")
	case !path.subject.variable || !path.object.variable:
		return nil, errorAt(second, "the second of two patterns in trans needs a variable at each end")
	case anchor.predicate != path.predicate && anchor.predicate.constant() && path.predicate.constant():
		return nil, errorAt(second, "the two patterns in trans must have the same predicate")
	}
	// These are the paths that start, or end, at the anchor's value or at anything beyond it.
	atAnchor := &constraint{op: opIs, subject: path.subject, object: anchor.subject}
	if anchor.subject.variable {
		atAnchor.subject, atAnchor.object = path.object, anchor.object
		anchor.subject = path.object
	} else {
		anchor.object = path.subject
	}
	return combine(opAnd, combine(opOr, atAnchor, anchor), path), nil
}

func (p *parser) path() (*constraint, error) {
	start := p.peek().offset
	c, err := p.pattern()
	if err != nil {
		return nil, err
	}
	if c.op != opTriple || c.predicate.variable {
		return nil, errorAt(start, "a pattern in trans needs a predicate that is neither a variable nor mulgara:is")
	}
	c.op = opTrans
	return c, nil
}

func (p *parser) pattern() (*constraint, error) {
	c := new(constraint)
	var at [3]token
	for i, place := range []*term{&c.subject, &c.predicate, &c.object} {
		var err error
		at[i] = p.peek()
		if *place, err = p.term(); err != nil {
			return nil, err
		}
	}
	if p.constraints++; p.constraints > maxConstraints {
		return nil, errorAt(at[0].offset, "the query has more than %d patterns", maxConstraints)
	}
	switch {
	case c.predicate.literal:
		return nil, errorAt(at[1].offset, "a predicate takes angle brackets, not quotes")
	case c.predicate == term{text: mulgara + "is"}:
		c.op, c.predicate = opIs, term{}
		if c.object.variable {
			c.subject, c.object = c.object, c.subject
		}
		if c.object.variable {
			return nil, errorAt(at[2].offset, "mulgara:is compares a variable with a value, not with another variable")
		}
	case strings.HasPrefix(c.predicate.text, mulgara):
		return nil, errorAt(at[1].offset, "%s is not supported; of Mulgara's predicates only mulgara:is is", at[1].raw)
	case c.subject.literal:
		return nil, errorAt(at[0].offset, "a subject takes angle brackets, not quotes")
	}
	var err error
	switch {
	case p.accept("in"):
		c.graph, err = p.graph()
	case p.from != nil:
		c.graph = *p.from
	case c.op != opIs:
		err = errorAt(at[0].offset, `this pattern has no graph: add "from <graph>" or "in <graph>"`)
	}
	return c, err
}

func (p *parser) graph() (term, error) {
	start := p.peek()
	graph, err := p.term()
	if err != nil || graph.variable || graph.literal {
		return term{}, unexpected(start, "a graph in angle brackets")
	}
	return graph, nil
}

func (p *parser) term() (term, error) {
	t := p.next()
	var result term
	switch {
	case t.kind == variableToken:
		return term{variable: true, text: t.text}, nil
	case t.raw == "<?>" || t.raw == "'?'":
		p.placeholders++
		result.placeholder = p.placeholders
	case t.kind == literalToken:
		result.text = t.text
	default:
		uri, err := name(t, "a variable, a <name> or a 'literal'")
		return term{text: uri}, err
	}
	if result.literal = t.kind == literalToken; !result.literal {
		return result, nil
	}
	// The store compares texts, so a language or a data type makes no difference.
	var err error
	if p.peek().kind == languageToken {
		p.next()
	} else if p.accept("^^") {
		_, err = name(p.next(), "a data type such as <xsd:int>")
	}
	return result, err
}

// name returns the URI that a token stands for.
func name(t token, wanted string) (string, error) {
	prefix, local, found := strings.Cut(t.text, ":")
	if base := prefixes[prefix]; found && base != "" && (t.kind == resourceToken || t.kind == wordToken) {
		return base + local, nil
	}
	if t.kind != resourceToken || t.text == "?" {
		return "", unexpected(t, wanted)
	}
	return t.text, nil
}
