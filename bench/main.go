// Command bench generates and builds the workloads' packages, noting what that costs, and then
// runs the suite in a program that links them. Run it from this folder.
package main

import (
	"errors"
	"fmt"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"time"

	"github.com/xacmlc/xacmlc/bench/report"
	"github.com/xacmlc/xacmlc/bench/suite"
	"github.com/xacmlc/xacmlc/bench/workload"
)

const module = "github.com/xacmlc/xacmlc/bench/"

// stamp is added to a generated package. The time in it keeps the build cache from hiding the cost
// of the build.
const stamp = "package %s\n\n// Written %s.\n"

const program = `package main

import (
	"` + module + `report"
	"` + module + `suite"
%s)

func main() {
	suite.Main(map[string]suite.Package{
%s	}, %#v, %s)
}
`

var (
	xacmlc = executable("xacmlc")
	peak   = executable("peak")
)

func executable(name string) string {
	if runtime.GOOS == "windows" {
		name += ".exe"
	}
	return filepath.Join(suite.Work, "bin", name)
}

func main() {
	log.SetFlags(0)
	if err := run(suite.ParseFlags()); err != nil {
		log.Fatal(err)
	}
}

func run(settings suite.Settings) error {
	groups := suite.Groups(settings.Only)
	if len(groups) == 0 {
		return fmt.Errorf("no group matches %q; see -help", settings.Only)
	}
	if err := os.MkdirAll(filepath.Join(suite.Work, "suite"), 0o755); err != nil {
		return err
	}
	// What generated code imports is built by now, as part of this program, so no workload is charged for it.
	if err := errors.Join(
		command("go", "build", "-C", "..", "-o", filepath.Join("bench", xacmlc), "./cmd/xacmlc").Run(),
		command("go", "build", "-o", peak, "./peak").Run(),
	); err != nil {
		return err
	}
	var imports, entries strings.Builder
	builds := map[string]report.Build{}
	for _, group := range groups {
		for _, w := range group.Workloads {
			build, err := compile(w)
			if err != nil {
				return fmt.Errorf("%s: %w", w.Name(), err)
			}
			log.Printf("compiled %s in %.1f s and %d MiB", w.Name(), build.Total().Seconds, build.Total().PeakBytes>>20)
			fmt.Fprintf(&imports, "\t%q\n", module+suite.Work+"/"+w.Name())
			fmt.Fprintf(&entries, "\t\t%q: suite.Link(%[1]s.New),\n", w.Name())
			builds[w.Name()] = build
		}
	}
	peers := "nil"
	if settings.Peers {
		log.Println("building the peers, which takes minutes the first time")
		fmt.Fprintf(&imports, "\t%q\n", module+"peers")
		peers = "peers.Contenders"
	}
	source := fmt.Appendf(nil, program, &imports, &entries, builds, peers)
	if err := os.WriteFile(filepath.Join(suite.Work, "suite", "main.go"), source, 0o644); err != nil {
		return err
	}
	binary := executable("suite")
	if err := command("go", "build", "-o", binary, "./"+suite.Work+"/suite").Run(); err != nil {
		return err
	}
	return command(binary, os.Args[1:]...).Run()
}

// compile runs xacmlc gen and go build on a workload's policy.
func compile(w workload.Standalone) (build report.Build, err error) {
	folder := filepath.Join(suite.Work, w.Name())
	if err := errors.Join(os.RemoveAll(folder), os.WriteFile(suite.PolicyFile(w), []byte(w.Policy()), 0o644)); err != nil {
		return build, err
	}
	if build.Generating, err = costOf(peak, xacmlc, "gen", "--pkg", w.Name(), "--out", folder, suite.PolicyFile(w)); err != nil {
		return build, err
	}
	if err := os.WriteFile(filepath.Join(folder, "stamp.go"), fmt.Appendf(nil, stamp, w.Name(), time.Now()), 0o644); err != nil {
		return build, err
	}
	build.Building, err = costOf(peak, "go", "build", "./"+filepath.ToSlash(folder))
	return build, err
}

// costOf runs a command under the peak program.
func costOf(peak string, args ...string) (cost report.Cost, err error) {
	var figures strings.Builder
	cmd := command(peak, args...)
	cmd.Stdout = &figures
	if err := cmd.Run(); err != nil {
		return cost, fmt.Errorf("%s: %w", strings.Join(args, " "), err)
	}
	_, err = fmt.Sscan(figures.String(), &cost.Seconds, &cost.PeakBytes)
	return cost, err
}

func command(name string, args ...string) *exec.Cmd {
	cmd := exec.Command(name, args...)
	cmd.Stdout, cmd.Stderr = os.Stdout, os.Stderr
	return cmd
}
