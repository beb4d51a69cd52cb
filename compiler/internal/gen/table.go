package gen

import (
	"crypto/sha256"
	"fmt"

	"github.com/dave/jennifer/jen"

	"github.com/xacmlc/xacmlc/ir"
)

// Children of one shape differ only in their leaves (see leaf.go). Each leaf that varies is a column of
// a static table, each child is a row, and one method decides any row:
//
//	var vaultRuleTable = [...]vaultRuleRow{
//		// Rule "clerks" (vault.xml:3).
//		{at: 0, subjectRole: "clerk", rule: impl.Source{Policy: "vault", Rule: "clerks"}},
//		…
//	}
//
//	func (d *decision) vaultRule(in *Input, row *vaultRuleRow) impl.Outcome {
//		c := &d.context
//		if c.Target(impl.MatchEqual(c, d.subjectRole(in), row.subjectRole)) {
//			return c.Permit(&row.rule)
//		}
//		return impl.NotApplicable()
//	}

// shape is a class of children that differ only in their leaves. Its code is emitted for the first of
// them, with a column of the row in place of each leaf that varies. A nil *shape is ordinary code.
type shape struct {
	members []*member
	tables  []*table

	name, rowType string
	// varying maps each leaf of the first member that varies to its index in member.leaves.
	varying map[leaf]int
	columns []column
	names   *namer
}

type column struct {
	name  string
	place int
	representation
}

// table is an array of rows of one shape.
type table struct {
	shape *shape
	name  string
	rows  []*member
}

// initShape names a shape and its tables, and finds what varies, when code first needs it.
func (g *generator) initShape(s *shape) {
	if s.name != "" {
		return
	}
	first := s.members[0]
	noun := "Rule"
	if _, isPolicy := first.node.(*ir.Policy); isPolicy {
		noun = "Child"
	}
	stem := g.globals.unique(unexported(nodeName(first.parent.ID), "policy") + noun)
	s.name, s.rowType, s.names = camel(stem), g.globals.unique(stem+"Row"), newNamer("at")
	for _, t := range s.tables {
		t.name = g.globals.unique(stem + "Table")
	}
	s.varying = map[leaf]int{}
	// Leaves that are equal in every row share a column.
	places := map[[sha256.Size]byte]int{}
	for place, l := range first.leaves {
		key, varies, column := leafKey(l), false, sha256.New()
		for _, m := range s.members {
			own := leafKey(m.leaves[place])
			varies = varies || own != key
			fmt.Fprintf(column, "%T%d:%s", l, len(own), own)
		}
		if digest := [sha256.Size]byte(column.Sum(nil)); varies {
			if _, ok := places[digest]; !ok {
				places[digest] = place
			}
			s.varying[l] = places[digest]
		}
	}
}

func (s *shape) varies(l leaf) bool {
	if s == nil {
		return false
	}
	_, ok := s.varying[l]
	return ok
}

func (s *shape) column(l leaf, d representation) *jen.Statement {
	place := s.varying[l]
	for _, c := range s.columns {
		if c.place == place && c.role == d.role {
			return jen.Id("row").Dot(c.name)
		}
	}
	name := d.role + d.hint
	if d.role == "" {
		name = unexported(d.hint, "value")
	}
	name = s.names.unique(name)
	s.columns = append(s.columns, column{name, place, d})
	return jen.Id("row").Dot(name)
}

// hint returns a text that is about one node, or nothing in code that many rows share.
func (s *shape) hint(name string) string {
	if s != nil {
		return ""
	}
	return name
}

func (s *shape) describe(node ir.Node) string {
	if s != nil {
		return "a row with the shape of " + describe(node)
	}
	return describe(node)
}

func (s *shape) description(node ir.Node) string { return s.hint(description(node)) }

// emitTables writes the rows, with the columns that the emitted code reads. It must run after that code is emitted.
func (g *generator) emitTables() {
	var declarations []jen.Code
	files, rows := 0, 0
	flush := func() {
		if len(declarations) > 0 {
			files++
			g.render(partName("xacml_table", files), declarations, nil)
		}
		declarations, rows = nil, 0
	}
	for _, s := range g.layout.inOrder {
		if s.name == "" {
			continue
		}
		declarations = append(declarations, s.declareRow())
		for _, t := range s.tables {
			declarations = append(declarations, t.declare())
			if rows += len(t.rows); rows >= maxRows {
				flush()
			}
		}
	}
	flush()
}

func (s *shape) declareRow() jen.Code {
	columns := []jen.Code{comment("at is the child's index in its parent.").Id("at").Int32()}
	for _, c := range s.columns {
		columns = append(columns, jen.Id(c.name).Add(c.goType))
	}
	return comment(fmt.Sprintf("%s holds what differs between %d children with the shape of %s.",
		s.rowType, len(s.members), describe(s.members[0].node))).Type().Id(s.rowType).Struct(columns...)
}

func (t *table) declare() jen.Code {
	rows := make([]jen.Code, len(t.rows))
	for i, m := range t.rows {
		row := fields{}.with("at", jen.Lit(m.at))
		for _, c := range t.shape.columns {
			value := c.write(m.leaves[c.place])
			if len(t.shape.columns) > maxColumnsInLine {
				value = jen.Line().Id(c.name).Op(":").Add(value)
				row = append(row, value)
			} else {
				row = row.with(c.name, value)
			}
		}
		rows[i] = comment(heading(m.node)).Add(row.values())
	}
	return jen.Var().Id(t.name).Op("=").Index(jen.Op("...")).Id(t.shape.rowType).Add(block(rows...))
}

// maxColumnsInLine is the number of columns up to which a row is written on one line.
const maxColumnsInLine = 6
