package gen

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/xacmlc/xacmlc/runtime/xacml"
)

func TestFieldNames(t *testing.T) {
	name := func(category, id, dataType, issuer string) xacml.AttributeName {
		return xacml.AttributeName{Category: category, ID: id, DataType: dataType, Issuer: issuer}
	}
	const subject, resource, text = xacml.CategorySubject, xacml.CategoryResource, xacml.TypeString
	want := map[xacml.AttributeName]string{
		name(subject, xacml.SubjectID, text, ""):                               "SubjectIDString",
		name(subject, xacml.SubjectID, xacml.TypeAnyURI, ""):                   "SubjectIDAnyURI",
		name(resource, xacml.ResourceID, text, ""):                             "ResourceID",
		name(subject, "org.example.account-state", xacml.TypeInteger, ""):      "SubjectAccountState",
		name(subject, "role", text, ""):                                        "SubjectRole",
		name(subject, "role", text, "urn:example:hr"):                          "SubjectRoleFromHr",
		name(resource, "urn:example:owner:id", text, ""):                       "ResourceOwnerID",
		name(resource, "urn:a:kind", text, ""):                                 "ResourceURNAKind",
		name(resource, "urn:b:kind", text, ""):                                 "ResourceURNBKind",
		name(xacml.CategoryEnvironment, xacml.CurrentTime, xacml.TypeTime, ""): "EnvironmentCurrentTime",
		name("urn:example:device", "名前", text, ""):                             "Device名前",
		name("分類", "名前", text, ""):                                             "Attribute分類名前",
	}
	var attributes []xacml.AttributeName
	for attribute := range want {
		attributes = append(attributes, attribute)
	}
	for i, got := range fieldNames(attributes) {
		require.Equal(t, want[attributes[i]], got)
	}

	// Names that differ only in punctuation keep their fields whatever their order.
	alike := []xacml.AttributeName{name(subject, "a-b", text, ""), name(subject, "a_b", text, "")}
	names := fieldNames(alike)
	require.NotEqual(t, names[0], names[1])
	require.NotContains(t, names, "SubjectAB")
	slices.Reverse(alike)
	require.Equal(t, []string{names[1], names[0]}, fieldNames(alike))
}
