package xpath_test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/xacmlc/xacmlc/runtime/impl"
	"github.com/xacmlc/xacmlc/runtime/xacml"
	"github.com/xacmlc/xacmlc/runtime/xpath"
)

func TestALimitNeverSilencesADeny(t *testing.T) {
	nested := func(open, inner, end string) string {
		return strings.Repeat(open, 2000) + inner + strings.Repeat(end, 2000)
	}
	selecting := func(path string) func(*impl.Context) {
		return func(c *impl.Context) {
			xpath.Select(c, &xpath.Selector{Path: resource(path), DataType: xacml.TypeString})
		}
	}
	matching := func(pattern string) func(*impl.Context) {
		return func(c *impl.Context) { impl.RegexpMatch(c, pattern, "a") }
	}
	for name, test := range map[string]struct {
		content   string
		condition func(*impl.Context)
		want      xacml.Decision
	}{
		"deep content":  {nested("<a>", "", "</a>"), selecting("//a"), xacml.Indeterminate},
		"deep path":     {records, selecting(nested("(", "*", ")")), xacml.Indeterminate},
		"long path":     {records, selecting(strings.Repeat("a|", 1<<18) + "*"), xacml.Indeterminate},
		"deep pattern":  {records, matching(nested("(", "a", ")")), xacml.Indeterminate},
		"large pattern": {records, matching("a|((a{999}){999}){999}"), xacml.Indeterminate},
		// The standard defines these failures, and has the algorithm ignore them.
		"bad path":    {records, selecting("("), xacml.Permit},
		"bad pattern": {records, matching("("), xacml.Permit},
	} {
		c := begin(t, holding(xacml.CategoryResource, test.content))
		test.condition(c)
		require.True(t, c.Failed(), name)
		combined := impl.Combiner{Algorithm: impl.PermitUnlessDeny}
		combined.Add(c.Deny(new(impl.Source)))
		assert.Equal(t, test.want, combined.Outcome().Decision(), name)
	}
}
