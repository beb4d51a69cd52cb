package main

import "github.com/spf13/cobra"

func newCheckCommand() *cobra.Command {
	var policies policyFlags
	cmd := &cobra.Command{
		Use:   "check [flags] POLICY...",
		Short: "Report errors and warnings in policies",
		Long: `Check reads, links and type-checks the policies, and reports every error and warning
as file:line:column: message. It prints nothing if there is none.`,
		Example: `  xacmlc check policies
  xacmlc check --strict --root standard-set policies shared/common.xml`,
		RunE: action(func(cmd *cobra.Command, paths []string) error {
			_, err := policies.load(cmd, paths)
			return err
		}),
	}
	policies.register(cmd)
	return cmd
}
