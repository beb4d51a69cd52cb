// Package policytest writes the small policies and configurations that tests of loading need.
package policytest

import (
	"bytes"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/xacmlc/xacmlc/runtime/xacml"
)

// The built-in classes.
const (
	Resources          = "org.topazproject.ambra.xacml.finder.ResourcePolicyModule"
	ResourceReferences = "org.topazproject.ambra.xacml.finder.ResourceReferencePolicyModule"
	URLs               = "org.topazproject.ambra.xacml.finder.URLPolicyModule"
	URLReferences      = "org.topazproject.ambra.xacml.finder.URLReferencePolicyModule"
	Clock              = "com.sun.xacml.finder.impl.CurrentEnvModule"
	Settings           = "org.topazproject.ambra.xacml.finder.ConfigurationAttributeFinderModule"
	Caller             = "org.topazproject.ambra.xacml.ServletActionContextAttributeFinderModule"
)

const namespace = `xmlns="urn:oasis:names:tc:xacml:3.0:core:schema:wd-17"`

// Policy returns a policy with one rule, which has the effect if all the matches hold.
func Policy(id, effect string, matches ...string) string {
	target := ""
	if len(matches) > 0 {
		target = "<AnyOf><AllOf>" + strings.Join(matches, "") + "</AllOf></AnyOf>"
	}
	return fmt.Sprintf(`<Policy %s PolicyId=%q Version="1" RuleCombiningAlgId="urn:oasis:names:tc:xacml:3.0:rule-combining-algorithm:deny-overrides">
<Target>%s</Target>
<Rule RuleId="rule" Effect=%q/>
</Policy>`, namespace, id, target, effect)
}

// Match returns a test of a string attribute.
func Match(category, id, value string) string {
	return fmt.Sprintf(`<Match MatchId="urn:oasis:names:tc:xacml:1.0:function:string-equal"><AttributeValue DataType=%[1]q>%s</AttributeValue>`+
		`<AttributeDesignator Category=%q AttributeId=%q DataType=%[1]q MustBePresent="false"/></Match>`, xacml.TypeString, value, category, id)
}

// Set returns a deny-overrides policy set that refers to policies.
func Set(id string, policies ...string) string {
	return fmt.Sprintf(`<PolicySet %s PolicySetId=%q Version="1" PolicyCombiningAlgId="urn:oasis:names:tc:xacml:3.0:policy-combining-algorithm:deny-overrides">
<Target/><PolicyIdReference>%s</PolicyIdReference></PolicySet>`, namespace, id, strings.Join(policies, "</PolicyIdReference><PolicyIdReference>"))
}

// Config returns a configuration whose one PDP has the modules, each on a line of its own from line 2.
func Config(modules ...string) string { return "<config>" + PDP("only", modules...) + "</config>" }

// PDP returns a <pdp> element.
func PDP(name string, modules ...string) string {
	return fmt.Sprintf("<pdp name=%q>\n%s\n</pdp>", name, strings.Join(modules, "\n"))
}

// Policies returns a policy finder module with a list.
func Policies(class string, locations ...string) string {
	return fmt.Sprintf("<policyFinderModule class=%q><list><string>%s</string></list></policyFinderModule>", class, strings.Join(locations, "</string><string>"))
}

// Finder returns an attribute finder module.
func Finder(class string) string { return fmt.Sprintf("<attributeFinderModule class=%q/>", class) }

// Write writes files, given as names and contents in turn, below a folder, and returns the folder.
func Write(t testing.TB, folder string, files ...string) string {
	t.Helper()
	for i := 0; i < len(files); i += 2 {
		path := filepath.Join(folder, files[i])
		require.NoError(t, os.MkdirAll(filepath.Dir(path), 0o777))
		require.NoError(t, os.WriteFile(path, []byte(files[i+1]), 0o666))
	}
	return folder
}

// Log is a buffer that may be read while it is written.
type Log struct {
	mu   sync.Mutex
	text bytes.Buffer
}

func (l *Log) Write(p []byte) (int, error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.text.Write(p)
}

func (l *Log) String() string {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.text.String()
}
