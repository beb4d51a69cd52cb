package cases

import (
	"bytes"
	"errors"
	"io"
	"maps"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/xacmlc/xacmlc/internal/text/diag"
)

// document reads the nodes of a YAML file. It takes every scalar as the text that was written, so
// YAML's own guesses at types play no part. After an error it goes on, to find the others.
type document struct {
	source *diag.File
	list   *diag.List
	// sizes holds the size of each anchored node with its aliases written out.
	sizes     map[*yaml.Node]extent
	nodeCount int
}

type extent struct{ nodes, depth int }

func (d *document) pos(n *yaml.Node) diag.Pos {
	return diag.At(d.source, n.Line, n.Column)
}

func (d *document) errorf(n *yaml.Node, format string, args ...any) {
	d.list.Errorf(d.pos(n), codeInvalid, format, args...)
}

func (d *document) reportDuplicate(n, first *yaml.Node, format string, name string) {
	d.list.Add(diag.Diagnostic{
		Pos: d.pos(n), Code: codeInvalid, Message: strings.Replace(format, "%s", diag.Quote(name), 1),
		Related: []diag.Related{{Pos: d.pos(first), Message: "the first is here"}},
	})
}

// syntaxError takes the line out of a message, since the YAML library has no error type that holds it.
var syntaxError = regexp.MustCompile(`(?s)^yaml: (?:line (\d+): )?(.*)`)

// parse returns the top node, or nil after an error.
func (d *document) parse() (top *yaml.Node) {
	if !d.checkCharacters() {
		return nil
	}
	decoder := yaml.NewDecoder(bytes.NewReader(d.source.Text))
	for {
		var next yaml.Node
		switch err := decoder.Decode(&next); {
		case errors.Is(err, io.EOF) && top == nil:
			d.errorf(&yaml.Node{Line: 1, Column: 1}, "the file has no cases")
			return nil
		case errors.Is(err, io.EOF):
			d.sizes = map[*yaml.Node]extent{}
			size, ok := d.measure(top)
			if d.nodeCount = size.nodes; !ok || !d.checkScalars(top) {
				return nil
			}
			return top
		case err != nil && bytes.HasPrefix(d.source.Text, []byte("```")):
			d.errorf(&yaml.Node{Line: 1, Column: 1}, "this is a Markdown code fence, not YAML; remove it and the one at the end")
			return nil
		case err != nil && d.reportInvisibleChars():
			return nil
		case err != nil:
			at, message := &yaml.Node{Line: 1, Column: 1}, err.Error()
			if parts := syntaxError.FindStringSubmatch(message); parts != nil {
				line, _ := strconv.Atoi(parts[1])
				at.Line, message = max(line, 1), parts[2]
			}
			d.errorf(at, "not valid YAML, here or just below: %s", message)
			return nil
		case len(next.Content) == 0 || isNull(next.Content[0]):
		case top != nil:
			d.errorf(next.Content[0], "a second YAML document starts here; give it a file of its own")
			return nil
		default:
			top = next.Content[0]
		}
	}
}

// measure refuses what would be too large or endless with its aliases written out, and tags.
func (d *document) measure(n *yaml.Node) (size extent, ok bool) {
	if n.Kind == yaml.AliasNode {
		size, known := d.sizes[n.Alias]
		if !known {
			d.errorf(n, "the alias *%s lies inside what it names", n.Value)
		}
		return size, known
	}
	if n.Style&yaml.TaggedStyle != 0 && n.Tag != "!!str" && n.Tag != "!!timestamp" {
		d.errorf(n, "YAML reads %s as a tag; put the value in quotes", diag.Quote(n.Tag))
		return size, false
	}
	// Long text costs in proportion each time that it is used.
	size = extent{nodes: 1 + len(n.Value)/64, depth: 1}
	for _, child := range n.Content {
		inner, ok := d.measure(child)
		if !ok {
			return size, false
		}
		switch size = (extent{size.nodes + inner.nodes, max(size.depth, inner.depth+1)}); {
		case size.nodes > MaxNodes:
			d.tooLarge(child)
			return size, false
		case size.depth > MaxDepth:
			d.errorf(child, "nested deeper than the limit of %d", MaxDepth)
			return size, false
		}
	}
	if n.Anchor != "" {
		d.sizes[n] = size
	}
	return size, true
}

func (d *document) tooLarge(n *yaml.Node) {
	d.errorf(n, "with aliases and shared names written out, the file has more than the limit of %d keys and values; split it", MaxNodes)
}

// countNodes counts the nodes of a fixture each time that it is used.
func (d *document) countNodes(n *yaml.Node, nodes int) {
	if d.nodeCount <= MaxNodes && d.nodeCount+nodes > MaxNodes {
		d.tooLarge(n)
	}
	d.nodeCount = min(d.nodeCount+nodes, MaxNodes+1)
}

// exhausted reports whether the file is too large, or has more errors than are kept.
func (d *document) exhausted() bool { return d.nodeCount > MaxNodes || d.list.Full(diag.Error) }

func resolve(n *yaml.Node) *yaml.Node {
	if n.Kind == yaml.AliasNode {
		return n.Alias
	}
	return n
}

func isNull(n *yaml.Node) bool { return n.Kind == yaml.ScalarNode && n.Tag == "!!null" }

func isMapping(n *yaml.Node) bool { return resolve(n).Kind == yaml.MappingNode }

// text returns a scalar as it was written.
func (d *document) text(n *yaml.Node, what string) (string, bool) {
	switch n = resolve(n); {
	case n.Kind != yaml.ScalarNode:
		d.errorf(n, "%s must be a single value", what)
	case isNull(n) && n.Value == "":
		d.errorf(n, "%s has no value", what)
	case isNull(n):
		d.errorf(n, "%s has no value; put %s in quotes if that is its text", what, n.Value)
	default:
		return n.Value, true
	}
	return "", false
}

// items returns the items of a list. Anything else is a list of one.
func items(n *yaml.Node) []*yaml.Node {
	if n = resolve(n); n.Kind == yaml.SequenceNode {
		return n.Content
	}
	return []*yaml.Node{n}
}

type entry struct {
	name       string
	key, value *yaml.Node
}

// entries returns the entries of a mapping, followed by those that << merges in and it does not replace.
func (d *document) entries(n *yaml.Node, what string) (entries []entry) {
	if n = resolve(n); n.Kind != yaml.MappingNode {
		d.errorf(n, "%s must be a mapping, such as {key: value}", what)
		return nil
	}
	var merged []entry
	keys := map[string]*yaml.Node{}
	for pair := range slices.Chunk(n.Content, 2) {
		key, value := pair[0], pair[1]
		if key.Tag == "!!merge" {
			for _, item := range items(value) {
				merged = append(merged, d.entries(item, "what << merges")...)
			}
		} else if name, ok := d.text(key, "a key"); ok && keys[name] != nil {
			d.reportDuplicate(key, keys[name], "the key %s is given twice", name)
		} else if ok {
			keys[name], entries = key, append(entries, entry{name, key, value})
		}
	}
	for _, e := range merged {
		if keys[e.name] == nil {
			keys[e.name], entries = e.key, append(entries, e)
		}
	}
	return entries
}

// fields returns the values of a mapping that may have only the known keys.
func (d *document) fields(n *yaml.Node, what string, known ...string) map[string]*yaml.Node {
	fields := map[string]*yaml.Node{}
	for _, e := range d.entries(n, what) {
		if slices.Contains(known, e.name) {
			fields[e.name] = e.value
		} else {
			d.errorf(e.key, "unknown key %s in %s%s", diag.Quote(e.name), what, choices(e.name, known))
		}
	}
	return fields
}

// choices suggests the nearest of the known names, or else lists them.
func choices(name string, known []string) string {
	const maxListed = 16
	if suggestion := diag.DidYouMean(name, known); suggestion != "" || len(known) == 0 {
		return suggestion
	}
	if len(known) > maxListed {
		known = append(known[:maxListed:maxListed], "…")
	}
	return "; the choices are " + strings.Join(known, ", ")
}

func sortedKeys[V any](m map[string]V) []string { return slices.Sorted(maps.Keys(m)) }
