package cli

import (
	"context"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/xacmlc/xacmlc/internal/text/shorthand"
	"github.com/xacmlc/xacmlc/permstore"
)

func permissionCommands() []*cobra.Command {
	const link = "articles:edit articles:read"
	return []*cobra.Command{
		entryCommand("grant", "Grant a permission on a resource", (*permstore.Batch).Grant, inFull),
		entryCommand("cancel-grants", "Take back grants", (*permstore.Batch).CancelGrants, bothSpellings),
		listEntriesCommand("list-grants", "granted", (*permstore.Store).ListGrants),
		checkCommand("is-granted", "grant", (*permstore.View).ProveGranted),

		entryCommand("revoke", "Bar subjects from a permission on a resource; grants stay", (*permstore.Batch).Revoke, inFull),
		entryCommand("cancel-revokes", "Take back revokes", (*permstore.Batch).CancelRevokes, bothSpellings),
		listEntriesCommand("list-revokes", "revoked", (*permstore.Store).ListRevokes),
		checkCommand("is-revoked", "revoke", (*permstore.View).ProveRevoked),

		linkCommand("imply-permissions PERMISSION IMPLIED...", "Make a permission imply others",
			link, (*permstore.Batch).ImplyPermissions, inFull),
		linkCommand("cancel-imply-permissions PERMISSION IMPLIED...", "Take back implications",
			link, (*permstore.Batch).CancelImplyPermissions, bothSpellings),
		listLinksCommand("list-implied-permissions PERMISSION", "List the permissions that one implies",
			"articles:edit", (*permstore.Store).ListImpliedPermissions),

		linkCommand("propagate-permissions RESOURCE TARGET...", "Make a resource's grants and revokes hold on others",
			"doc:1 doc:1/figure", (*permstore.Batch).PropagatePermissions, inFull),
		linkCommand("cancel-propagate-permissions RESOURCE TARGET...", "Take back propagations",
			"doc:1 doc:1/figure", (*permstore.Batch).CancelPropagatePermissions, bothSpellings),
		listLinksCommand("list-permission-propagations RESOURCE", "List the resources that one propagates to",
			"doc:1", (*permstore.Store).ListPermissionPropagations),
	}
}

func groupCommands() []*cobra.Command {
	const example = "group:editors user:alice"
	return []*cobra.Command{
		linkCommand("add-members GROUP MEMBER...", "Add users or groups to a group", example, (*permstore.Batch).AddMembers, inFull),
		linkCommand("remove-members GROUP MEMBER...", "Remove members from a group", example, (*permstore.Batch).RemoveMembers, bothSpellings),
		listLinksCommand("list-members GROUP", "List the members of a group", "group:editors", (*permstore.Store).ListMembers),
		listLinksCommand("list-groups SUBJECT", "List the groups of a subject", "user:alice", (*permstore.Store).ListGroups),
	}
}

// newCommand makes a command whose usage line says how many arguments it takes.
func newCommand(use, short, exampleArgs string, run func(*cobra.Command, []string) error) *cobra.Command {
	return &cobra.Command{
		Use:               use,
		Short:             short,
		Example:           fmt.Sprintf("  xacmld %s --store perms.db %s", strings.Fields(use)[0], exampleArgs),
		Args:              operands,
		ValidArgsFunction: cobra.NoFileCompletions,
		RunE:              run,
	}
}

// writeCommand makes a command that applies one batch and prints its revision.
func writeCommand(use, short, example string, fill func(b *permstore.Batch, args []string)) *cobra.Command {
	return newCommand(use, short, example, withStore(writing, func(cmd *cobra.Command, store *permstore.Store, args []string) error {
		var b permstore.Batch
		fill(&b, args)
		revision, err := store.Apply(cmd.Context(), &b)
		if err != nil {
			return err
		}
		return printLines(cmd, fmt.Sprint("revision ", revision))
	}))
}

// spelling returns the lists of names that a command's arguments stand for.
type spelling func(args []string) [][]string

func inFull(args []string) [][]string { return [][]string{expanded(args)} }

// bothSpellings is for removals: a store may hold the wildcard's short name, which nothing else could remove.
func bothSpellings(args []string) [][]string {
	if full := expanded(args); !slices.Equal(full, args) {
		return [][]string{full, args}
	}
	return [][]string{args}
}

func entryCommand(name, short string, write func(*permstore.Batch, string, string, ...string), spell spelling) *cobra.Command {
	return writeCommand(name+" RESOURCE PERMISSION SUBJECT...", short, "doc:1 articles:edit user:alice", func(b *permstore.Batch, args []string) {
		for _, names := range spell(args) {
			write(b, names[0], names[1], names[2:]...)
		}
	})
}

// expanded spells out the wildcard, or a revoke of it would be of a name that nobody has.
func expanded(args []string) (names []string) {
	for _, arg := range args {
		names = append(names, shorthand.Name(arg))
	}
	return names
}

func linkCommand(use, short, example string, write func(*permstore.Batch, string, ...string), spell spelling) *cobra.Command {
	return writeCommand(use, short, example, func(b *permstore.Batch, args []string) {
		for _, names := range spell(args) {
			write(b, names[0], names[1:]...)
		}
	})
}

// listCommand makes a command that prints names, one a line.
func listCommand(use, short, example string, list func(context.Context, *permstore.Store, []string) ([]string, error)) *cobra.Command {
	return newCommand(use, short, example, withStore(reading, func(cmd *cobra.Command, store *permstore.Store, args []string) error {
		names, err := list(cmd.Context(), store, args)
		if err != nil {
			return err
		}
		for i, name := range names {
			names[i] = fields(name)
		}
		return printLines(cmd, names...)
	}))
}

func listEntriesCommand(name, verb string, list func(*permstore.Store, context.Context, string, string) ([]string, error)) *cobra.Command {
	short := "List the permissions " + verb + " on exactly this resource and subject"
	return listCommand(name+" RESOURCE SUBJECT", short, "doc:1 user:alice", func(ctx context.Context, store *permstore.Store, args []string) ([]string, error) {
		args = expanded(args)
		return list(store, ctx, args[0], args[1])
	})
}

func listLinksCommand(use, short, example string, list func(*permstore.Store, context.Context, string, bool) ([]string, error)) *cobra.Command {
	var transitive bool
	cmd := listCommand(use, short, example, func(ctx context.Context, store *permstore.Store, args []string) ([]string, error) {
		return list(store, ctx, args[0], transitive)
	})
	cmd.Flags().BoolVar(&transitive, "transitive", false, "follow every level, not only the first")
	return cmd
}

func checkCommand(name, noun string, prove func(*permstore.View, string, string, string) []permstore.Triple) *cobra.Command {
	var withProof bool
	cmd := newCommand(name+" RESOURCE PERMISSION SUBJECT", "Print whether a "+noun+" holds, directly or not", "--proof doc:1 articles:read user:alice",
		withStore(reading, func(cmd *cobra.Command, store *permstore.Store, args []string) error {
			var view permstore.View
			if err := view.Open(cmd.Context(), store); err != nil {
				return err
			}
			args = expanded(args)
			proof := prove(&view, args[0], args[1], args[2])
			lines := []string{strconv.FormatBool(len(proof) > 0)}
			if withProof {
				lines = append(lines, tripleLines(proof)...)
			}
			return printLines(cmd, lines...)
		}))
	cmd.Flags().BoolVar(&withProof, "proof", false, "also print the triples that make it true")
	return cmd
}
