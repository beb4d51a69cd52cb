package report

import (
	"encoding/xml"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/xacmlc/xacmlc/bench/measure"
)

func sampleReport() *Report {
	r := &Report{Timings: []measure.Timing{
		{Name: "w/fast", Calls: 9, Samples: []float64{10, 12, 8}, Allocations: []float64{0, 0, 0}},
		{Name: "w/slow", Calls: 1, Samples: []float64{12345}},
	}}
	r.AtLeast("slow against fast", r.Ratio("w/slow", "w/fast"), 2000)
	r.AtMost("never timed", r.Ratio("w/absent", "w/fast"), 1)
	r.Skip("PostgreSQL", "there is none")
	r.Chart = Chart{"a < b", []Line{{"fast", []Point{{1000, 10}, {100_000, 11}}}, {"slow", []Point{{1000, 10}, {100_000, 11}}}}}
	return r
}

func TestText(t *testing.T) {
	text := sampleReport().Text()
	require.Contains(t, text, `| Workload | Contender |     ns |   ± | Ratio |    A second | Allocations |
| -------- | --------- | -----: | --: | ----: | ----------: | ----------: |
| w        | fast      |   10.0 | 10% |  1.00 | 100,000,000 |         0.0 |
| w        | slow      | 12,300 |     | 1,230 |      81,000 |             |
`)
	require.Contains(t, text, "| slow against fast |    1,230 | ≥ 2000 | **missed** |\n")
	require.Contains(t, text, "PostgreSQL was skipped: there is none.")
	require.NotContains(t, text, "never timed")
}

func TestFigure(t *testing.T) {
	for number, want := range map[float64]string{0: "0", 0.01234: "0.0123", 9.996: "10.0", 100: "100", 999.6: "1,000", 1e6: "1,000,000"} {
		require.Equal(t, want, Figure(number))
	}
}

func TestRewriteKeepsTheProseOfThePage(t *testing.T) {
	original, err := os.ReadFile("../../docs/performance.md")
	require.NoError(t, err)
	page, r := filepath.Join(t.TempDir(), "page.md"), sampleReport()
	rewritten := func(content string) (string, error) {
		require.NoError(t, os.WriteFile(page, []byte(content), 0o644))
		failure := r.Rewrite(page)
		text, err := os.ReadFile(page)
		require.NoError(t, err)
		return string(text), failure
	}
	once, err := rewritten(string(original))
	require.NoError(t, err)
	require.Contains(t, once, r.targets())
	require.Equal(t, strings.Count(string(original), "\n## "), strings.Count(once, "\n## "))
	twice, err := rewritten(once)
	require.NoError(t, err)
	require.Equal(t, once, twice)
	require.FileExists(t, filepath.Join(filepath.Dir(page), ChartFile))

	broken := strings.Replace(once, "<!-- bench:end -->", "", 1)
	kept, err := rewritten(broken)
	require.ErrorContains(t, err, "followed by <!-- bench:end -->")
	require.Equal(t, broken, kept)
}

func TestChartIsWellFormedAndKeepsLabelsApart(t *testing.T) {
	var svg struct {
		Title string   `xml:"title"`
		Ticks []string `xml:"text"`
		Lines []struct {
			Label struct {
				Y float64 `xml:"y,attr"`
			} `xml:"text"`
		} `xml:"g"`
	}
	require.NoError(t, xml.Unmarshal(sampleReport().Chart.SVG(), &svg))
	require.Equal(t, []string{svg.Title, "rules", "1,000", "10,000", "100,000", "10 ns", "100 ns"}, svg.Ticks)
	require.InDelta(t, labelHeight, svg.Lines[1].Label.Y-svg.Lines[0].Label.Y, 0.2)
}
