package workload

import (
	"bytes"
	"os"
	"path/filepath"

	"github.com/xacmlc/xacmlc/runtime/codec"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

// Conference is the policy of the CONTINUE conference manager, which is not ours to ship.
type Conference struct {
	policy   string
	requests []*xacml.Request
}

// ReadConference reads the policy and its recorded requests.
func ReadConference(folder string) (*Conference, error) {
	policy, err := os.ReadFile(filepath.Join(folder, "policies", "policy.xml"))
	if err != nil {
		return nil, err
	}
	lines, err := os.ReadFile(filepath.Join(folder, "all.request.jsonl"))
	if err != nil {
		return nil, err
	}
	w := &Conference{policy: string(policy)}
	for line := range bytes.Lines(lines) {
		request, err := codec.DecodeRequest(line)
		if err != nil {
			return nil, err
		}
		w.requests = append(w.requests, request)
	}
	return w, nil
}

// Name implements [Workload].
func (w *Conference) Name() string { return "conference" }

// Policy implements [Standalone].
func (w *Conference) Policy() string { return w.policy }

// Requests implements [Workload].
func (w *Conference) Requests() []*xacml.Request { return w.requests }
