package report

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/xacmlc/xacmlc/bench/measure"
)

// section is a part of the report, by the name that marks its place in the docs.
type section struct{ name, text string }

func (r *Report) sections() []section {
	return []section{
		{"medians", r.medians()},
		{"packages", r.packages()},
		{"targets", r.targets()},
		{"machine", strings.Join(append([]string{r.Machine.String()}, r.skipped...), "\n") + "\n"},
	}
}

// Text returns the report as Markdown that also reads well in a terminal.
func (r *Report) Text() string {
	var texts []string
	for _, s := range r.sections() {
		if s.text != "" {
			texts = append(texts, s.text)
		}
	}
	return strings.Join(texts, "\n")
}

// Rewrite replaces what lies between <!-- bench:NAME --> and <!-- bench:end --> in a page, for each
// section, and writes the chart beside the page.
func (r *Report) Rewrite(page string) error {
	content, err := os.ReadFile(page)
	if err != nil {
		return err
	}
	text := string(content)
	for _, s := range append(r.sections(), section{"chart", fmt.Sprintf("![%s](%s)\n", r.Chart.Title, ChartFile)}) {
		start, end := "<!-- bench:"+s.name+" -->", "<!-- bench:end -->"
		before, rest, _ := strings.Cut(text, start)
		old, after, found := strings.Cut(rest, end)
		if !found || strings.Contains(old, "<!-- bench:") {
			return fmt.Errorf("%s: no %s followed by %s", page, start, end)
		}
		text = before + start + "\n\n" + s.text + "\n" + end + after
	}
	if err := os.WriteFile(filepath.Join(filepath.Dir(page), ChartFile), r.Chart.SVG(), 0o644); err != nil {
		return err
	}
	return os.WriteFile(page, []byte(text), 0o644)
}

func (r *Report) medians() string {
	var rows [][]string
	first := map[string]float64{}
	for _, t := range r.Timings {
		workload, contender, _ := strings.Cut(t.Name, "/")
		if first[workload] == 0 {
			first[workload] = t.Median()
		}
		var spread, allocations string
		if len(t.Samples) > 1 {
			spread = fmt.Sprintf("%.0f%%", 100*t.Spread())
		}
		if t.Allocations != nil {
			allocations = fmt.Sprintf("%.1f", measure.Quantile(t.Allocations, 0.5))
		}
		rows = append(rows, []string{
			workload, contender, Figure(t.Median()), spread, Figure(t.Median() / first[workload]), Figure(1e9 / t.Median()), allocations,
		})
	}
	return table(2, []string{"Workload", "Contender", "ns", "±", "Ratio", "A second", "Allocations"}, rows)
}

func (r *Report) targets() string {
	var rows [][]string
	for _, t := range r.Targets {
		verdict := "**missed**"
		if t.Met {
			verdict = "met"
		}
		rows = append(rows, []string{t.What, Figure(t.Got), t.Wanted, verdict})
	}
	return table(1, []string{"What", "Measured", "Target", "Verdict"}, rows)
}

func (r *Report) packages() string {
	mebibytes := func(c Cost) string {
		if c.PeakBytes == 0 {
			return ""
		}
		return Figure(float64(c.PeakBytes) / (1 << 20))
	}
	var rows [][]string
	for _, p := range r.Packages {
		rows = append(rows, []string{
			p.Name, Figure(p.Generating.Seconds), mebibytes(p.Generating), Figure(p.Building.Seconds), mebibytes(p.Building),
			Figure(p.Starting.Seconds() * 1000),
		})
	}
	return table(1, []string{"Workload", "gen, s", "gen, MiB", "go build, s", "go build, MiB", "New, ms"}, rows)
}

// table aligns the first few columns to the left, and the others to the right.
func table(left int, head []string, rows [][]string) string {
	if rows == nil {
		return ""
	}
	rows = slices.Insert(rows, 0, head, make([]string, len(head)))
	for column := range head {
		width := 3
		for _, row := range rows {
			width = max(width, utf8.RuneCountInString(row[column]))
		}
		if rows[1][column] = strings.Repeat("-", width-1) + ":"; column < left {
			rows[1][column], width = strings.Repeat("-", width), -width
		}
		for _, row := range rows {
			row[column] = fmt.Sprintf("%*s", width, row[column])
		}
	}
	var text strings.Builder
	for _, row := range rows {
		text.WriteString("| " + strings.Join(row, " | ") + " |\n")
	}
	return text.String()
}

// Figure writes a number to three significant digits, with commas between thousands.
func Figure(number float64) string {
	if number == 0 || math.IsInf(number, 0) {
		return fmt.Sprint(number)
	}
	rounded, _ := strconv.ParseFloat(fmt.Sprintf("%.2e", number), 64)
	text := fmt.Sprintf("%.*f", max(0, 2-int(math.Floor(math.Log10(rounded)+1e-9))), rounded)
	for at := len(text) - 3; at > 0 && rounded >= 1000; at -= 3 {
		text = text[:at] + "," + text[at:]
	}
	return text
}
