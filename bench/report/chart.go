package report

import (
	"cmp"
	"fmt"
	"html"
	"math"
	"slices"
	"strings"
)

// ChartFile is the name of the chart's file.
const ChartFile = "performance.svg"

// Chart is time against the number of rules, on logarithmic axes.
type Chart struct {
	Title string
	Lines []Line
}

// Line is one contender, by rising number of rules.
type Line struct {
	Name   string
	Points []Point
}

// Point is one median.
type Point struct{ Rules, Nanoseconds float64 }

// The frame of the chart, and the plot within it.
const (
	width, height                            = 760, 500
	plotLeft, plotRight, plotTop, plotBottom = 72.0, 570.0, 48.0, 444.0
	labelHeight                              = 16.0
)

// The chart paints its own background, since the page's theme need not be the system's.
const style = `<style>
svg { --back: #fff; --ink: #1f2328; --grid: #d8dee4; --ours: #0860ca; --interpreter: #8250df; --hand: #57606a; --cedar: #1a7f37; --opa: #bc4c00; --casbin: #bf3989; font: 13px sans-serif }
@media (prefers-color-scheme: dark) {
svg { --back: #0d1117; --ink: #e6edf3; --grid: #30363d; --ours: #58a6ff; --interpreter: #bc8cff; --hand: #9ea7b3; --cedar: #3fb950; --opa: #f0883e; --casbin: #f778ba }
}
svg { color: var(--ink) } rect { fill: var(--back) } text, circle { fill: currentColor } line { stroke: var(--grid) }
polyline { fill: none; stroke: currentColor; stroke-width: 2 }
.leader { stroke-width: 1; stroke-dasharray: 1 3 }
</style>
`

// colours gives related contenders one colour, by the start of their names.
var colours = map[string]string{
	"Decide": "ours", "Evaluate": "ours", "interpreter": "interpreter", "hand": "hand", "cedar": "cedar", "OPA": "opa", "Casbin": "casbin",
}

// axis maps whole powers of ten onto a stretch of the picture.
type axis struct{ least, most, from, to float64 }

func (a *axis) include(value float64) {
	a.least = min(a.least, math.Floor(math.Log10(value)+1e-9))
	a.most = max(a.most, math.Ceil(math.Log10(value)-1e-9), a.least+1)
}

func (a *axis) place(value float64) float64 {
	return a.from + (a.to-a.from)*(math.Log10(value)-a.least)/(a.most-a.least)
}

// SVG draws the chart.
func (c Chart) SVG() []byte {
	x, y := axis{math.Inf(1), math.Inf(-1), plotLeft, plotRight}, axis{math.Inf(1), math.Inf(-1), plotBottom, plotTop}
	for _, line := range c.Lines {
		for _, p := range line.Points {
			x.include(p.Rules)
			y.include(p.Nanoseconds)
		}
	}
	svg := fmt.Appendf(nil, `<svg xmlns="http://www.w3.org/2000/svg" width="%d" height="%d" viewBox="0 0 %[1]d %[2]d" role="img">
<title>%s</title>
%s<rect width="100%%" height="100%%" rx="6"/>
<text x="%.0f" y="28" font-size="15" font-weight="bold">%[3]s</text>
<text x="%.0[6]f" y="%.0f" text-anchor="middle">rules</text>
`, width, height, html.EscapeString(c.Title), style, plotLeft, (plotLeft+plotRight)/2, plotBottom+42)
	const gridLine = `<line x1="%.1f" y1="%.1f" x2="%.1f" y2="%.1f"/><text x="%.1f" y="%.1f" text-anchor="%s">%s</text>` + "\n"
	for power := x.least; power <= x.most; power++ {
		at := x.place(math.Pow(10, power))
		svg = fmt.Appendf(svg, gridLine, at, plotTop, at, plotBottom, at, plotBottom+20, "middle", Figure(math.Pow(10, power)))
	}
	for power := y.least; power <= y.most; power++ {
		at := y.place(math.Pow(10, power))
		svg = fmt.Appendf(svg, gridLine, plotLeft, at, plotRight, at, plotLeft-10, at+4, "end", powerOfTime(int(power)))
	}
	labels, drawn := c.labels(y), map[string]bool{}
	for _, line := range c.Lines {
		family, _, _ := strings.Cut(line.Name, "-")
		colour, dashes := cmp.Or(colours[family], "ink"), "none"
		if drawn[colour] {
			dashes = "6 4"
		}
		drawn[colour] = true
		svg = fmt.Appendf(svg, `<g style="color: var(--%s)">`, colour)
		var points []string
		for _, p := range line.Points {
			points = append(points, fmt.Sprintf("%.1f,%.1f", x.place(p.Rules), y.place(p.Nanoseconds)))
			svg = fmt.Appendf(svg, `<circle cx="%.1f" cy="%.1f" r="3"/>`, x.place(p.Rules), y.place(p.Nanoseconds))
		}
		svg = fmt.Appendf(svg, `<polyline points="%s" stroke-dasharray="%s"/>`, strings.Join(points, " "), dashes)
		// A line that stops short is named where it stops: a leader would look like more of it.
		last := line.Points[len(line.Points)-1]
		left, top, anchor := x.place(last.Rules)-8, y.place(last.Nanoseconds)-10, "end"
		if x.place(last.Rules) > plotRight-1 {
			left, top, anchor = plotRight+26, labels[line.Name], "start"
			svg = fmt.Appendf(svg, `<polyline class="leader" points="%s %.1f,%.1f"/>`, points[len(points)-1], left-4, top)
		}
		svg = fmt.Appendf(svg, `<text x="%.1f" y="%.1f" text-anchor="%s">%s</text></g>`+"\n", left, top+4, anchor, html.EscapeString(line.Name))
	}
	return append(svg, "</svg>\n"...)
}

// labels returns the height of each line's name: where the line ends, or as near as there is room.
func (c Chart) labels(y axis) map[string]float64 {
	end := func(line Line) float64 { return y.place(line.Points[len(line.Points)-1].Nanoseconds) }
	heights, above := map[string]float64{}, 0.0
	for _, line := range slices.SortedFunc(slices.Values(c.Lines), func(a, b Line) int { return cmp.Compare(end(a), end(b)) }) {
		above = max(end(line), above+labelHeight)
		heights[line.Name] = above
	}
	return heights
}

// powerOfTime writes a power of ten of nanoseconds.
func powerOfTime(power int) string {
	units := []string{"ns", "µs", "ms", "s"}
	unit := min(max(power/3, 0), len(units)-1)
	return fmt.Sprint(math.Pow10(power-3*unit), " ", units[unit])
}
