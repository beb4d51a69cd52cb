package cli

import (
	"bufio"
	"errors"

	"github.com/spf13/cobra"

	"github.com/xacmlc/xacmlc/internal/process/command"
	"github.com/xacmlc/xacmlc/internal/text/wire"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

func newEvalCommand(h *host) *cobra.Command {
	var (
		policies   policyFlags
		inputs     decisionFlags
		noOptimise bool
	)
	cmd := &cobra.Command{
		Use:   "eval --request FILE|- [flags] POLICY...",
		Short: "Decide a request",
		Long: `Eval decides a request with the interpreter, and prints the response in the request's
format and version: XML of any XACML version, or the JSON Profile. A file named *.jsonl
holds a request on each line, and gets a response on each line.

The exit status is 0 whenever a response is printed, whatever the decision. A request
that cannot be read gets an Indeterminate that says why.`,
		Example: `  xacmlc eval --request request.xml policies
  xacmlc eval --request requests.jsonl --data permissions.nq policies
  cat request.json | xacmlc eval --request - policies`,
		RunE: command.Action(func(cmd *cobra.Command, paths []string) error {
			program, err := policies.load(cmd, paths)
			if err != nil {
				return err
			}
			options, err := inputs.engineOptions(cmd, &policies, program)
			if err != nil {
				return err
			}
			interpreter, err := program.Interpreter(!noOptimise, options...)
			if err != nil {
				return err
			}
			engine, out := settingsFilter{interpreter, policies.plan}, bufio.NewWriter(cmd.OutOrStdout())
			for request, err := range inputs.requests(cmd) {
				if err != nil {
					_ = out.Flush()
					return err
				}
				var response []byte
				if inputs.byLine() && wire.Detect(request) != wire.JSON {
					// Whatever a line holds, its answer is one line of JSON.
					response = wire.Refuse(nil, wire.JSON, xacml.NewStatus(xacml.StatusSyntaxError, errNotJSON))
				} else {
					response, _, _ = wire.Respond(cmd.Context(), nil, engine, request, wire.Options{Children: policies.children()})
				}
				if _, err := out.Write(append(response, '\n')); err != nil {
					return err
				}
			}
			return out.Flush()
		}),
	}
	policies.register(cmd, h)
	inputs.registerRequest(cmd)
	inputs.registerEngine(cmd)
	cmd.Flags().BoolVar(&noOptimise, "no-optimise", false, "interpret the policies as they are written")
	return cmd
}

var errNotJSON = errors.New("the line is not a JSON request")
