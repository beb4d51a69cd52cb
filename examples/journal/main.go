// Command journal is a small web service for articles and their annotations, in which every call
// goes through a PEP to a policy that an administrator can replace.
package main

import (
	"context"
	"embed"
	"errors"
	"flag"
	"fmt"
	"io/fs"
	"log/slog"
	"net"
	"net/http"
	"os"
	"os/signal"
	"strings"
	"syscall"
	"time"

	"github.com/xacmlc/xacmlc/examples/journal/authz"
	"github.com/xacmlc/xacmlc/pdp"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

//go:generate go tool xacmlc gen --pkg authz --out authz --config resources/PDPConfig.xml

//go:embed resources
var embedded embed.FS

const usage = `usage: journal [flags] init | add-user NAME | serve | export FOLDER`

var (
	file       = flag.String("db", "journal.db", "SQLite `file` with the journal and its permissions")
	address    = flag.String("listen", "127.0.0.1:8080", "`address` to serve on")
	settings   = flag.String("settings", "", "`file` in place of the built-in ambra.xml")
	properties = map[string]string{}
)

func main() {
	flag.Func("D", "set a property, `name=value`", func(definition string) error {
		name, value, ok := strings.Cut(definition, "=")
		if !ok {
			return errors.New("expected name=value")
		}
		properties[name] = value
		return nil
	})
	flag.Parse()
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	err := run(ctx, flag.Args())
	stop()
	if err != nil {
		fmt.Fprintln(os.Stderr, "journal:", err)
		os.Exit(1)
	}
}

func run(ctx context.Context, args []string) error {
	resources, err := fs.Sub(embedded, "resources")
	switch {
	case err != nil:
		return err
	case len(args) == 1 && args[0] == "init":
		return initDatabase(ctx, *file)
	case len(args) == 2 && args[0] == "export":
		return os.CopyFS(args[1], resources)
	case len(args) == 2 && args[0] == "add-user":
		return withDatabase(ctx, *file, func(db *database) error {
			token, err := db.addUser(ctx, args[1])
			if err == nil {
				fmt.Println(token)
			}
			return err
		})
	case len(args) == 1 && args[0] == "serve":
		return withDatabase(ctx, *file, func(db *database) error { return serve(ctx, db, resources) })
	}
	return errors.New(usage)
}

func serve(ctx context.Context, db *database, resources fs.FS) error {
	pdps, err := pdp.Load(ctx, pdp.Options{
		Resources:  resources,
		Settings:   *settings,
		Properties: properties,
		Store:      db.store,
		Engine:     []xacml.Option{xacml.WithStrictAttributes()},
		Compiled:   []pdp.Package{pdp.Link(authz.Fingerprint, authz.New)},
	})
	if err != nil {
		return err
	}
	handler, err := newJournal(db, pdps)
	if err != nil {
		return err
	}
	pdps.Watch(ctx, 500*time.Millisecond, syscall.SIGHUP)

	listener, err := net.Listen("tcp", *address)
	if err != nil {
		return err
	}
	slog.Info("listening", "address", listener.Addr().String())
	server := &http.Server{Handler: handler, ReadTimeout: 30 * time.Second, WriteTimeout: 30 * time.Second}
	stopped := make(chan error, 1)
	context.AfterFunc(ctx, func() { stopped <- server.Shutdown(context.WithoutCancel(ctx)) })
	if err := server.Serve(listener); !errors.Is(err, http.ErrServerClosed) {
		return err
	}
	return <-stopped
}
