package function_test

import (
	"fmt"
	"os"
	"os/exec"
	"path"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/xacmlc/xacmlc/compiler/internal/function"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

const program = `package main

import (
	"context"
	"fmt"
	"strings"
	"time"
	_ "time/tzdata"

	"github.com/xacmlc/xacmlc/runtime/impl"
	"github.com/xacmlc/xacmlc/runtime/xacml"
	"github.com/xacmlc/xacmlc/runtime/xpath"
)

var c *impl.Context

func begin(zone string) {
	location, _ := time.LoadLocation(zone)
	env, _ := impl.NewEnv(impl.Needs{}, xacml.WithLocation(location), xacml.WithClock(func() time.Time { return time.Unix(%d, 0) }))
	c = new(impl.Context)
	c.Begin(context.Background(), env, &xacml.Request{Contents: []xacml.Content{{XML: %q}}})
}

func parse(dataType, text string) xacml.Value {
	value, _ := xacml.ParseValue(dataType, text)
	return value
}

func show(result fmt.Stringer) {
	text := result.String()
	if c.Failed() {
		text = %#v[c.TakeFailure().Code()]
	}
	fmt.Printf("%%q\n", text)
}

func braces[T any](bag xacml.Bag[T], wrap func(T) xacml.Value) xacml.Value {
	var texts []string
	for value := range bag.All() {
		texts = append(texts, wrap(value).String())
	}
	return xacml.StringValue("{" + strings.Join(texts, "|") + "}")
}

func main() {
%s}
`

// TestGoMeansWhatEvalDoes writes every call in each way that the table tells the generator to,
// and runs the program.
func TestGoMeansWhatEvalDoes(t *testing.T) {
	if testing.Short() {
		t.Skip("builds a program")
	}
	var body strings.Builder
	var written []call
	for _, c := range loadCalls(t) {
		native := function.Native(c.f.Result.Kind())
		wrap := qualified(native.WrapFunc)
		if native.WrapMethod != "" {
			wrap = qualified(native.Type) + "." + native.WrapMethod
		}
		if c.f.Result.Kind() == xacml.KindCustom {
			wrap = "impl.Identity"
		}
		for _, expression := range c.expressions() {
			shown := fmt.Sprintf("%s(%s)", wrap, expression)
			if c.f.Result.Bag {
				shown = fmt.Sprintf("braces(%s, %s)", expression, wrap)
			}
			fmt.Fprintf(&body, "begin(%q); func() { show(%s) }()\n", c.zone, shown)
			written = append(written, c)
		}
	}
	file := filepath.Join(t.TempDir(), "main.go")
	require.NoError(t, os.WriteFile(file, fmt.Appendf(nil, program, summerNoon.Unix(), orderXML, failures, &body), 0o600))
	output, err := exec.CommandContext(t.Context(), "go", "run", "-gcflags=-N -l", file).CombinedOutput()
	require.NoError(t, err, "%s", output)

	lines := strings.Split(strings.TrimSpace(string(output)), "\n")
	require.Len(t, lines, len(written))
	for i, c := range written {
		assert.Equal(t, strconv.Quote(c.want), lines[i], c.line)
	}
}

func qualified(s function.Symbol) string {
	if s.Package == "" {
		return s.Name
	}
	return path.Base(s.Package) + "." + s.Name
}

func (c call) expressions() []string {
	args := make([]string, len(c.args))
	for i := range args {
		native := function.Native(c.param(i).Kind())
		var values []string
		for _, text := range c.texts(i) {
			value := fmt.Sprintf("parse(%q, %q)", c.param(i).DataType, text)
			if native.Unwrap != "" {
				value += "." + native.Unwrap + "()"
			}
			values = append(values, value)
		}
		if args[i] = strings.Join(values, ", "); c.param(i).Bag {
			args[i] = fmt.Sprintf("xacml.BagOf[%s](%s)", qualified(native.Type), args[i])
		}
	}
	name, context := qualified(c.f.Go.Func), ""
	if c.f.Go.TypeArg {
		name += "[" + qualified(function.Native(c.f.Result.Kind()).Type) + "]"
	}
	if c.f.Go.Context {
		context = "c, "
	}
	all := []string{name + "(" + context + strings.Join(args, ", ") + ")"}
	switch operator, prepare := c.f.Go.Operator, c.f.Prepare; {
	case operator != "" && len(args) == 1:
		all = append(all, operator+args[0])
	case operator != "":
		all = append(all, args[0]+" "+operator+" "+args[1])
	case prepare != nil:
		args[prepare.Arg] = fmt.Sprintf("&%s{Text: %s}", qualified(prepare.GoType), args[prepare.Arg])
		all = append(all, qualified(prepare.GoFunc)+"(c, "+strings.Join(args, ", ")+")")
	}
	return all
}
