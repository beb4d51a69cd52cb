package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"regexp"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/xacmlc/xacmlc/internal/process/command"
	"github.com/xacmlc/xacmlc/permstore"
	"github.com/xacmlc/xacmlc/permstore/postgres"
	"github.com/xacmlc/xacmlc/permstore/sqlite"
)

const (
	storeFlag     = "store"
	storeVariable = "XACMLD_STORE"
)

// The flags that set a store's options.
const (
	stalenessFlag = "max-staleness"
	pollFlag      = "poll-interval"
	keepFlag      = "keep-revisions"
)

// addStoreFlags gives every command the flags that name a store and set its options.
func addStoreFlags(root *cobra.Command) {
	flags := root.PersistentFlags()
	flags.String(storeFlag, "", "SQLite `file` or postgres:// URL (default $"+storeVariable+")")
	flags.Duration(stalenessFlag, 0, "how long reads go on without word from the database (default 10s)")
	flags.Duration(pollFlag, 0, "how often to ask the database for changes (default 100ms; direct to PostgreSQL, 1s)")
	flags.Int(keepFlag, 0, "how many revisions a write leaves in the change log (default 100000)")
}

// readOptions sets the options that have flags. It refuses a zero, which the store reads as its default
// where a user would mean "no limit".
func readOptions(cmd *cobra.Command, o *permstore.Options) error {
	flags := cmd.Flags()
	return cmp.Or(
		readPositive(cmd, stalenessFlag, flags.GetDuration, &o.MaxStaleness),
		readPositive(cmd, pollFlag, flags.GetDuration, &o.PollInterval),
		readPositive(cmd, keepFlag, flags.GetInt, &o.KeepRevisions))
}

func readPositive[T int | time.Duration](cmd *cobra.Command, name string, get func(string) (T, error), value *T) (err error) {
	if *value, err = get(name); err == nil && *value <= 0 && cmd.Flag(name).Changed {
		return command.UsageError(fmt.Errorf("--%s must be above zero", name))
	}
	return err
}

// location is a store's address, and the functions for its kind.
type location struct {
	address string
	init    func(context.Context, string) (bool, error)
	open    func(context.Context, string, permstore.Options) (*permstore.Store, error)
}

// notAFile matches other URLs and keyword connection strings, of which init must not make a file name.
var notAFile = regexp.MustCompile(`^\w[\w+.:-]+://|^postgres(ql)?:|(^|\s)(host|dbname|password)=`)

// storeAddress returns what --store or the environment names, or "".
func storeAddress(cmd *cobra.Command) string {
	// An empty --store, as from an unset shell variable, must not fall back to another store.
	if flag := cmd.Flag(storeFlag); flag.Changed {
		return flag.Value.String()
	}
	return os.Getenv(storeVariable)
}

func isPostgres(address string) bool {
	return strings.HasPrefix(address, "postgres://") || strings.HasPrefix(address, "postgresql://")
}

func locate(cmd *cobra.Command) (location, error) {
	switch address := storeAddress(cmd); {
	case address == "":
		return location{}, command.UsageError(fmt.Errorf("no store is named: give --%s or set %s", storeFlag, storeVariable))
	case isPostgres(address):
		return location{address, postgres.Init, postgres.Open}, nil
	case notAFile.MatchString(address):
		return location{}, command.UsageError(errors.New("the store must be the path of a SQLite file, or a URL that starts with postgres://"))
	default:
		return location{address, sqlite.Init, sqlite.Open}, nil
	}
}

// openStore opens the store that --store or the environment names.
func openStore(cmd *cobra.Command, options permstore.Options) (*permstore.Store, error) {
	at, err := locate(cmd)
	if err = cmp.Or(err, readOptions(cmd, &options)); err != nil {
		return nil, err
	}
	store, err := at.open(cmd.Context(), at.address, options)
	if errors.Is(err, permstore.ErrNoStore) {
		err = fmt.Errorf("%w (only 'xacmld init' makes a store)", err)
	}
	return store, err
}

// access says what a command does with the store.
type access int

const (
	reading access = iota // loads the triples into memory
	writing
	copying // reads the database without loading it
)

// withStore makes a cobra RunE of work on the store.
func withStore(a access, work func(cmd *cobra.Command, store *permstore.Store, args []string) error) func(*cobra.Command, []string) error {
	return command.Action(func(cmd *cobra.Command, args []string) error {
		store, err := openStore(cmd, permstore.Options{SkipLoad: a != reading, ReadOnly: a != writing})
		if err != nil {
			return err
		}
		return errors.Join(work(cmd, store, args), store.Close())
	})
}

func initCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "init",
		Short: "Make an empty store, unless there is one",
		Long: "Make an empty store in a new SQLite file, or in a SQLite or PostgreSQL database that may hold other tables.\n" +
			"A store that is already there is left as it is.",
		Example: "  xacmld init --store perms.db\n  xacmld init --store postgres://app@db.example.com/app",
		Args:    operands,
		RunE: command.Action(func(cmd *cobra.Command, _ []string) error {
			at, err := locate(cmd)
			if err != nil {
				return err
			}
			created, err := at.init(cmd.Context(), at.address)
			switch {
			case err != nil:
				return err
			case created:
				return printLines(cmd, "made an empty store")
			}
			return printLines(cmd, "there is a store already; it is unchanged")
		}),
	}
}

func statusCommand() *cobra.Command {
	return &cobra.Command{
		Use:     "status",
		Short:   "Load the store and print its revision and size",
		Example: "  xacmld status --store perms.db",
		Args:    operands,
		RunE: withStore(reading, func(cmd *cobra.Command, store *permstore.Store, _ []string) error {
			status := store.Status()
			return cmp.Or(status.Err, printLines(cmd, fmt.Sprint("revision ", status.Revision), fmt.Sprint("triples ", status.Triples)))
		}),
	}
}
