package gen_test

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/xacmlc/xacmlc/compiler/internal/gentest"
	x "github.com/xacmlc/xacmlc/internal/testsupport/policyxml"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

// obliging returns a policy of XACML 2.0 whose obligation assigns the content.
func obliging(i int, dataType, content string) string {
	value := x.Element("AttributeValue", []string{"DataType", dataType}, content)
	return x.Legacy(2, x.Policy(fmt.Sprint("p", i), "first-applicable", x.Permit("r"), x.Obligation("o", xacml.Permit, value)))
}

func TestObligationsKeepTheirXML(t *testing.T) {
	const element = `<m:a xmlns:m="urn:m"/>`
	require.NotEqual(t, load(t, obliging(0, xacml.TypeString, element)).Fingerprint, load(t, obliging(0, xacml.TypeString, x.Text(element))).Fingerprint)
	module, want := gentest.New(t), ""
	// The children of the larger set are rows.
	for _, count := range []int{3, 40} {
		module.Generate(fmt.Sprint("of", count), load(t, x.Set("s", "deny-overrides", all(count, func(i int) string {
			dataType, isXML, content := []string{xacml.TypeString, xacml.TypeInteger, xacml.TypeString}[i%3], i%3 < 2, element
			if want += fmt.Sprintln(dataType, isXML, content); !isXML {
				content = x.Text(content)
			}
			return obliging(i, dataType, content)
		}))))
	}
	module.Write("main.go", `package main

import (
	"context"
	"fmt"

	"github.com/xacmlc/xacmlc/runtime/xacml"
	"github.com/xacmlc/xacmlc/compiler/scratch/of3"
	"github.com/xacmlc/xacmlc/compiler/scratch/of40"
)

func show(pdp xacml.PDP, err error) {
	if err != nil {
		panic(err)
	}
	for _, duty := range pdp.Evaluate(context.Background(), new(xacml.Request)).Obligations() {
		value := duty.Assignments[0].Value
		fmt.Println(value.DataType(), value.IsXML(), value.Text())
	}
}

func main() {
	show(of3.New())
	show(of40.New())
}
`)
	require.Equal(t, want, module.Go("run", "."))
	module.Go("vet", "./...")
}
