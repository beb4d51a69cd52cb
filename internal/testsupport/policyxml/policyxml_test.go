package policyxml

import (
	"testing"

	"github.com/stretchr/testify/assert"
)

// A policy left in 3.0 would still load, and the tests of 1.x and 2.0 would pass without testing them.
func TestLegacySpellings(t *testing.T) {
	policy := Policy("p", "first-applicable", Permit("r", Target(Is("resource.a", "b")), When(Apply("and"))))
	for version, parts := range map[int][]string{
		1: {`xacml:1.0:policy"`, "<Subjects><AnySubject/></Subjects><Resources><Resource><ResourceMatch ", "<Condition FunctionId="},
		2: {`xacml:2.0:policy:schema:os"`, "<Target><Resources>", "<ResourceAttributeDesignator AttributeId=", "<Condition><Apply "},
	} {
		for _, part := range parts {
			assert.Contains(t, Legacy(version, policy), part)
		}
	}
}

func TestTextStaysText(t *testing.T) {
	assert.Equal(t, `<a b="&lt;&quot;&#xA;" c="d">&lt;&amp;&#xD;</a>`, With(Element("a", []string{"b", "<\"\n"}, Text("<&\r")), "c", "d"))
}
