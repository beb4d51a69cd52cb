// Command bench generates and builds the workloads' packages, noting what that costs, and then
// runs the suite in a program that links them. Run it from this folder.
package main

import (
	"encoding/json"
	"fmt"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"time"

	"github.com/xacmlc/xacmlc/bench/suite"
	"github.com/xacmlc/xacmlc/bench/workload"
)

const module = "github.com/xacmlc/xacmlc/bench/"

// stamp is added to a generated package. The time in it keeps the build cache from hiding the cost
// of the build.
const stamp = "package %s\n\n// Written %s.\n"

const program = `package main

import (
	"context"

	"` + module + `measure"
	"` + module + `suite"
	"github.com/xacmlc/xacmlc/internal/typedinput"
	"github.com/xacmlc/xacmlc/runtime/xacml"
%s)

func compile[I any, P typedinput.Pointer[I], E suite.Engine[I]](newEngine func(...xacml.Option) (E, error)) suite.Compile {
	fill := typedinput.Filler[I, P]()
	return func(ctx context.Context, requests []*xacml.Request) ([]measure.Contender, error) {
		engine, err := newEngine()
		if err != nil {
			return nil, err
		}
		return suite.Generated(ctx, engine, requests, func(i int, in *I) { fill(in, requests[i]) }), nil
	}
}

func main() {
	suite.Main(map[string]suite.Compile{
%s	})
}
`

func main() {
	log.SetFlags(0)
	if err := run(suite.ParseFlags()); err != nil {
		log.Fatal(err)
	}
}

func run(settings suite.Settings) error {
	if err := os.MkdirAll(filepath.Join(suite.Work, "suite"), 0o755); err != nil {
		return err
	}
	xacmlc := filepath.Join(suite.Work, "xacmlc")
	if _, err := command("go", "build", "-C", "..", "-o", filepath.Join("bench", xacmlc), "./cmd/xacmlc"); err != nil {
		return err
	}
	// What generated code imports is built first, so that no workload is charged for it.
	if _, err := command("go", "build", "./suite"); err != nil {
		return err
	}
	costs := map[string]suite.Cost{}
	var imports, entries strings.Builder
	for _, group := range suite.Groups(settings.Only) {
		for _, w := range group.Workloads {
			cost, err := compile(xacmlc, w)
			if err != nil {
				return err
			}
			log.Printf("compiled %s in %.1f s and %d MiB", w.Name, cost.Seconds, cost.PeakBytes>>20)
			costs[w.Name] = cost
			fmt.Fprintf(&imports, "\t%q\n", module+suite.Work+"/"+w.Name)
			fmt.Fprintf(&entries, "\t\t%q: compile(%s.New),\n", w.Name, w.Name)
		}
	}
	encoded, err := json.Marshal(costs)
	if err != nil {
		return err
	}
	for name, content := range map[string][]byte{"costs.json": encoded, "suite/main.go": fmt.Appendf(nil, program, &imports, &entries)} {
		if err := os.WriteFile(filepath.Join(suite.Work, name), content, 0o644); err != nil {
			return err
		}
	}
	binary := filepath.Join(suite.Work, "run")
	if _, err := command("go", "build", "-o", binary, "./"+suite.Work+"/suite"); err != nil {
		return err
	}
	_, err = command(binary, os.Args[1:]...)
	return err
}

// compile runs xacmlc gen and go build on a workload's policy.
func compile(xacmlc string, w workload.Workload) (suite.Cost, error) {
	folder := filepath.Join(suite.Work, w.Name)
	if err := os.RemoveAll(folder); err != nil {
		return suite.Cost{}, err
	}
	if err := os.WriteFile(suite.PolicyFile(w), []byte(w.Policy()), 0o644); err != nil {
		return suite.Cost{}, err
	}
	generating, err := command(xacmlc, "gen", "--pkg", w.Name, "--out", folder, suite.PolicyFile(w))
	if err != nil {
		return suite.Cost{}, err
	}
	if err := os.WriteFile(filepath.Join(folder, "stamp.go"), fmt.Appendf(nil, stamp, w.Name, time.Now()), 0o644); err != nil {
		return suite.Cost{}, err
	}
	building, err := command("go", "build", "./"+filepath.ToSlash(folder))
	return suite.Cost{Seconds: generating.Seconds + building.Seconds, PeakBytes: max(generating.PeakBytes, building.PeakBytes)}, err
}

func command(name string, args ...string) (suite.Cost, error) {
	cmd := exec.Command(name, args...)
	cmd.Stdout, cmd.Stderr = os.Stdout, os.Stderr
	start := time.Now()
	if err := cmd.Run(); err != nil {
		return suite.Cost{}, fmt.Errorf("%s: %w", cmd, err)
	}
	return suite.Cost{Seconds: time.Since(start).Seconds(), PeakBytes: peakBytes(cmd.ProcessState)}, nil
}
