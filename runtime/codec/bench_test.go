package codec_test

import (
	"encoding/json"
	"testing"

	"github.com/xacmlc/xacmlc/internal/testsupport/testpdp"
	"github.com/xacmlc/xacmlc/runtime/codec"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

const typicalJSON = `{"Request":{"Category":[{"CategoryId":"` + xacml.CategorySubject + `","Attribute":[` +
	`{"AttributeId":"` + xacml.SubjectID + `","DataType":"anyURI","Value":"https://example.com/users/17"},` +
	`{"AttributeId":"role","Value":["editor","reviewer"]},{"AttributeId":"clearance","Value":2}]},` +
	`{"CategoryId":"` + xacml.CategoryResource + `","Attribute":[` +
	`{"AttributeId":"` + xacml.ResourceID + `","DataType":"anyURI","Value":"https://example.com/articles/4711"}]},` +
	`{"CategoryId":"` + xacml.CategoryAction + `","Attribute":[{"AttributeId":"` + xacml.ActionID + `","Value":"publish"}]}]}}`

// BenchmarkJSON compares reading a request and writing its response with what encoding/json
// takes for the reading alone.
func BenchmarkJSON(b *testing.B) {
	data := []byte(typicalJSON)
	b.Run("Respond", func(b *testing.B) {
		b.ReportAllocs()
		pdp, ctx := testpdp.Always(xacml.Result{Decision: xacml.Permit}), b.Context()
		for b.Loop() {
			codec.Respond(ctx, pdp, data)
		}
	})
	b.Run("Unmarshal", func(b *testing.B) {
		b.ReportAllocs()
		for b.Loop() {
			var document struct {
				Request struct {
					Category []struct {
						CategoryID string
						Attribute  []struct {
							AttributeID, DataType string
							Value                 json.RawMessage
						}
					}
				}
			}
			if err := json.Unmarshal(data, &document); err != nil {
				b.Fatal(err)
			}
		}
	})
}

func BenchmarkXML(b *testing.B) {
	b.ReportAllocs()
	data := []byte(full3)
	for b.Loop() {
		codec.Respond(b.Context(), permitAll, data)
	}
}
