package consistency

import (
	"fmt"
	"math"

	"github.com/replan/replan/internal/table"
)

// The plot's measures, in pixels.
const (
	plotWidth, plotTop, plotBottom = 880, 72, 36
	bandHeight, markSpacing        = 60, 15
	levelLeft, gapLeft, panelWidth = 200, 560, 290
)

// colours can be told apart without colour vision, after Okabe and Ito.
var colours = [len(algorithmNames)]string{"#555555", "#d55e00", "#0072b2"}

type canvas struct {
	svg    []byte
	bottom float64
}

func (c *canvas) add(format string, args ...any) { c.svg = fmt.Appendf(c.svg, format+"\n", args...) }

// text is never a user's, so it needs no escaping.
func (c *canvas) text(x, y float64, attributes, text string) {
	c.add(`<text x="%.1f" y="%.1f" %s>%s</text>`, x, y, attributes, text)
}

func (c *canvas) line(x1, y1, x2, y2 float64, colour string, width int) {
	c.add(`<path d="M%.1f %.1fL%.1f %.1f" stroke="%s" stroke-width="%d"/>`, x1, y1, x2, y2, colour, width)
}

func (c *canvas) dot(x, y float64, colour string) {
	c.add(`<circle cx="%.1f" cy="%.1f" r="4.5" fill="%s"/>`, x, y, colour)
}

// axis runs across a panel, from one multiple of step to another.
type axis struct{ left, from, to, step float64 }

func (a axis) x(value float64) float64 { return a.left + panelWidth*(value-a.from)/(a.to-a.from) }

func (c *canvas) panel(a axis, title string) {
	c.text(a.left, plotTop-12, `font-weight="bold"`, title)
	for k := math.Round(a.from / a.step); k <= math.Round(a.to/a.step); k++ {
		x, colour := a.x(k*a.step), "#dddddd"
		if k == 0 {
			k, colour = 0, "#888888" // it may have been -0
		}
		c.line(x, plotTop, x, c.bottom, colour, 1)
		c.text(x, c.bottom+18, `text-anchor="middle"`, fmt.Sprintf("%.3g", k*a.step))
	}
}

func (c *canvas) mark(a axis, y float64, e Estimate, colour string) {
	if e.Interval != nil {
		c.line(a.x(e.Interval[0]), y, a.x(e.Interval[1]), y, colour, 2)
	}
	c.dot(a.x(e.Mean), y, colour)
}

// gapAxis has round ticks, and holds 0 and every interval.
func (r Report) gapAxis() axis {
	from, to := -0.01, 0.0
	for _, g := range r.Groups {
		for _, f := range g.Algorithms.all() {
			from, to = min(from, f.Gap), max(to, f.Gap)
			if f.GapInterval != nil {
				from, to = min(from, f.GapInterval[0]), max(to, f.GapInterval[1])
			}
		}
	}
	const mostSteps = 6
	step := math.Pow(10, math.Floor(math.Log10((to-from)/mostSteps)))
	for _, factor := range []float64{2, 2.5, 2} {
		if (to-from)/step > mostSteps {
			step *= factor
		}
	}
	return axis{gapLeft, step * math.Floor(from/step), step * math.Ceil(to/step), step}
}

// SVG plots each group's levels beside its costs, with their intervals.
func (r Report) SVG() []byte {
	c := canvas{bottom: float64(plotTop + bandHeight*len(r.Groups))}
	c.add(`<svg xmlns="http://www.w3.org/2000/svg" width="%d" height="%.0f" viewBox="0 0 %[1]d %.0[2]f" font-family="sans-serif" font-size="13" fill="#222222">`,
		plotWidth, c.bottom+plotBottom)
	c.add(`<title>Time consistency and executed cost of three algorithms</title>`)
	c.add(`<rect width="100%%" height="100%%" fill="white"/>`)
	for i, x := range [...]float64{levelLeft, levelLeft + 80, levelLeft + 215} {
		c.dot(x+5, 22, colours[i])
		c.text(x+16, 26, "", algorithmNames[i])
	}
	c.text(gapLeft+panelWidth, 26, `text-anchor="end" fill="#666666"`, "Lines are 95% intervals")
	for i := 0; i < len(r.Groups); i += 2 {
		c.add(`<rect y="%d" width="100%%" height="%d" fill="#f5f5f5"/>`, plotTop+bandHeight*i, bandHeight)
	}
	levels, gaps := axis{levelLeft, 0, 1, 0.25}, r.gapAxis()
	c.panel(levels, "Level of time consistency")
	c.panel(gaps, "Executed cost, % over ALNS")
	for i, g := range r.Groups {
		middle := plotTop + bandHeight*(float64(i)+0.5)
		c.text(12, middle-4, `font-weight="bold"`, fmt.Sprintf("%s (%d)", g.Kind, g.Instances))
		c.text(12, middle+14, "", table.Count(g.Iterations, "iteration"))
		for k, f := range g.Algorithms.all() {
			y := middle + markSpacing*float64(k-1)
			c.mark(levels, y, Estimate{f.Level, f.LevelInterval}, colours[k])
			c.mark(gaps, y, Estimate{f.Gap, f.GapInterval}, colours[k])
		}
	}
	c.add(`</svg>`)
	return c.svg
}
