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
			engine := settingsFilter{interpreter, policies.plan}
			return inputs.answer(cmd, func(out *bufio.Writer, request []byte) error {
				var response []byte
				if inputs.byLine() && wire.Detect(request) != wire.JSON {
					// Whatever a line holds, its answer is one line of JSON.
					response = wire.Refuse(nil, wire.JSON, xacml.NewStatus(xacml.StatusSyntaxError, errNotJSON))
				} else {
					response, _, _ = wire.Respond(cmd.Context(), nil, engine, request, wire.Options{Children: policies.children()})
				}
				_, err := out.Write(append(response, '\n'))
				return err
			})
		}),
	}
	policies.register(cmd, h)
	inputs.registerRequest(cmd)
	inputs.registerEngine(cmd)
	cmd.Flags().BoolVar(&noOptimise, "no-optimise", false, "interpret the policies as they are written")
	return cmd
}

var errNotJSON = errors.New("the line is not a JSON request")
