package cli

import (
	"bufio"
	"context"
	"encoding/json"
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/xacmlc/xacmlc/compiler/internal/tools/explain"
	"github.com/xacmlc/xacmlc/internal/process/command"
	"github.com/xacmlc/xacmlc/internal/text/diag"
	"github.com/xacmlc/xacmlc/internal/text/wire"
)

func newExplainCommand(h *host) *cobra.Command {
	var (
		policies policyFlags
		inputs   decisionFlags
		view     explain.View
		asJSON   bool
	)
	cmd := &cobra.Command{
		Use:   "explain --request FILE|- [flags] POLICY...",
		Short: "Show why a request gets its decision",
		Long: `Explain decides a request and prints the path to the decision as a tree: the values that
each match and condition saw, the attributes that were missing, the triples behind each
store function, and the rules that nearly applied. What did not matter is folded away.

It reads requests as eval does, and explains each decision of a multiple request or a
*.jsonl file. The exit status is 0 whatever the decisions.`,
		Example: `  xacmlc explain --request request.json policies
  xacmlc explain --request request.xml --data permissions.nq --all policies
  xacmlc explain --request requests.jsonl --json policies | jq .rule`,
		RunE: command.Action(func(cmd *cobra.Command, paths []string) error {
			program, err := policies.load(cmd, paths)
			if err != nil {
				return err
			}
			options, err := inputs.engineOptions(cmd, &policies, program)
			if err != nil {
				return err
			}
			explainer, err := explain.New(program, options...)
			if err != nil {
				return err
			}
			explainer.Screen, explainer.Children = policies.plan.Screen, policies.children()
			w := explanationWriter{asJSON: asJSON, colour: colourful(cmd.OutOrStdout())}
			return inputs.answer(cmd, func(out *bufio.Writer, request []byte) error {
				if w.out = out; inputs.byLine() {
					w.request++
				}
				return w.explain(cmd.Context(), explainer, request, view)
			})
		}),
	}
	policies.register(cmd, h)
	inputs.registerRequest(cmd)
	inputs.registerEngine(cmd)
	cmd.Flags().BoolVar(&view.All, "all", false, "fold nothing away")
	cmd.Flags().BoolVar(&asJSON, "json", false, "print a line of JSON for each decision")
	return cmd
}

type explanationWriter struct {
	out            *bufio.Writer
	asJSON, colour bool
	// request counts the requests of a JSON Lines file, and stays 0 for any other.
	request int
	started bool
}

func (w *explanationWriter) explain(ctx context.Context, explainer *explain.Explainer, request []byte, view explain.View) (err error) {
	if w.request > 0 && wire.Detect(request) != wire.JSON {
		return w.write(explain.Part{Explanation: explain.Unreadable(errNotJSON)})
	}
	explainer.Document(ctx, request, view, func(part explain.Part) {
		if err == nil {
			err = w.write(part)
		}
	})
	return err
}

func (w *explanationWriter) write(part explain.Part) error {
	if w.asJSON {
		encoder := json.NewEncoder(w.out)
		encoder.SetEscapeHTML(false)
		return encoder.Encode(struct {
			Request int `json:"request,omitempty"`
			explain.Part
		}{w.request, part})
	}
	var heading []string
	if w.request > 0 {
		heading = append(heading, fmt.Sprintf("request %d", w.request))
	}
	if title := part.Title(); title != "" {
		heading = append(heading, title)
	}
	if w.started {
		fmt.Fprintln(w.out)
	}
	if w.started = true; heading != nil {
		fmt.Fprintf(w.out, "# %s\n", diag.Escape(strings.Join(heading, ", ")))
	}
	_, err := w.out.WriteString(part.Text(w.colour))
	return err
}
