package main

import (
	"errors"
	"time"

	"github.com/replan/replan/events"
	"github.com/replan/replan/internal/export"
)

// outputFlags choose the form in which a plan is printed.
type outputFlags struct {
	Format *string `enum:"table,json,geojson,svg,csv" placeholder:"table|json|geojson|svg|csv" help:"The form of the result (default: table). csv is a run sheet."`
	JSON   bool    `help:"Short for --format json."`
}

// The forms of --format other than the table.
const (
	asJSON    = "json"
	asGeoJSON = "geojson"
	asSVG     = "svg"
	asCSV     = "csv"
)

func (f outputFlags) validate() error {
	if f.JSON && f.Format != nil && *f.Format != asJSON {
		return errors.New("--json cannot go with --format " + *f.Format)
	}
	return nil
}

// form is empty if the user has chosen none.
func (f outputFlags) form() string {
	switch {
	case f.JSON:
		return asJSON
	case f.Format != nil:
		return *f.Format
	}
	return ""
}

// printout is a plan, with the two forms of it that differ from command to command.
type printout struct {
	plan  events.Plan
	title string
	zone  *time.Location
	table func() string
	json  any
}

func (c console) printPlan(form string, p printout) error {
	switch form {
	case asJSON:
		return c.printJSON(p.json)
	case asCSV:
		return c.print(export.RunSheet(p.plan, p.zone))
	case asSVG:
		c.warnOfGround(p.plan, form)
		return c.print(export.SVG(p.plan, p.title, p.zone))
	case asGeoJSON:
		c.warnOfGround(p.plan, form)
		text, err := export.GeoJSON(p.plan)
		if err != nil {
			return err
		}
		return c.print(text)
	}
	return c.print(p.table())
}

func (c console) warnOfGround(plan events.Plan, form string) {
	switch ground := export.GroundOf(plan); {
	case ground == export.Nowhere && len(plan.Routes) > 0:
		c.logf("The plan's locations are rows of a matrix, with no coordinates to draw them by.")
	case ground == export.Plane && form == asGeoJSON:
		c.logf("The plan's locations are on a plane; a map will take x and y for longitude and latitude.")
	}
}
