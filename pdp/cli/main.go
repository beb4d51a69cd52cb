// Package cli is the xacmld command. Call [Main] to build an xacmld that serves your generated
// engines, and has your functions, finders and databases:
//
//	func main() {
//		cli.Main(cli.Options{
//			Compiled:   []pdp.Package{pdp.Link(authz.Fingerprint, authz.New)},
//			Extensions: []xacml.Option{xacml.WithFunction(isMember), xacml.WithFinder(directory)},
//		})
//	}
package cli

import (
	"context"
	"os"
	"os/signal"
	"syscall"

	"github.com/spf13/cobra"

	"github.com/xacmlc/xacmlc/internal/process/command"
	"github.com/xacmlc/xacmlc/pdp"
	"github.com/xacmlc/xacmlc/runtime/codec"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

// The headings of the help.
const (
	serverGroup     = "server"
	storeGroup      = "store"
	permissionGroup = "permissions"
	factGroup       = "facts"
)

// Options is what a program adds to xacmld serve. The zero value adds nothing.
type Options struct {
	// Extensions holds the options of every engine, at the start and after each reload. Policies may
	// use the functions, data types and algorithms among them. A flag that is given outranks them.
	Extensions []xacml.Option
	// ResourceFinder expands the resource scopes Children and Descendants. It is asked after the
	// resource finders of a configuration.
	ResourceFinder codec.ResourceFinder
	// Classes holds what the class attributes of a PDPConfig.xml may name.
	Classes pdp.Classes
	// Compiled lists generated packages. Policies that match one run its code, and others are interpreted.
	Compiled []pdp.Package
}

// Main runs the command that [os.Args] names, and exits the process, so the caller's deferred calls
// do not run. It handles SIGINT and SIGTERM, and while serving SIGHUP and SIGPIPE.
func Main(options Options) { os.Exit(run(options)) }

func run(options Options) int {
	// Cobra has only this global for keeping the help in our order. It is set here, once the
	// process is ours, so that importing this package changes no other command.
	cobra.EnableCommandSorting = false
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	context.AfterFunc(ctx, stop) // a second signal ends the process at once

	return command.Run(ctx, newRootCommand(options))
}

func newRootCommand(options Options) *cobra.Command {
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
	addGroup(root, serverGroup, "Decisions:", serveCommand(options))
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
