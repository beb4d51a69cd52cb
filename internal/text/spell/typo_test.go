package spell_test

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/xacmlc/xacmlc/internal/text/spell"
)

func TestIsTypo(t *testing.T) {
	for pair, want := range map[[2]string]bool{
		{"role", "rloe"}: true, {"role", "roles"}: true, {"department", "departnent"}: true,
		{"role", "role"}: false, {"role", "rule"}: false, {"age", "ag"}: false, {"level1", "level2"}: false, {"sectionA", "sectionB"}: false,
	} {
		assert.Equal(t, want, spell.IsTypo(pair[0], pair[1]), pair)
		assert.Equal(t, want, spell.IsTypo(pair[1], pair[0]), pair)
	}
}

func TestCorrect(t *testing.T) {
	var actions, resources spell.Dictionary
	actions.Add("read")
	resources.Add("Doc:1")
	for name, want := range map[string]string{"raed": "read", "READ": "read", "dco:1": "Doc:1", "read": "", "doc:2": "", "write": ""} {
		assert.Equal(t, want, spell.Correct(name, &actions, &resources), name)
	}
}
