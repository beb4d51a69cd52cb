// Package pdpflags holds the flags that both commands share: those that say which policies
// to load and how, and those that say how engines decide.
//
//	xacmlc check --config PDPConfig.xml --pdp standard -D app.mode=open
//	xacmld serve --timezone Europe/Berlin --strict-attributes policies
package pdpflags

import (
	"errors"
	"fmt"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"github.com/xacmlc/xacmlc/internal/config/language"
	"github.com/xacmlc/xacmlc/internal/config/pdpconfig"
)

// Flags is what the flags say. It is complete once the command's arguments have been checked.
type Flags struct {
	Root, Combine string
	Strict        bool

	Config, PDP, Settings string
	Properties            map[string]string
}

// Register adds the flags to a command whose arguments are POLICY..., and checks those.
func (f *Flags) Register(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.StringVar(&f.Root, "root", "", "`ID` of the root policy or policy set (default: those that nothing refers to)")
	flags.StringVar(&f.Combine, "combine", "", "`ALGORITHM` that combines the roots (default only-one-applicable)")
	flags.BoolVar(&f.Strict, "strict", false, "treat warnings about the policies as errors")
	_ = cmd.RegisterFlagCompletionFunc("root", cobra.NoFileCompletions)
	_ = cmd.RegisterFlagCompletionFunc("combine", cobra.FixedCompletions(language.AlgorithmNames(), cobra.ShellCompDirectiveNoFileComp))
	cmd.ValidArgsFunction = cobra.FixedCompletions([]string{"xml", "xacml"}, cobra.ShellCompDirectiveFilterFileExt)
	flags.StringVar(&f.Config, "config", "", "PDPConfig.xml `FILE` that names the policies, in place of POLICY... (default $"+pdpconfig.PathVariable+")")
	flags.StringVar(&f.PDP, "pdp", "", "`NAME` of the PDP in the configuration (default: its defaultPDP)")
	flags.StringVar(&f.Settings, "settings", "", "ambra.xml-style `FILE` of settings and implied permissions")
	definitions := flags.StringArrayP("define", "D", nil, "set a property, `NAME=VALUE`, over those of --settings; may be repeated")
	cmd.Args = func(_ *cobra.Command, paths []string) error {
		f.Properties = map[string]string{}
		for _, definition := range *definitions {
			name, value, ok := strings.Cut(definition, "=")
			if name = strings.TrimSpace(name); !ok || name == "" {
				return fmt.Errorf("-D takes NAME=VALUE, not %q", definition)
			}
			f.Properties[name] = value
		}
		for _, name := range []string{"config", "pdp", "settings"} {
			// An unset shell variable must not fall back to other policies.
			if flag := flags.Lookup(name); flag.Changed && flag.Value.String() == "" {
				return fmt.Errorf("--%s is empty", name)
			}
		}
		return f.check(paths)
	}
}

func (f *Flags) check(paths []string) error {
	switch named := f.Config != "" || pdpconfig.PathIn(f.Properties) != ""; {
	case len(paths) > 0 && named:
		return errors.New("give either POLICY... or a PDP configuration, not both")
	case len(paths) > 0 && f.PDP != "":
		return errors.New("--pdp needs --config in place of POLICY")
	case len(paths) == 0 && !named && f.Settings == "" && os.Getenv(pdpconfig.PathVariable) == "":
		return errors.New("name at least one policy file or folder, or give --config")
	}
	return nil
}
