package cases

import (
	"encoding/xml"
	"io"
	"regexp"
	"strconv"
	"time"

	"github.com/xacmlc/xacmlc/internal/text/diag"
)

type junitCounts struct {
	Tests    int    `xml:"tests,attr"`
	Failures int    `xml:"failures,attr"`
	Errors   int    `xml:"errors,attr"`
	Time     string `xml:"time,attr"`
	elapsed  time.Duration
}

type junitReport struct {
	XMLName xml.Name `xml:"testsuites"`
	junitCounts
	Suites []*junitSuite `xml:"testsuite"`
}

type junitSuite struct {
	Name string `xml:"name,attr"`
	junitCounts
	Cases []junitCase `xml:"testcase"`
}

type junitCase struct {
	Name    string        `xml:"name,attr"`
	Class   string        `xml:"classname,attr"`
	File    string        `xml:"file,attr,omitempty"`
	Line    int32         `xml:"line,attr,omitempty"`
	Time    string        `xml:"time,attr"`
	Failure *junitFailure `xml:"failure"`
}

type junitFailure struct {
	Message string `xml:"message,attr"`
	Text    string `xml:",chardata"`
}

func (c *junitCounts) add(o Outcome) {
	c.Tests++
	c.Failures += min(len(o.Faults), 1)
	c.elapsed += o.Elapsed
	c.Time = seconds(c.elapsed)
}

func seconds(d time.Duration) string { return strconv.FormatFloat(d.Seconds(), 'f', 3, 64) }

// colours matches what an explanation for a terminal adds. The user's own escapes are spelt out.
var colours = regexp.MustCompile("\x1b\\[[0-9;]*m")

// WriteJUnit writes outcomes as JUnit XML, with a suite for each file. One without a file is in
// the suite "xacmlc".
func WriteJUnit(w io.Writer, outcomes []Outcome) error {
	var report junitReport
	for _, o := range outcomes {
		c := junitCase{Name: diag.Escape(o.Name), Class: "xacmlc", Line: o.Pos.Line, Time: seconds(o.Elapsed)}
		if o.Pos.File != nil {
			c.File = diag.Escape(o.Pos.File.Path)
			c.Class = c.File
		}
		if o.Faults != nil {
			c.Failure = &junitFailure{Message: diag.Escape(o.Faults[0]), Text: colours.ReplaceAllString(o.Details(), "")}
		}
		if len(report.Suites) == 0 || report.Suites[len(report.Suites)-1].Name != c.Class {
			report.Suites = append(report.Suites, &junitSuite{Name: c.Class})
		}
		suite := report.Suites[len(report.Suites)-1]
		suite.Cases = append(suite.Cases, c)
		suite.add(o)
		report.add(o)
	}
	text, err := xml.MarshalIndent(report, "", "  ")
	if err == nil {
		_, err = io.WriteString(w, xml.Header+string(text)+"\n")
	}
	return err
}
