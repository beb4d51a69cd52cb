package suite

import (
	"flag"
	"log"
	"regexp"
	"strings"
	"time"

	"github.com/xacmlc/xacmlc/bench/measure"
)

// Settings is the flags of a run.
type Settings struct {
	Only *regexp.Regexp
	// Contenders selects who is timed. Everyone is still checked.
	Contenders  *regexp.Regexp
	Plan        measure.Plan
	Profile     string
	Peers, Docs bool
}

// ParseFlags reads the command line, and exits if it makes no sense.
func ParseFlags() Settings {
	s := Settings{Only: regexp.MustCompile(""), Contenders: regexp.MustCompile("")}
	var names []string
	for _, g := range Groups(s.Only) {
		names = append(names, g.Name)
	}
	flag.TextVar(s.Only, "only", s.Only, "run only the groups whose name matches this `pattern`: "+strings.Join(names, ", "))
	flag.TextVar(s.Contenders, "contenders", s.Contenders, "time only the contenders whose name matches this `pattern`")
	flag.IntVar(&s.Plan.Rounds, "rounds", 11, "samples of each contender")
	flag.DurationVar(&s.Plan.Sample, "sample", 60*time.Millisecond, "time of one sample")
	flag.StringVar(&s.Profile, "profile", "", "write a CPU profile of the last timed group to this `file`")
	flag.BoolVar(&s.Peers, "peers", false, "build and time cedar-go, OPA and Casbin too")
	flag.BoolVar(&s.Docs, "docs", false, "rewrite the tables and the chart of docs/performance.md")
	flag.Parse()
	switch {
	case flag.NArg() > 0:
		log.Fatalf("unexpected argument %q; -only picks groups", flag.Arg(0))
	case s.Plan.Rounds < 1 || s.Plan.Sample <= 0:
		log.Fatal("-rounds and -sample must be above zero")
	case s.Docs && (!s.Peers || s.Only.String()+s.Contenders.String()+s.Profile != ""):
		log.Fatal("-docs publishes one whole run: it needs -peers, and takes no -only, -contenders or -profile")
	}
	return s
}
