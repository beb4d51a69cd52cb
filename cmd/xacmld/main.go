// Command xacmld is the operator's tool: it serves decisions over HTTP, and administers a permission store in a
// SQLite file or in PostgreSQL.
package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"regexp"
	"syscall"

	"github.com/spf13/cobra"

	"github.com/xacmlc/xacmlc/internal/version"
)

const (
	exitFailure = 1
	exitUsage   = 2
)

// The headings of the help.
const (
	serverGroup     = "server"
	storeGroup      = "store"
	permissionGroup = "permissions"
	factGroup       = "facts"
)

func main() { os.Exit(run()) }

func run() int {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	context.AfterFunc(ctx, stop) // a second signal ends the process at once

	cmd, err := newRootCommand().ExecuteContextC(ctx)
	if err == nil {
		return 0
	}
	fmt.Fprintln(os.Stderr, "xacmld:", redact(err.Error()))
	if _, failed := errors.AsType[failure](err); failed {
		return exitFailure
	}
	fmt.Fprintf(os.Stderr, "Run '%s --help' for usage.\n", cmd.CommandPath())
	return exitUsage
}

func newRootCommand() *cobra.Command {
	root := &cobra.Command{
		Use:   "xacmld",
		Short: "Serve XACML decisions and administer a permission store",
		Long: "xacmld serves decisions over HTTP, and administers the permission store that XACML policies read.\n\n" +
			"A store is a SQLite file or a postgres:// URL, named by --store or $" + storeVariable + ".",
		Example: `  xacmld init --store perms.db
  xacmld grant --store perms.db doc:1 articles:edit user:alice
  xacmld is-granted --store perms.db doc:1 articles:edit user:alice`,
		Version:       version.String(),
		SilenceErrors: true,
		SilenceUsage:  true,
	}
	root.PersistentFlags().String(storeFlag, "", "SQLite `file` or postgres:// URL (default $"+storeVariable+")")
	cobra.EnableCommandSorting = false
	addGroup(root, serverGroup, "Decisions:", serveCommand())
	addGroup(root, storeGroup, "The store:",
		initCommand(), statusCommand(), importCommand(), exportCommand(), backupCommand())
	addGroup(root, permissionGroup, "Permissions:", permissionCommands()...)
	addGroup(root, factGroup, "Groups and facts:", append(groupCommands(), factCommands()...)...)
	return root
}

func addGroup(root *cobra.Command, id, title string, commands ...*cobra.Command) {
	root.AddGroup(&cobra.Group{ID: id, Title: title})
	for _, cmd := range commands {
		cmd.GroupID = id
		root.AddCommand(cmd)
	}
}

// failure is an error from a command's work. Any other error is wrong usage.
type failure struct{ error }

func (f failure) Unwrap() error { return f.error }

// usageError is wrong usage that only a command's work can notice.
type usageError struct{ error }

// action makes a cobra RunE whose errors exit with 1, unless they are a usageError.
func action(work func(cmd *cobra.Command, args []string) error) func(*cobra.Command, []string) error {
	return func(cmd *cobra.Command, args []string) error {
		err := work(cmd, args)
		if _, usage := errors.AsType[usageError](err); err == nil || usage {
			return err
		}
		return failure{err}
	}
}

var passwords = regexp.MustCompile(`(://[^:\s]*:)\S*(@)|(password=)\S+`)

// redact hides the password of a URL that was given in the wrong place, and so is quoted in an error.
func redact(message string) string { return passwords.ReplaceAllString(message, "${1}${3}xxxxx${2}") }
