package compiler_test

import (
	"context"
	"io/fs"
	"os"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/xacmlc/xacmlc/compiler"
	"github.com/xacmlc/xacmlc/compiler/internal/driver"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

// editors returns the sample policy with some of its text replaced.
func editors(t *testing.T, oldNew ...string) compiler.Source {
	t.Helper()
	content, err := os.ReadFile("testdata/editors.xml")
	require.NoError(t, err)
	return compiler.Source{Path: "editors.xml", Content: []byte(strings.NewReplacer(oldNew...).Replace(string(content)))}
}

func TestEveryWayToLoadAgrees(t *testing.T) {
	fromPath, err := compiler.Load(compiler.Options{Strict: true}, "testdata/editors.xml")
	require.NoError(t, err)
	fromFS, err := compiler.LoadFS(compiler.Options{}, os.DirFS("testdata"))
	require.NoError(t, err)
	spare := editors(t, `"editors"`, `"spare"`)
	spare.Role = compiler.ReferenceOnly
	fromMemory, err := compiler.LoadSources(compiler.Options{}, spare, editors(t))
	require.NoError(t, err)

	require.Len(t, fromPath.Fingerprint(), 64)
	require.Equal(t, fromPath.Fingerprint(), fromFS.Fingerprint())
	require.Equal(t, fromPath.Fingerprint(), fromMemory.Fingerprint())
	require.Equal(t, "editors", (*driver.Program)(fromFS).Plain().Root.ID)

	_, err = compiler.Load(compiler.Options{}, "absent")
	require.ErrorIs(t, err, fs.ErrNotExist)
}

func TestWarningsAndStrict(t *testing.T) {
	source := editors(t, "<Target/>", "")
	program, err := compiler.LoadSources(compiler.Options{}, source)
	require.NoError(t, err)
	require.Len(t, program.Warnings(), 1)
	require.Regexp(t, `^editors.xml:1:1: warning: .* \[missing-target\]$`, program.Warnings()[0])

	_, err = compiler.LoadSources(compiler.Options{Strict: true}, source)
	require.ErrorContains(t, err, "editors.xml:1:1: <Policy> has no <Target>")
}

func TestExtensionsServeCheckerAndInterpreter(t *testing.T) {
	const title = "urn:example:title"
	options := compiler.Options{
		DataTypes: []xacml.DataType{{ID: title, Normalize: func(text string) (string, error) { return strings.ToUpper(text), nil }}},
		Functions: []xacml.Function{{
			ID: "urn:example:same", Params: []xacml.Param{{DataType: title}, {DataType: title}}, Result: xacml.Param{DataType: xacml.TypeBoolean},
			Call: func(_ context.Context, args [][]xacml.Value) ([]xacml.Value, error) {
				return []xacml.Value{xacml.BooleanValue(args[0][0].Text() == args[1][0].Text())}, nil
			},
		}},
		Algorithms: []xacml.Algorithm{{
			ID: "urn:example:last",
			Combine: func(_ context.Context, _ []xacml.CombinerParameter, children []xacml.Child) (xacml.Decision, error) {
				return children[len(children)-1].Evaluate(), nil
			},
		}},
	}
	program, err := compiler.LoadSources(options, editors(t, xacml.TypeString, title,
		"urn:oasis:names:tc:xacml:1.0:function:string-equal", "urn:example:same",
		"urn:oasis:names:tc:xacml:3.0:rule-combining-algorithm:deny-unless-permit", "urn:example:last"))
	require.NoError(t, err)
	for _, interpreter := range []func(...xacml.Option) (xacml.PDP, error){program.Interpreter, program.PlainInterpreter} {
		engine, err := interpreter()
		require.NoError(t, err)
		for role, want := range map[string]xacml.Decision{"Editor": xacml.Permit, "reader": xacml.NotApplicable} {
			value, err := xacml.ParseValue(title, role)
			require.NoError(t, err)
			require.Equal(t, want, engine.Evaluate(t.Context(), new(xacml.Request).Add(xacml.CategorySubject, "role", value)).Decision)
		}
	}
}

func TestGenerate(t *testing.T) {
	program, err := compiler.LoadSources(compiler.Options{}, editors(t))
	require.NoError(t, err)
	files, err := program.Generate("authz")
	require.NoError(t, err)
	require.Contains(t, string(files[0].Content), "\npackage authz\n")

	_, err = program.Generate("func")
	require.ErrorContains(t, err, "cannot be the name of a Go package")
}
