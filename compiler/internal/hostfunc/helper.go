// Marked functions are not linked into xacmlc, so a helper program runs them. The first call builds
// it in the user's module, from package remote, the file of extensions.go, and this:
//
//	func main() { Serve(Extensions()) }
//
// Data types have a program of their own, which every command needs to check literals.
//
// Its files are removed as soon as it has started, and it exits when its pipe closes. So however
// xacmlc ends, nothing is left running or on disk.

package hostfunc

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"os/signal"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"sync"
	"syscall"
	"time"

	"github.com/dave/jennifer/jen"
	"golang.org/x/tools/go/packages"

	"github.com/xacmlc/xacmlc/compiler/internal/hostfunc/remote"
)

// signalGrace is how long a process gets to act on a signal.
const signalGrace = 5 * time.Second

// helper is the program for some marked functions. It is safe for concurrent use.
type helper struct {
	marked []marked
	// ofDataTypes is set if they are data types. Otherwise they are functions and algorithms.
	ofDataTypes bool
	// dir is where the program is built. It lies below the import path scope, if that is not empty,
	// so that the internal packages of scope can be imported.
	dir, scope string

	mu      sync.Mutex
	scratch string
	client  *remote.Client
	// broken is why the program cannot be started. It is not tried again.
	broken error
}

// helperFor returns a helper of that kind that can import the package. One serves all packages, so that they
// share their state as in generated code, unless no folder may import them all.
func (f *finder) helperFor(pkg *packages.Package, ofDataTypes bool) *helper {
	scope := ""
	if i := strings.LastIndex(pkg.PkgPath+"/", "/internal/"); i >= 0 && pkg.Module != nil && pkg.Module.Main {
		scope = pkg.PkgPath[:i]
	}
	below := func(path, scope string) bool { return scope == "" || strings.HasPrefix(path+"/", scope+"/") }
	i := slices.IndexFunc(f.helpers, func(h *helper) bool {
		return h.ofDataTypes == ofDataTypes && (below(h.scope, scope) || below(scope, h.scope))
	})
	if i < 0 {
		i, f.helpers = len(f.helpers), append(f.helpers, &helper{ofDataTypes: ofDataTypes, dir: resolve(".")})
	}
	h := f.helpers[i]
	if !below(h.scope, scope) {
		h.dir, h.scope = pkg.Dir, scope
	}
	return h
}

// connect returns the running program. One that has died is replaced, so that a function which
// exits spoils only its own decision.
func (h *helper) connect(ctx context.Context) (*remote.Client, error) {
	h.mu.Lock()
	defer h.mu.Unlock()
	if h.broken != nil || h.client != nil && !h.client.Ended() {
		return h.client, h.broken
	}
	h.stop()
	var err error
	if h.client, err = h.start(ctx); err != nil {
		err = fmt.Errorf("cannot run the marked functions: %w", err)
		if ctx.Err() == nil {
			h.broken = err
		}
	}
	return h.client, err
}

func (h *helper) start(ctx context.Context) (_ *remote.Client, err error) {
	ctx, resume := deferSignals(ctx)
	defer resume()
	// The go command runs programs from $GOTMPDIR where the temporary folder does not allow that.
	if h.scratch, err = os.MkdirTemp(os.Getenv("GOTMPDIR"), "xacmlc-"); err != nil {
		return nil, err
	}
	defer func() { _ = os.RemoveAll(h.scratch) }()
	program := filepath.Join(h.scratch, "xacmlc-funcs.exe")
	if err := h.build(ctx, program); err != nil {
		return nil, err
	}
	return remote.Start(ctx, program)
}

// deferSignals makes SIGINT and SIGTERM end the context. Resume then raises the signal again.
func deferSignals(ctx context.Context) (_ context.Context, resume func()) {
	caught := make(chan os.Signal, 1)
	signal.Notify(caught, os.Interrupt, syscall.SIGTERM)
	ctx, stop := signal.NotifyContext(ctx, os.Interrupt, syscall.SIGTERM)
	return ctx, func() {
		stop()
		signal.Stop(caught)
		// Where it cannot be raised, the command fails with the context's error.
		if self, err := os.FindProcess(os.Getpid()); err == nil && len(caught) > 0 && self.Signal(<-caught) == nil {
			time.Sleep(signalGrace) // another thread may take the signal, and this one must not go on meanwhile
		}
	}
}

// sources returns the files of the program, by name.
func (h *helper) sources() (map[string]string, error) {
	sources := remote.ServerSource(h.ofDataTypes)
	if !h.ofDataTypes {
		extensions, err := generateExtensions("main", h.marked)
		sources["extensions.go"], sources["main.go"] = string(extensions), "package main\n\nfunc main() { Serve(Extensions()) }\n"
		return sources, err
	}
	file, byID := jen.NewFile("main"), jen.Dict{}
	for _, m := range h.marked {
		file.ImportAlias(m.Func.Package, "host")
		byID[jen.Lit(m.id)] = qualified(m.Func)
	}
	file.Func().Id("main").Params().Block(jen.Id("ServeDataTypes").Call(jen.Id("map[string]func(string) (string, error)").Values(byID)))
	var main strings.Builder
	err := file.Render(&main)
	sources["main.go"] = main.String()
	return sources, err
}

// build compiles the program for this machine. An overlay puts its source in h.dir without writing there.
func (h *helper) build(ctx context.Context, program string) error {
	sources, err := h.sources()
	if err != nil {
		return err
	}

	overlay, replacements := filepath.Join(h.scratch, "overlay.json"), map[string]string{}
	args := []string{"build", "-buildvcs=false", "-overlay", overlay, "-o", program}
	for name, source := range sources {
		virtual, actual := filepath.Join(h.dir, "xacmlc_helper_"+name), filepath.Join(h.scratch, name)
		replacements[virtual], args = actual, append(args, virtual)
		// The constraint keeps the file out of the package that is in h.dir.
		err = errors.Join(err, os.WriteFile(actual, []byte("//go:build ignore\n\n"+source), 0o600))
	}
	listing, _ := json.Marshal(map[string]map[string]string{"Replace": replacements})
	if err = errors.Join(err, os.WriteFile(overlay, listing, 0o600)); err != nil {
		return err
	}
	build := exec.CommandContext(ctx, "go", args...)
	build.Env = append(os.Environ(), "GOOS="+runtime.GOOS, "GOARCH="+runtime.GOARCH, "GOTMPDIR="+h.scratch)
	build.Cancel, build.WaitDelay = func() error { return build.Process.Signal(os.Interrupt) }, signalGrace
	if output, err := build.CombinedOutput(); err != nil {
		return fmt.Errorf("go build: %w: %s", err, oneLine(string(output)))
	}
	return nil
}

func (h *helper) close() {
	h.mu.Lock()
	defer h.mu.Unlock()
	h.stop()
	h.broken = errors.New("the marked functions have been closed")
}

func (h *helper) stop() {
	if h.client != nil {
		h.client.Close()
		_ = os.RemoveAll(h.scratch) // Windows keeps the file of a program while it runs
	}
}
