package main

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"

	"github.com/spf13/cobra"

	"github.com/xacmlc/xacmlc/internal/atomicfile"
	"github.com/xacmlc/xacmlc/internal/cli"
	"github.com/xacmlc/xacmlc/permstore"
)

// standardStream names standard input or output in place of a file.
const standardStream = "-"

func importCommand() *cobra.Command {
	return &cobra.Command{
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
			err := store.Import(cmd.Context(), io.TeeReader(in, meter))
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
			"The copy of a SQLite store is the whole database, ready to open. That of a PostgreSQL store is a script for psql.",
		Example: "  xacmld backup --store perms.db monday.db\n  xacmld backup --store postgres://app@db.example.com/app monday.sql",
		Args:    operands,
		RunE: withStore(writing, func(cmd *cobra.Command, store *permstore.Store, args []string) error {
			if args[0] == standardStream {
				return cli.UsageError(errors.New("a backup needs a file; export writes to standard output"))
			}
			return store.Backup(cmd.Context(), args[0])
		}),
	}
}
