package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"os"
	"os/signal"
	"slices"
	"syscall"
	"time"

	"github.com/spf13/cobra"

	"github.com/xacmlc/xacmlc/generated/ambra"
	"github.com/xacmlc/xacmlc/internal/config/language"
	"github.com/xacmlc/xacmlc/internal/config/pdpconfig"
	"github.com/xacmlc/xacmlc/internal/config/pdpflags"
	"github.com/xacmlc/xacmlc/internal/process/command"
	"github.com/xacmlc/xacmlc/pdp"
	"github.com/xacmlc/xacmlc/pdp/server"
	"github.com/xacmlc/xacmlc/permstore"
)

// serveFlags is the flags of serve. Many are bound directly to a field of pdp.Options or server.Options.
type serveFlags struct {
	host     Options
	config   pdpflags.Flags
	engine   pdpflags.Engine
	policies pdp.Options
	server   server.Options
	keys     certificates

	listen, tokenFile, decisionLog string
	watch                          time.Duration
}

func serveCommand(host Options) *cobra.Command {
	f := serveFlags{host: host}
	cmd := &cobra.Command{
		Use:   "serve [flags] POLICY...",
		Short: "Answer decision requests over HTTP",
		Long: `Serve answers XACML requests at POST /pdp and AuthZEN requests under /access/v1. It needs
a store only if the policies read one.

It reloads the policies when their files change, on SIGHUP, and on POST /reload, and keeps
the old ones if the new are bad. SIGHUP also rereads the TLS certificate and reopens the
decision log. POST /reload and POST /store/writes are off until there is a bearer token, in
--token-file or $` + tokenVariable + `.`,
		Example: `  xacmld serve --store perms.db --listen :8181 --root standard-set policies/ambra
  xacmld serve --store perms.db --config PDPConfig.xml --pdp standard-pdp --settings ambra.xml`,
		RunE: command.Action(f.run),
	}
	f.config.Register(cmd)
	f.engine.Register(cmd)
	flags := cmd.Flags()
	flags.StringVar(&f.listen, "listen", "127.0.0.1:8181", "`ADDR` to listen on; :PORT is loopback, and 0.0.0.0:PORT every interface")
	flags.DurationVar(&f.policies.URLTimeout, "url-timeout", 30*time.Second, "time limit for fetching a policy from a URL")
	flags.DurationVar(&f.watch, "watch", 500*time.Millisecond, "how often to look for changed files; 0 is never")
	flags.StringVar(&f.tokenFile, "token-file", "", "`FILE` with the bearer token for writes and reloads (default $"+tokenVariable+")")
	flags.StringVar(&f.keys.certFile, "tls-cert", "", "PEM `FILE` with the server's certificate chain")
	flags.StringVar(&f.keys.keyFile, "tls-key", "", "PEM `FILE` with its private key")
	flags.StringVar(&f.keys.clientCAFile, "tls-client-ca", "", "PEM `FILE` of authorities; every client must have a certificate from one")
	flags.StringVar(&f.decisionLog, "decision-log", "", "`FILE` to append a JSON line to for each decision, or - for standard output")
	flags.StringVar(&f.server.BaseURL, "base-url", "", "`URL` at which callers reach the server, if it is behind a proxy")
	flags.DurationVar(&f.server.Timeout, "timeout", 10*time.Second, "time limit for the decisions of a request")
	flags.IntVar(&f.server.MaxRequestBytes, "max-request-bytes", 4<<20, "size of the largest request, as sent and once decompressed")
	flags.IntVar(&f.server.MaxDecisions, "max-decisions", 10_000, "most decisions in one request")
	cmd.MarkFlagsRequiredTogether("tls-cert", "tls-key")
	return cmd
}

func (f *serveFlags) check(cmd *cobra.Command) error {
	// An unset shell variable must not turn off TLS or the log.
	for _, name := range []string{"tls-cert", "tls-key", "tls-client-ca", "token-file", "decision-log", "root"} {
		if flag := cmd.Flag(name); flag.Changed && flag.Value.String() == "" {
			return command.UsageError(fmt.Errorf("--%s is empty", name))
		}
	}
	if f.keys.clientCAFile != "" && f.keys.certFile == "" {
		return command.UsageError(errors.New("--tls-client-ca needs --tls-cert and --tls-key"))
	}
	if f.watch < 0 || f.policies.URLTimeout < 0 {
		return command.UsageError(errors.New("--watch and --url-timeout cannot be negative"))
	}
	return nil
}

func (f *serveFlags) run(cmd *cobra.Command, paths []string) (err error) {
	ctx, stop := context.WithCancel(cmd.Context())
	defer stop()
	// Caught from the start, a hangup during a long load does not end the process.
	hangups := make(chan os.Signal, 1)
	signal.Notify(hangups, syscall.SIGHUP)
	// A log on a closed pipe must fail like any other. Go would end the process at the first write.
	// Ignoring the signal would serve too, but every process that a host function starts would inherit that.
	signal.Notify(make(chan os.Signal, 1), syscall.SIGPIPE)
	log := slog.New(slog.NewTextHandler(cmd.ErrOrStderr(), nil))

	if err := f.check(cmd); err != nil {
		return err
	}
	if f.server.WriteToken, err = readToken(f.tokenFile); err != nil {
		return err
	}
	tlsConfig, err := f.keys.config()
	if err != nil {
		return err
	}
	decisions := &logFile{path: f.decisionLog, stdout: cmd.OutOrStdout()}
	if f.server.DecisionLog, err = decisions.logger(); err != nil {
		return err
	}
	defer func() { err = errors.Join(err, decisions.close()) }()
	f.server.Store = language.Apply(f.host.Extensions).Store
	if cmd.Flag(storeFlag).Changed || storeAddress(cmd) != "" {
		if f.server.Store, err = openStore(cmd, permstore.Options{Logger: log}); err != nil {
			return err
		}
		defer func() { err = errors.Join(err, f.server.Store.Close()) }()
	}
	set, served, err := f.load(ctx, paths, log)
	if err != nil {
		return err
	}
	f.server.Reload, f.server.Registry, f.server.Logger = set.Reload, policyMetrics(served), log
	if f.host.ResourceFinder != nil || len(f.host.Classes.ResourceFinders) > 0 {
		f.server.ResourceFinder = served
	}
	handler, err := server.New(served, f.server)
	if err != nil {
		return command.UsageError(err)
	}
	listener, err := server.Listen(ctx, f.listen)
	if err != nil {
		return err
	}

	set.Watch(ctx, f.watch)
	watchBootstrap(ctx, log, served, f.server.Store)
	go func() {
		for range hangups {
			if err := errors.Join(f.keys.read(), decisions.reopen()); err != nil {
				log.Error("keeping the earlier certificate or decision log", "error", err.Error())
			}
			_ = set.Reload(ctx) // which logs its error
		}
	}()
	if address, ok := listener.Addr().(*net.TCPAddr); ok && !address.IP.IsLoopback() && tlsConfig == nil {
		log.Warn("serving beyond loopback without TLS: requests, decisions and the token cross the network in the clear")
	}
	log.Info("listening", "address", listener.Addr().String(), "tls", tlsConfig != nil)
	defer log.Info("stopped")
	return handler.Serve(ctx, listener, tlsConfig)
}

func (f *serveFlags) load(ctx context.Context, paths []string, log *slog.Logger) (*pdp.Set, *pdp.PDP, error) {
	options := f.policies
	options.Policies, options.Config, options.Only = paths, f.config.Config, []string{cmp.Or(f.config.PDP, pdp.Default)}
	options.Root, options.Combine, options.Strict = f.config.Root, f.config.Combine, f.config.Strict
	options.Settings, options.Properties = f.config.Settings, f.config.Properties
	options.Store, options.Engine, options.Logger = f.server.Store, f.engine.Options(), log
	options.Extensions, options.ResourceFinder, options.Classes = f.host.Extensions, f.host.ResourceFinder, f.host.Classes
	options.Compiled = append(slices.Clip(f.host.Compiled), pdp.Link(ambra.Fingerprint, ambra.New))
	set, err := pdp.Load(ctx, options)
	if err != nil {
		if _, noStore := errors.AsType[pdpconfig.NoStoreError](err); noStore {
			err = fmt.Errorf("the policies read the permission store; name it with --%s or $%s", storeFlag, storeVariable)
		}
		return nil, nil, fmt.Errorf("cannot load the policies:\n%w", err)
	}
	served, err := set.PDP(f.config.PDP)
	return set, served, err
}
