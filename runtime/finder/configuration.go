package finder

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/xacmlc/xacmlc/internal/text/diag"
	"github.com/xacmlc/xacmlc/internal/text/xmltree"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

const (
	maxKeyBytes = 512
	// maxReferenceDepth and maxExpandedBytes bound the expansion of ${key}, over all values.
	maxReferenceDepth = 100
	maxExpandedBytes  = 64 << 20

	impliedKey = "ambra.permissions.impliedPermissions"
)

// Configuration is an immutable set of settings, and the finder of each environment attribute
// whose id is one of their keys. The zero Configuration has none.
//
// An engine asks a finder only for what the request lacks. The PDPs of package pdp therefore drop
// a request's own values for these attributes; do likewise before a bare engine if you do not
// trust whoever writes its requests.
type Configuration struct {
	values  map[string][]string
	implied map[string][]string
}

// NewConfiguration returns the settings that the properties give.
func NewConfiguration(properties map[string]string) (*Configuration, error) {
	c := &Configuration{values: map[string][]string{}}
	return c.override(properties)
}

// ParseConfiguration reads a file in the style of ambra.xml, in any encoding. The path is for
// errors. Each of the properties replaces the file's values for its key.
//
// A key is the names of the elements below the root, joined by dots; a root named ambra counts
// too. An attribute's key is "a.b[@name]". A repeated element gives several values. In a value,
// ${key} stands for the first value of that key, and stays as it is if there is none.
func ParseConfiguration(path string, data []byte, properties map[string]string) (*Configuration, error) {
	root, err := xmltree.Parse(path, data)
	if err != nil {
		return nil, err
	}
	top := root.Children
	if root.Name == "ambra" && !slices.ContainsFunc(top, func(e *xmltree.Element) bool { return e.Name == root.Name }) {
		top = []*xmltree.Element{root}
	}
	c := &Configuration{values: map[string][]string{}, implied: map[string][]string{}}
	if err := c.add("", top); err != nil {
		return nil, err
	}
	if c, err = c.override(properties); err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return c, nil
}

func (c *Configuration) add(prefix string, elements []*xmltree.Element) error {
	for _, e := range elements {
		key := prefix + e.Name
		if len(key) > maxKeyBytes {
			return xmltree.Errorf(e.Pos, "the key is longer than the limit of %d bytes", maxKeyBytes)
		}
		if e.Text != "" || len(e.Children) == 0 && len(e.Attributes) == 0 {
			c.values[key] = append(c.values[key], e.Text)
		}
		for _, attribute := range e.Attributes {
			key := key + "[@" + attribute.Name + "]"
			c.values[key] = append(c.values[key], attribute.Value)
		}
		if key == impliedKey {
			if err := c.addImplied(e); err != nil {
				return err
			}
		}
		if err := c.add(key+".", e.Children); err != nil {
			return err
		}
	}
	return nil
}

// addImplied is strict, since an implication that is lost also loses the revokes that follow it.
func (c *Configuration) addImplied(list *xmltree.Element) error {
	for _, permission := range list.Children {
		from, err := uriOf(permission, "permission")
		if err != nil {
			return err
		}
		for _, implies := range permission.Children {
			to, err := uriOf(implies, "implies")
			if err != nil {
				return err
			}
			if len(implies.Children) > 0 {
				return xmltree.Errorf(implies.Children[0].Pos, "<implies> holds no elements")
			}
			c.implied[from] = append(c.implied[from], to)
		}
	}
	return nil
}

func uriOf(e *xmltree.Element, name string) (string, error) {
	switch uri, _ := e.Attribute("uri"); {
	case e.Name != name:
		return "", xmltree.Errorf(e.Pos, "unknown element <%s> among the implied permissions; expected <%s>", e.Name, name)
	case uri == "" || e.Text != "":
		return "", xmltree.Errorf(e.Pos, `<%s> needs a uri="…" and holds no text`, name)
	case strings.Contains(uri, "${"):
		return "", xmltree.Errorf(e.Pos, "${key} is not expanded in the name of a permission")
	default:
		return uri, nil
	}
}

func (c *Configuration) override(properties map[string]string) (*Configuration, error) {
	for key, value := range properties {
		c.values[key] = []string{value}
	}
	x := expander{values: c.values, done: map[string]bool{}}
	for _, key := range slices.Sorted(maps.Keys(c.values)) {
		if err := x.expandKey(key); err != nil {
			return nil, err
		}
	}
	return c, nil
}

// expander replaces ${key} in place, once for each key.
type expander struct {
	values map[string][]string
	done   map[string]bool
	path   []string
	bytes  int
}

func (x *expander) expandKey(key string) (err error) {
	switch {
	case x.done[key]:
		return nil
	case slices.Contains(x.path, key):
		return fmt.Errorf("settings refer to each other in a cycle: %s", diag.Quote(strings.Join(append(x.path, key), " -> ")))
	case len(x.path) == maxReferenceDepth:
		return fmt.Errorf("the references from %s nest deeper than the limit of %d", diag.Quote(x.path[0]), maxReferenceDepth)
	}
	x.path = append(x.path, key)
	for i, value := range x.values[key] {
		if x.values[key][i], err = x.expand(value); err != nil {
			return err
		}
	}
	x.path, x.done[key] = x.path[:len(x.path)-1], true
	return nil
}

func (x *expander) expand(text string) (string, error) {
	var out strings.Builder
	for {
		before, rest, _ := strings.Cut(text, "${")
		key, after, closed := strings.Cut(rest, "}")
		if !closed {
			return out.String() + text, nil
		}
		replacement := "${" + key + "}"
		if values := x.values[key]; len(values) > 0 {
			if err := x.expandKey(key); err != nil {
				return "", err
			}
			replacement = values[0]
		}
		if x.bytes += len(replacement); x.bytes > maxExpandedBytes {
			return "", fmt.Errorf("the references from %s expand past the limit of %d MiB", diag.Quote(x.path[0]), maxExpandedBytes>>20)
		}
		out.WriteString(before)
		out.WriteString(replacement)
		text = after
	}
}

// Values returns a copy of a key's values, or nil if it is not set.
func (c *Configuration) Values(key string) []string { return slices.Clone(c.values[key]) }

// ImpliedPermissions returns what each permission implies directly, according to the <permission>
// and <implies> elements under the key ambra.permissions.impliedPermissions.
func (c *Configuration) ImpliedPermissions() map[string][]string {
	implied := make(map[string][]string, len(c.implied))
	for permission, others := range c.implied {
		implied[permission] = slices.Clone(others)
	}
	return implied
}

// FindAttribute implements [xacml.AttributeFinder]. It answers whatever issuer the policy names.
func (c *Configuration) FindAttribute(_ context.Context, name xacml.AttributeName, _ *xacml.Request) ([]xacml.Value, error) {
	if name.Category != xacml.CategoryEnvironment {
		return nil, nil
	}
	return parse(name, c.values[name.ID])
}
