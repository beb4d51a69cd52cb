package suite

import (
	"bytes"
	"encoding/json"
	"errors"

	"github.com/xacmlc/xacmlc/bench/measure"
	"github.com/xacmlc/xacmlc/bench/workload"
	"github.com/xacmlc/xacmlc/runtime/codec"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

// jsonCategory spells its keys as the request does, which is the fast path of encoding/json.
type jsonCategory []struct {
	Attribute []struct {
		AttributeID string `json:"AttributeId"`
		DataType    string
		Value       any
	}
}

func jsonInAndOut(r *run) error {
	j, err := newJournal(r.ctx, small)
	if err != nil {
		return err
	}
	documents := workload.Map(j.visits, workload.Visit.JSON)
	respond := measure.Contender{Name: "Respond", Requests: len(documents), Decide: func(i int) xacml.Decision {
		return decisionIn(codec.Respond(r.ctx, j.engine, documents[i]))
	}}
	var unreadable error
	unmarshal := measure.Contender{Name: "encoding-json", Requests: len(documents), Yardstick: true, Decide: func(i int) xacml.Decision {
		var document struct {
			Request struct{ AccessSubject, Resource, Action jsonCategory }
		}
		if err := json.Unmarshal(documents[i], &document); err != nil {
			unreadable = err
		}
		return xacml.Indeterminate
	}}
	err = r.race(heat{"json", []measure.Contender{j.compiled[0], respond, unmarshal}})
	r.AtMost("JSON in to JSON out, against encoding/json decoding alone", r.Ratio("json/Respond", "json/encoding-json"), 1)
	return errors.Join(err, unreadable)
}

// decisionIn reads a JSON response without the cost of decoding it.
func decisionIn(response []byte) xacml.Decision {
	switch {
	case bytes.HasPrefix(response, []byte(`{"Response":[{"Decision":"Permit"`)):
		return xacml.Permit
	case bytes.HasPrefix(response, []byte(`{"Response":[{"Decision":"Deny"`)):
		return xacml.Deny
	}
	return xacml.Indeterminate
}
