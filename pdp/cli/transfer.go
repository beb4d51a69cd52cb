package cli

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"

	"github.com/spf13/cobra"

	"github.com/xacmlc/xacmlc/internal/process/atomicfile"
	"github.com/xacmlc/xacmlc/internal/process/command"
	"github.com/xacmlc/xacmlc/permstore"
	"github.com/xacmlc/xacmlc/permstore/postgres"
)

// standardStream names standard input or output in place of a file.
const standardStream = "-"

func importCommand() *cobra.Command {
	var verbatim bool
	cmd := &cobra.Command{
		Use:     "import FILE.nq",
		Short:   "Add the triples of an N-Quads file, all or none",
		Long:    "Add the triples of an N-Quads file, or of standard input for -, as one write.\nA bad line is reported by its number, and nothing is imported.",
		Example: "  xacmld import --store perms.db data.nq",
		Args:    operands,
		RunE: withStore(writing, func(cmd *cobra.Command, store *permstore.Store, args []string) error {
			name, in, size := "standard input", cmd.InOrStdin(), int64(0)
			if args[0] != standardStream {
				f, err := os.Open(args[0])
				if err != nil {
					return err
				}
				defer func() { _ = f.Close() }() // it was only read
				if info, err := f.Stat(); err == nil {
					size = info.Size()
				}
				name, in = args[0], f
			}
			meter := startProgress(cmd.ErrOrStderr(), "importing", size)
			add := store.Import
			if verbatim {
				add = store.ImportVerbatim
			}
			err := add(cmd.Context(), io.TeeReader(in, meter))
			meter.stop()
			if err != nil {
				return fmt.Errorf("%s: %w", name, err)
			}
			if meter.done.Load() == 0 { // as after an export that failed
				cmd.PrintErrf("xacmld: warning: %s is empty, so nothing was imported\n", name)
			}
			return nil
		}),
	}
	cmd.Flags().BoolVar(&verbatim, "verbatim", false, "restore an export as it is, with any triples that cannot mean what they say")
	return cmd
}

func exportCommand() *cobra.Command {
	var force bool
	cmd := &cobra.Command{
		Use:     "export [FILE.nq]",
		Short:   "Write every triple as N-Quads",
		Long:    "Write one snapshot of the store as N-Quads, to standard output or to a file that appears whole or not at all.",
		Example: "  xacmld export --store perms.db data.nq",
		Args:    operands,
		RunE: withStore(reading, func(cmd *cobra.Command, store *permstore.Store, args []string) error {
			export := func(out io.Writer) error {
				if isTerminal(out) {
					return store.Export(cmd.Context(), out)
				}
				meter := startProgress(cmd.ErrOrStderr(), "exporting", 0)
				defer meter.stop()
				return store.Export(cmd.Context(), io.MultiWriter(out, meter))
			}
			if len(args) == 0 || args[0] == standardStream {
				return export(cmd.OutOrStdout())
			}
			write := atomicfile.Create
			if sameFile(args[0], storeAddress(cmd)) {
				return fmt.Errorf("%s is the store itself", args[0])
			} else if force {
				write = atomicfile.Replace
			}
			err := write(args[0], func(f *os.File) error { return export(f) })
			if errors.Is(err, fs.ErrExist) {
				err = fmt.Errorf("%w (--force replaces it)", err)
			}
			return err
		}),
	}
	cmd.Flags().BoolVar(&force, "force", false, "replace the file if it exists")
	return cmd
}

func sameFile(a, b string) bool {
	infoA, errA := os.Stat(a)
	infoB, errB := os.Stat(b)
	return errA == nil && errB == nil && os.SameFile(infoA, infoB)
}

func backupCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "backup FILE",
		Short: "Write a consistent copy of the store to a new file",
		Long: "Write a consistent copy of the store to a new file, while writers carry on. An existing file is an error.\n" +
			"The copy of a SQLite store is the whole database, ready to open. That of a PostgreSQL store is for restore.",
		Example: "  xacmld backup --store perms.db monday.db\n  xacmld backup --store postgres://app@db.example.com/app monday.sql",
		Args:    operands,
		RunE: withStore(copying, func(cmd *cobra.Command, store *permstore.Store, args []string) error {
			if args[0] == standardStream {
				return command.UsageError(errors.New("a backup needs a file; export writes to standard output"))
			}
			return store.Backup(cmd.Context(), args[0])
		}),
	}
}

func restoreCommand() *cobra.Command {
	var options postgres.RestoreOptions
	cmd := &cobra.Command{
		Use:   "restore FILE",
		Short: "Put a PostgreSQL store back as a backup has it",
		Long: "Put a PostgreSQL store back as a backup has it, in one transaction. This undoes every later write, revokes included.\n" +
			"It replaces only the store that the backup was taken of, in the schema that it was taken from.",
		Example: "  xacmld restore --store 'postgres://app@db.example.com/app?search_path=authz' monday.sql",
		Args:    operands,
		RunE: command.Action(func(cmd *cobra.Command, args []string) error {
			at, err := locate(cmd)
			if err != nil {
				return err
			}
			if !isPostgres(at.address) {
				return command.UsageError(errors.New("restore is for PostgreSQL; a SQLite backup is ready to open, so stop every process and put it in the store's place"))
			}
			schema, err := postgres.Restore(cmd.Context(), at.address, args[0], options)
			switch {
			case errors.Is(err, postgres.ErrOtherStore):
				return fmt.Errorf("%w (check the URL's search_path; --force replaces that store)", err)
			case err != nil:
				return err
			}
			return printLines(cmd, "restored the store in the schema "+fields(schema))
		}),
	}
	cmd.Flags().BoolVar(&options.Force, "force", false, "replace whichever store the URL reaches")
	return cmd
}
