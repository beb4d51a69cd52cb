package compiler_test

import (
	"context"
	"fmt"
	"log"

	"github.com/xacmlc/xacmlc/compiler"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

func ExampleProgram_Explainer() {
	program, err := compiler.Load(compiler.Options{}, "testdata/editors.xml")
	if err != nil {
		log.Fatal(err)
	}
	explainer, err := program.Explainer()
	if err != nil {
		log.Fatal(err)
	}
	request := new(xacml.Request).Add(xacml.CategorySubject, "role", xacml.StringValue("reader"))
	fmt.Print(explainer.Explain(context.Background(), request))
	// Output:
	// Deny by policy editors
	//
	// policy editors (deny-unless-permit): Deny (nothing permits, so the algorithm denies)  testdata/editors.xml:1
	// └─ rule editors-may (Permit): NotApplicable  testdata/editors.xml:4
	//    └─ match "editor" in subject.role: false  editors.xml:6
	//       └─ subject.role = "reader"
}
