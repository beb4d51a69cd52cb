package cases

// A table is a YAML file of cases, with the fixtures and the triples that they share:
//
//	subjects: {ann: {role: editor}}
//	cases:
//	  - {name: editors edit, subject: ann, action: edit, decision: Permit}

import (
	"cmp"
	"time"

	"go.yaml.in/yaml/v3"

	"github.com/xacmlc/xacmlc/internal/text/diag"
	"github.com/xacmlc/xacmlc/internal/text/shortname"
)

// table reads one YAML file.
type table struct {
	document
	names    *shortname.Names
	location *time.Location
	// shared holds the named sets of attributes of each category that has them.
	shared map[string]*fixtures
	// positions holds where each word was last written.
	positions map[word]diag.Pos
}

func (l *loader) table(source *diag.File) {
	t := table{
		document: document{source: source, list: &l.list}, location: cmp.Or(l.Location, time.UTC),
		shared: map[string]*fixtures{}, positions: map[word]diag.Pos{},
	}
	top := t.parse()
	if top == nil {
		return
	}
	fields := t.fields(top, "a test file", "root", "now", "subjects", "resources", "actions", "environments", "store", "cases")
	f, scope := &file{path: source.Path, program: l.Program}, l.Program
	if n := fields["root"]; n != nil {
		id, ok := t.text(n, "root")
		if !ok {
			return
		}
		var err error
		if f.program, scope, err = l.root(id); err != nil {
			t.errorf(n, "%v", err)
			return
		}
	}
	t.names = l.namesOf(scope)
	for _, p := range sections {
		if n := fields[p.key+"s"]; n != nil {
			t.define(p, n)
		}
	}
	defaults := testCase{now: t.clock(fields["now"]), hasStore: fields["store"] != nil}
	f.triples = t.store(fields["store"])

	list := fields["cases"]
	switch {
	case !isMapping(top):
	case list == nil:
		t.errorf(top, `the file has no "cases"`)
	case isNull(resolve(list)) || len(items(list)) == 0:
		t.errorf(list, "the list of cases is empty")
	case resolve(list).Kind != yaml.SequenceNode:
		t.errorf(list, `cases must be a list: start each with "- name:"`)
	default:
		f.cases = t.cases(items(list), defaults)
	}
	l.files = append(l.files, f)
}

func (t *table) cases(nodes []*yaml.Node, defaults testCase) (cases []*testCase) {
	named := map[string]*yaml.Node{}
	for _, n := range nodes {
		if t.exhausted() {
			break
		}
		fields := t.fields(n, "a case", "name", "subject", "resource", "action", "environment", "categories", "store", "now",
			"decision", "policy", "rule", "status", "obligations", "advice")
		if !isMapping(n) {
			continue
		}
		c := defaults
		c.pos = t.pos(n)
		if name := fields["name"]; name == nil {
			t.errorf(n, "the case has no name")
		} else if c.name, _ = t.text(name, "name"); named[c.name] != nil {
			t.reportDuplicate(name, named[c.name], "two cases are named %s", c.name)
		} else {
			named[c.name] = name
		}
		if now := t.clock(fields["now"]); now != nil {
			c.now = now
		}
		c.triples, c.hasStore = t.store(fields["store"]), c.hasStore || fields["store"] != nil
		c.request, c.want = t.request(fields), t.expectation(n, fields)
		c.words = t.words(c.request)
		cases = append(cases, &c)
	}
	return cases
}

func (t *table) clock(n *yaml.Node) *time.Time {
	if n == nil {
		return nil
	}
	text, ok := t.text(n, "now")
	if !ok {
		return nil
	}
	now, err := parseInstant(text, t.location)
	if err != nil {
		t.errorf(n, "now: %v", err)
	}
	return &now
}
