// Package export writes a plan for other programs: spreadsheets, maps and browsers.
package export

import (
	"cmp"
	"strconv"
	"strings"
	"time"
	"unicode"

	"github.com/replan/replan/events"
	"github.com/replan/replan/internal/table"
)

var runSheetColumns = []string{
	"period", "vehicle", "stop", "kind", "order", "site", "quantity", "status", "lat", "lon", "x", "y", "index",
	"set_out", "arrival", "start", "finish", "window_from", "window_to", "timezone", "late", "distance", "load", "note",
}

// row holds cells, as they are written, by column.
type row map[string]string

// RunSheet is CSV with a row for each stop, or for each order of a load or an
// unload, and then for each order left out and each shortage.
func RunSheet(plan events.Plan, zone *time.Location) string {
	var out strings.Builder
	out.WriteString("\ufeff" + strings.Join(runSheetColumns, ",") + "\r\n") // without the mark, Excel reads a code page
	write := func(r row) {
		cells := make([]string, len(runSheetColumns))
		for i, column := range runSheetColumns {
			cells[i] = r[column]
		}
		out.WriteString(strings.Join(cells, ",") + "\r\n")
	}
	for _, route := range plan.Routes {
		for i, stop := range route.Stops {
			r := stopRow(stop, zone)
			r["period"], r["vehicle"], r["stop"] = strconv.Itoa(route.Period), text(route.Vehicle), strconv.Itoa(i+1)
			if len(stop.Orders) == 0 {
				write(r)
			}
			for _, order := range stop.Orders {
				r["order"] = text(order)
				write(r)
				r["distance"] = "0" // so that the column sums to the route's
			}
		}
	}
	for _, u := range plan.Unassigned {
		write(row{"order": text(u.Order), "status": "unassigned", "note": text(string(u.Reason) + ": " + u.Message)})
	}
	for _, s := range plan.Shortages {
		write(row{"period": strconv.Itoa(s.Period), "site": text(s.Site), "quantity": table.Amount(s.Quantity), "status": "shortage"})
	}
	return out.String()
}

func stopRow(stop events.Stop, zone *time.Location) row {
	clock := func(t time.Time) string {
		if t.IsZero() {
			return ""
		}
		return t.In(zone).Format(time.DateTime) // spreadsheets do not read an offset
	}
	exact := func(x float64) string { return strconv.FormatFloat(x, 'f', -1, 64) }
	load := make([]string, len(stop.Load))
	for i, amount := range stop.Load {
		load[i] = table.Amount(amount)
	}
	r := row{
		"kind": string(stop.Kind), "order": text(stop.Order), "site": text(stop.Site), "status": string(stop.Status),
		"set_out": clock(stop.SetOut), "arrival": clock(stop.Arrival), "start": clock(stop.Start), "finish": clock(stop.Finish),
		"window_from": clock(stop.Window.Open), "window_to": clock(stop.Window.Close), "timezone": zone.String(),
		"late": table.Amount(stop.Late), "distance": table.Amount(stop.Distance), "load": cmp.Or(strings.Join(load, "|"), "0"),
	}
	if stop.Quantity != nil {
		r["quantity"] = table.Amount(*stop.Quantity)
	}
	if stop.Cancelled {
		r["note"] = "cancelled"
	}
	if lat, lon, ok := stop.Location.LatLon(); ok {
		r["lat"], r["lon"] = exact(lat), exact(lon)
	}
	if x, y, ok := stop.Location.XY(); ok {
		r["x"], r["y"] = exact(x), exact(y)
	}
	if index, ok := stop.Location.Index(); ok {
		r["index"] = strconv.Itoa(index)
	}
	return r
}

// text is a cell for what a user wrote. It is always in quotes, and has an
// apostrophe before what a spreadsheet would take for a formula.
func text(value string) string {
	if value == "" {
		return ""
	}
	visible := strings.TrimLeftFunc(value, func(r rune) bool { return unicode.IsSpace(r) || !unicode.IsGraphic(r) })
	if strings.IndexAny(visible, "=+-@＝＋－＠") == 0 || strings.IndexAny(value, "\t\r\n") == 0 {
		value = "'" + value
	}
	return `"` + strings.ReplaceAll(value, `"`, `""`) + `"`
}
