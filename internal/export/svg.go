package export

import (
	"encoding/xml"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/replan/replan/events"
	"github.com/replan/replan/internal/table"
)

// The measures of a drawing, in pixels.
const (
	pageWidth   = 960
	margin      = 24
	lineHeight  = 20
	legendWidth = 228
	// mostLabels is how many stops a panel can name without the names hiding its routes.
	mostLabels = 40
)

// palette tells neighbouring vehicles apart on white. It has no red, which is for what is late or short.
var palette = []string{"#2563eb", "#d97706", "#059669", "#9333ea", "#0891b2", "#db2777", "#65a30d", "#4f46e5", "#a16207", "#0f766e", "#c026d3", "#475569"}

const alarm = "#dc2626"

func vehiclesOf(plan events.Plan) (vehicles []string) {
	for _, route := range plan.Routes {
		vehicles = append(vehicles, route.Vehicle)
	}
	slices.Sort(vehicles)
	return slices.Compact(vehicles)
}

func coloursOf(plan events.Plan) map[string]string {
	colours := map[string]string{}
	for i, vehicle := range vehiclesOf(plan) {
		colours[vehicle] = palette[i%len(palette)]
	}
	return colours
}

// drawing is a page that is filled from the top.
type drawing struct {
	strings.Builder
	plan    events.Plan
	zone    *time.Location
	colours map[string]string
	bottom  float64
}

// SVG draws a panel of routes for each period, and lists the vehicles and what is left out or short.
func SVG(plan events.Plan, title string, zone *time.Location) string {
	d := &drawing{plan: plan, zone: zone, colours: coloursOf(plan), bottom: margin}
	d.line(title, `font-size="18" font-weight="600"`)
	d.line(table.Totals(plan), `fill="#475569"`)
	if GroundOf(plan) != Nowhere {
		d.panels()
	} else if len(plan.Routes) > 0 {
		d.line("The locations have no coordinates to draw them by.", "")
	}
	d.legend()
	for _, u := range plan.Unassigned {
		d.line(fmt.Sprintf("%.60s is left out: %s", u.Order, u.Message), `fill="`+alarm+`"`)
	}
	for _, s := range plan.Shortages {
		d.line(fmt.Sprintf("%.60s is short by %s in period %d", s.Site, table.Amount(s.Quantity), s.Period), `fill="`+alarm+`"`)
	}
	return fmt.Sprintf(`<svg xmlns="http://www.w3.org/2000/svg" width="%[1]d" height="%.0[2]f" viewBox="0 0 %[1]d %.0[2]f" font-family="system-ui, sans-serif" font-size="13" fill="#0f172a">
<title>%[3]s</title>
<rect width="100%%" height="100%%" fill="#fff"/>
%[4]s</svg>
`, pageWidth, d.bottom+margin, escape(title), d.String())
}

func (d *drawing) add(format string, args ...any) { fmt.Fprintf(&d.Builder, format+"\n", args...) }

func (d *drawing) line(text, style string) {
	d.bottom += lineHeight
	d.add(`<text x="%d" y="%.0f" %s>%s</text>`, margin, d.bottom-6, style, escape(text))
}

func (d *drawing) legend() {
	const columns = (pageWidth - 2*margin) / legendWidth
	top := d.bottom + lineHeight/2
	for i, vehicle := range vehiclesOf(d.plan) {
		x, y := margin+i%columns*legendWidth, top+float64(i/columns*lineHeight)
		d.add(`<rect x="%d" y="%.0f" width="16" height="4" rx="2" fill="%s"/><text x="%d" y="%.0f">%s</text>`,
			x, y+7, d.colours[vehicle], x+24, y+13, escape(fmt.Sprintf("%.28s", vehicle)))
		d.bottom = y + 1.5*lineHeight
	}
}

func (d *drawing) panels() {
	const gap = 12
	periods := []int{}
	for _, route := range d.plan.Routes {
		periods = append(periods, route.Period)
	}
	periods = slices.Compact(periods)
	if len(periods) == 0 {
		periods = append(periods, d.plan.Period)
	}
	columns := min(int(math.Ceil(math.Sqrt(float64(len(periods))))), 3)
	width := float64(pageWidth-2*margin-(columns-1)*gap) / float64(columns)
	view, top := viewOf(d.plan, width), d.bottom+gap
	for i, period := range periods {
		y := top + float64(i/columns)*(view.height+gap)
		d.add(`<svg x="%.0f" y="%.0f" width="%.0f" height="%.0f">`, margin+float64(i%columns)*(width+gap), y, width, view.height)
		d.add(`<rect width="%.0f" height="%.0f" rx="8" fill="#f4f6fa"/><text x="12" y="22" fill="#475569">Period %d</text>`, width, view.height, period)
		d.panel(view, period)
		d.add(`</svg>`)
		d.bottom = y + view.height
	}
}

// legStyles tell the parts of a route apart.
var legStyles = map[events.Status]string{
	events.Done:      `stroke-width="1.5" stroke-opacity=".4" stroke-dasharray="2 4"`,
	events.Committed: `stroke-width="4"`,
	events.Planned:   `stroke-width="1.5"`,
}

func (d *drawing) panel(v view, period int) {
	routes := slices.DeleteFunc(slices.Clone(d.plan.Routes), func(r events.Route) bool { return r.Period != period })
	for _, site := range d.plan.Sites {
		if p, ok := v.at(site.Location); ok {
			d.add(`<circle cx="%.1f" cy="%.1f" r="3" fill="#cbd5e1"><title>%s</title></circle>`, p[0], p[1], escape(site.Site))
		}
	}
	stops := 0
	for _, route := range routes {
		stops += len(route.Stops)
		paths := map[events.Status]string{}
		from, known := v.at(route.Origin)
		for _, stop := range route.Stops {
			if to, ok := v.at(stop.Location); ok {
				if known {
					paths[stop.Status] += fmt.Sprintf("M%.1f %.1fL%.1f %.1f", from[0], from[1], to[0], to[1])
				}
				from, known = to, true
			}
		}
		for _, status := range []events.Status{events.Done, events.Planned, events.Committed} {
			if paths[status] != "" {
				d.add(`<path d="%s" fill="none" stroke="%s" stroke-linecap="round" %s><title>%s</title></path>`,
					paths[status], d.colours[route.Vehicle], legStyles[status], escape(route.Vehicle))
			}
		}
	}
	for _, route := range routes {
		d.markers(v, route, stops <= mostLabels)
	}
}

// markers are hollow for pickups, and square for the origin.
func (d *drawing) markers(v view, route events.Route, labelled bool) {
	for _, stop := range route.Stops {
		p, ok := v.at(stop.Location)
		name := stop.Order + stop.Site
		if !ok || name == "" {
			continue
		}
		fill, stroke := d.colours[route.Vehicle], d.colours[route.Vehicle]
		if stop.Kind == events.PickupStop {
			fill = "#fff"
		}
		if stop.Late > 0 {
			stroke = alarm
		}
		d.add(`<circle cx="%.1f" cy="%.1f" r="3" fill="%s" stroke="%s" stroke-width="1.5"><title>%s</title></circle>`, p[0], p[1], fill, stroke,
			escape(fmt.Sprintf("%s: %s %s, %s", route.Vehicle, stop.Kind, name, stop.Start.In(d.zone).Format("2006-01-02 15:04 MST"))))
		if labelled {
			anchor, x := "start", p[0]+7
			if p[0] > v.width/2 { // so that it stays on the panel
				anchor, x = "end", p[0]-7
			}
			d.add(`<text x="%.1f" y="%.1f" font-size="11" text-anchor="%s">%s</text>`, x, p[1]-5, anchor, escape(fmt.Sprintf("%.24s", name)))
		}
	}
	if p, ok := v.at(route.Origin); ok {
		d.add(`<rect x="%.1f" y="%.1f" width="10" height="10" rx="2" stroke="#fff"/>`, p[0]-5, p[1]-5)
	}
}

func escape(text string) string {
	var out strings.Builder
	_ = xml.EscapeText(&out, []byte(text)) // writing to memory cannot fail
	return out.String()
}
