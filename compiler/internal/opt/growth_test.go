package opt_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/xacmlc/xacmlc/compiler/internal/analysis"
	"github.com/xacmlc/xacmlc/compiler/internal/drivertest"
	"github.com/xacmlc/xacmlc/compiler/internal/interp"
	"github.com/xacmlc/xacmlc/compiler/internal/opt"
	x "github.com/xacmlc/xacmlc/internal/testsupport/policyxml"
	"github.com/xacmlc/xacmlc/ir"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

func TestLongListIsNotCopiedIntoEveryRule(t *testing.T) {
	const users, rules = 500, 200
	user := x.One("subject.user", "string")
	var names []string
	for i := range users {
		names = append(names, x.String(fmt.Sprint("user", i)))
	}
	list := x.Apply("string-bag", names...)
	for name, c := range map[string]struct{ variable, condition string }{
		"bag":  {list, x.Apply("string-is-in", user, x.Var("v"))},
		"test": {x.Apply("string-is-in", user, list), x.Var("v")},
	} {
		t.Run(name, func(t *testing.T) {
			var body strings.Builder
			for i := range rules {
				page := x.Is("resource.page", fmt.Sprint(i))
				body.WriteString(x.Permit(fmt.Sprint("r", i), x.Target(page), x.When(c.condition)))
			}
			text := x.Policy("p", "deny-overrides", x.Let("v", c.variable), body.String())
			program := opt.Run(drivertest.Load(t, text).Plain())

			held := 0
			ir.Walk(program.Root, ir.Visitor{Expr: func(e ir.Expr) {
				values, _ := analysis.ConstantValues(e)
				held += len(values)
			}})
			require.Less(t, held, users*rules/5)

			engine, err := interp.New(program)
			require.NoError(t, err)
			for _, page := range []string{"0", fmt.Sprint(rules - 1)} {
				for who, want := range map[string]xacml.Decision{"user499": xacml.Permit, "user500": xacml.NotApplicable} {
					request := &xacml.Request{Attributes: []xacml.Attribute{
						{Category: xacml.CategorySubject, ID: "user", Values: []xacml.Value{xacml.StringValue(who)}},
						{Category: xacml.CategoryResource, ID: "page", Values: []xacml.Value{xacml.StringValue(page)}},
					}}
					require.Equal(t, want, engine.Evaluate(t.Context(), request).Decision, "%s on page %s", who, page)
				}
			}
		})
	}
}
