package codec_test

import (
	"context"
	"fmt"

	"github.com/xacmlc/xacmlc/runtime/codec"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

// readOnly stands in for a generated engine.
type readOnly struct{}

func (readOnly) Evaluate(_ context.Context, request *xacml.Request) xacml.Result {
	if actions := request.Values(xacml.CategoryAction, xacml.ActionID); len(actions) == 1 && actions[0].Text() == "read" {
		return xacml.Result{Decision: xacml.Permit}
	}
	return xacml.Result{Decision: xacml.Deny}
}

func ExampleRespond() {
	request := `{"Request": {"Action": [
		{"Attribute": [{"AttributeId": "urn:oasis:names:tc:xacml:1.0:action:action-id", "Value": "read"}]},
		{"Attribute": [{"AttributeId": "urn:oasis:names:tc:xacml:1.0:action:action-id", "Value": "write"}]}
	]}}`
	fmt.Printf("%s\n", codec.Respond(context.Background(), readOnly{}, []byte(request)))
	// Output: {"Response":[{"Decision":"Permit"},{"Decision":"Deny"}]}
}

func ExampleDecodeRequest() {
	request, err := codec.DecodeRequest([]byte(`{"Request": {"AccessSubject": {"Attribute": {"AttributeId": "age", "Value": 42}}}}`))
	if err != nil {
		fmt.Println(err)
		return
	}
	fmt.Println(request.Values(xacml.CategorySubject, "age")[0].Integer())
	// Output: 42
}
