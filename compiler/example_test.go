package compiler_test

import (
	"context"
	"errors"
	"fmt"
	"log"

	"github.com/xacmlc/xacmlc/compiler"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

func Example() {
	program, err := compiler.Load(compiler.Options{}, "testdata")
	if err != nil {
		log.Fatal(err)
	}
	engine, err := program.Interpreter()
	if err != nil {
		log.Fatal(err)
	}
	request := new(xacml.Request).Add(xacml.CategorySubject, "role", xacml.StringValue("editor"))
	result := engine.Evaluate(context.Background(), request)
	fmt.Println(result.Decision, result.RuleID)
	// Output: Permit editors-may
}

func ExampleError() {
	_, err := compiler.LoadSources(compiler.Options{}, compiler.Source{Path: "p.xml", Content: []byte(
		`<Policy xmlns="urn:oasis:names:tc:xacml:3.0:core:schema:wd-17" PolicyId="p" Version="1"
		   RuleCombiningAlgId="urn:oasis:names:tc:xacml:3.0:rule-combining-algorithm:deny-overrides">
		  <Targt/>
		</Policy>`)})
	if invalid, ok := errors.AsType[*compiler.Error](err); ok {
		for _, d := range invalid.Diagnostics {
			fmt.Println(d)
		}
	}
	// Output: p.xml:3:5: unknown element <Targt> in <Policy>; did you mean "Target"?
}
