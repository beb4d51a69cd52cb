package front_test

import (
	"os"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/xacmlc/xacmlc/compiler/internal/front"
	"github.com/xacmlc/xacmlc/internal/config/policyfile"
	"github.com/xacmlc/xacmlc/ir"
)

func TestVersionConstraints(t *testing.T) {
	var versions []string
	for _, version := range []string{"1", "1.2", "1.10", "1.9", "1.2.3", "2.0", "02.1.99999999999999999999"} {
		versions = append(versions, versioned("p", version, permit))
	}
	for constraint, want := range map[string]string{
		``:                      "02.1.99999999999999999999",
		`Version="1"`:           "1",
		`Version="1.02"`:        "1.2",
		`Version="1.*"`:         "1.10",
		`Version="1.*.3"`:       "1.2.3",
		`Version="1.2.+"`:       "1.2.3",
		`Version="*"`:           "1",
		`LatestVersion="1.+"`:   "1.10",
		`LatestVersion="1.2"`:   "1.2",
		`LatestVersion="1.2.*"`: "1.2.3",
		`EarliestVersion="1.*" LatestVersion="2.0"`: "2.0",
		`EarliestVersion="1.*" LatestVersion="1.1"`: "",
		`EarliestVersion="3"`:                       "",
		`Version="1.10.+"`:                          "",
	} {
		documents := append([]string{set("s", "§<PolicyIdReference "+constraint+"> p </PolicyIdReference>")}, versions...)
		if want == "" {
			refused(t, front.Options{}, `no version of policy "p" matches`, documents...)
			continue
		}
		root := clean(t, front.Options{}, documents...).Root
		require.Equal(t, "s", root.ID, "versions that lost are not roots")
		require.Equal(t, want, root.Children[0].(*ir.Policy).Version, constraint)
	}
}

func TestLinkErrors(t *testing.T) {
	var none front.Options
	refused(t, none, `did you mean "common"?`, set("s", "§"+setRef("comon")), set("common", ""))
	refused(t, none, "use <PolicyIdReference>", set("s", "§"+setRef("p")), policy(permit))
	refused(t, none, "is nested", set("s", set("inner", "")+"§"+setRef("inner")))
	refused(t, none, `"b" -> "c" -> "b"`, set("a", setRef("b")), set("b", setRef("c")), set("c", set("d", "§"+setRef("b"))))
	refused(t, none, `"a" -> "a"`, set("a", "§"+setRef("a")))
	refused(t, none, "defined twice", policy(permit), "§"+policy(""))
	refused(t, none, "not a pattern", set("s", `<PolicyIdReference Version="§+.1">p</PolicyIdReference>`), policy(permit))
	refused(t, none, "no XML element", set("s", setRef("broken")), "§")
	refused(t, none, "no XACML policy")
	refused(t, front.Options{Root: "comon"}, `did you mean "common"?`, set("common", ""))
	refused(t, front.Options{Root: "p"}, "both a policy and a policy set", set("p", ""), "§"+policy(""))
	refused(t, front.Options{Root: "s"}, "must be a boolean", set("s", ""), policy(when("§"+admin)))
	refused(t, front.Options{Combine: "deny"}, "deny-overrides", policy(""))
}

func rootIDs(root *ir.Policy) []string {
	if !root.Synthetic {
		return []string{root.ID}
	}
	var ids []string
	for _, child := range root.Children {
		ids = append(ids, child.Head().ID)
	}
	return ids
}

func TestRoots(t *testing.T) {
	documents := []string{set("z", setRef("shared")), set("a", setRef("shared")), set("shared", "")}
	root := clean(t, front.Options{}, documents...).Root
	require.Equal(t, ir.OnlyOneApplicable, root.Algorithm)
	require.Equal(t, []string{"a", "z"}, rootIDs(root))
	require.Same(t, root.Children[0].(*ir.Policy).Children[0], root.Children[1].(*ir.Policy).Children[0])

	require.Equal(t, []string{"z", "a"}, rootIDs(clean(t, front.Options{Combine: "first-applicable"}, documents...).Root))
	require.Equal(t, []string{"shared"}, rootIDs(clean(t, front.Options{Root: "shared"}, documents...).Root))
	for name, want := range map[string]ir.Algorithm{
		"deny-overrides": ir.DenyOverrides,
		expand("XACML:1.0:policy-combining-algorithm:deny-overrides"): ir.LegacyPolicyDenyOverrides,
	} {
		require.Equal(t, want, clean(t, front.Options{Combine: name}, documents...).Root.Algorithm)
	}
	require.Equal(t, ir.DenyUnlessPermit, clean(t, front.Options{Combine: "deny-unless-permit"}, policy("")).Root.Algorithm)

	list := sources(documents...)
	list[0].Role, list[2].Role = policyfile.ReferenceOnly, policyfile.ReferenceOnly
	again := list[2]
	again.Role = policyfile.Root
	program, diagnostics := front.Load(append(list, again), front.Options{})
	require.Empty(t, diagnostics)
	require.Equal(t, []string{"a", "shared"}, rootIDs(program.Root))
}

func TestOnlyTheNewestVersionIsARoot(t *testing.T) {
	program, diagnostics := front.Load(sources(versioned("p", "1.9", ""), versioned("p", "1.10", "")), front.Options{})
	require.Equal(t, "1.10", program.Root.Version)
	require.Len(t, diagnostics, 1)
	require.Equal(t, "superseded", diagnostics[0].Code)
}

func TestAmbrasOwnFiles(t *testing.T) {
	const dir = "../../../../shared/cases/ambra/original/policy"
	if _, err := os.Stat(dir); err != nil {
		t.Skip("the shared cases are not here")
	}
	found, err := policyfile.ReadPaths(dir)
	require.NoError(t, err)
	program, diagnostics := front.Load(found, front.Options{Root: "standard-set"})
	require.NotNil(t, program, diagnostics)
	require.Len(t, program.Root.Children, 13)
}
