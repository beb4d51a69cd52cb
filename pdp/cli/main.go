// Package cli is the xacmld command.
package cli

import (
	"context"
	"os"
	"os/signal"
	"syscall"

	"github.com/spf13/cobra"

	"github.com/xacmlc/xacmlc/internal/process/command"
)

// The headings of the help.
const (
	serverGroup     = "server"
	storeGroup      = "store"
	permissionGroup = "permissions"
	factGroup       = "facts"
)

// Main runs the command line, and exits.
func Main() { os.Exit(run()) }

func run() int {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	context.AfterFunc(ctx, stop) // a second signal ends the process at once

	return command.Run(ctx, newRootCommand())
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
	}
	addStoreFlags(root)
	cobra.EnableCommandSorting = false
	addGroup(root, serverGroup, "Decisions:", serveCommand())
	addGroup(root, storeGroup, "The store:",
		initCommand(), statusCommand(), importCommand(), exportCommand(), backupCommand(), restoreCommand())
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
