//go:build unix

package cli

import (
	"database/sql"
	"net/http"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/xacmlc/xacmlc/internal/testsupport/configxml"
	x "github.com/xacmlc/xacmlc/internal/testsupport/policyxml"
	"github.com/xacmlc/xacmlc/internal/testsupport/testfile"
	"github.com/xacmlc/xacmlc/runtime/impl"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

func TestServeWithOptions(t *testing.T) {
	onlyTeam := func(team string) string {
		teams := x.Apply(impl.AmbraPrefix+"query:sql", x.String("accounts"), x.String("select team from members where person = ?"), x.One("subject.user", "string"))
		return x.Policy("p", "deny-unless-permit", x.Permit("member", x.When(
			x.Apply("any-of", x.Function("urn:example:is-team"), x.Value("urn:example:team", team), teams))))
	}
	folder := testfile.Write(t, t.TempDir(), "p.xml", onlyTeam("red"), "PDPConfig.xml", `<config defaultFunctionFactory="f">`+configxml.PDP("site",
		`<attributeFinderModule class="com.example.User"><string>bob</string></attributeFinderModule>`,
		`<resourceFinderModule class="com.example.Pages"><string>one</string><string>two</string></resourceFinderModule>`,
		configxml.Policies(configxml.Resources, "p.xml"))+
		`<functionFactory name="f"><general><function class="urn:example:is-team"/></general></functionFactory></config>`)
	accounts := filepath.Join(folder, "accounts.db")
	db, err := sql.Open("sqlite", accounts)
	require.NoError(t, err)
	_, err = db.ExecContext(t.Context(), `create table members (person, team); insert into members values ('ann', 'RED'), ('bob', 'BLUE')`)
	require.NoError(t, err)
	require.NoError(t, db.Close())
	permitsInScope := func(p *process) int {
		return strings.Count(p.call(http.MethodPost, "/pdp", "", `{"Request":{"Resource":{"Attribute":[{"AttributeId":"`+xacml.ResourceID+`","Value":"book"},`+
			`{"AttributeId":"urn:oasis:names:tc:xacml:2.0:resource:scope","Value":"Children"}]}}}`), `"Permit"`)
	}

	p := serve(t, accountsVariable+"="+accounts, "--watch", "0", filepath.Join(folder, "p.xml"))
	assert.Equal(t, "Permit", p.decide())
	assert.Equal(t, 2, permitsInScope(p))
	testfile.Write(t, folder, "p.xml", onlyTeam("blue"))
	p.signal(syscall.SIGHUP)
	p.awaitDecision("Deny")
	p.stop()

	p = serve(t, accountsVariable+"="+accounts, "--config", filepath.Join(folder, "PDPConfig.xml"))
	assert.Equal(t, "Permit", p.decide(), "the configuration's finder comes first")
	assert.Equal(t, 3, permitsInScope(p), "and so does its resource finder")
	p.stop()
}
