package main

import (
	"context"
	"errors"
	"fmt"
	"regexp"
	"strconv"
	"time"

	"github.com/alecthomas/kong"

	"github.com/replan/replan/events"
	"github.com/replan/replan/internal/lists"
	"github.com/replan/replan/internal/osrm"
	"github.com/replan/replan/internal/vroom"
)

// inputFlags say how to read CSV and xlsx lists, and VROOM requests.
type inputFlags struct {
	Vehicles  string    `placeholder:"FILE" help:"The list of vehicles, unless the workbook has a sheet of them."`
	Depot     place     `placeholder:"LAT,LON" help:"Where the vehicles of a site list load; by default, each at its start."`
	Timezone  zone      `placeholder:"ZONE" help:"The zone of times without an offset, and of times printed, such as Europe/Berlin (default: UTC)."`
	Date      time.Time `format:"2006-01-02" placeholder:"YYYY-MM-DD" help:"The day of times without a date."`
	DateOrder *string   `enum:"dmy,mdy,ymd" placeholder:"dmy|mdy|ymd" help:"How to read a date such as 03/04/2027, where the file does not show it."`
	Decimal   *string   `enum:"point,comma" placeholder:"point|comma" help:"How to read a number such as 1,250, where the file does not show it."`
	Encoding  string    `placeholder:"NAME" help:"The code page of text that is not Unicode, such as windows-1251."`
	Sheet     []string  `sep:"none" placeholder:"NAME" help:"The sheet to read, where a workbook has several of one kind; it can be repeated."`

	OSRM map[string]string `name:"osrm" mapsep:"," placeholder:"PROFILE=URL" help:"The OSRM server that measures a VROOM request without matrices, such as car=http://127.0.0.1:5000."`
}

func (f inputFlags) options() lists.Options {
	opts := lists.Options{Timezone: f.Timezone.location(), Date: f.Date, Encoding: f.Encoding, Sheets: f.Sheet, Depot: f.Depot.at}
	if f.DateOrder != nil {
		opts.DateOrder = lists.DateOrder(*f.DateOrder)
	}
	if f.Decimal != nil {
		opts.Decimal = lists.Decimal(*f.Decimal)
	}
	return opts
}

// roads is nil without --osrm.
func (f inputFlags) roads(ctx context.Context) vroom.Roads {
	if f.OSRM == nil {
		return nil
	}
	return func(profile string, between []events.Location) (events.Matrices, error) {
		if f.OSRM[profile] == "" {
			return events.Matrices{}, errors.New("--osrm names no server for it")
		}
		client, err := osrm.New(profile, f.OSRM[profile])
		if err != nil {
			return events.Matrices{}, err
		}
		return client.Table(ctx, between, between)
	}
}

// zone is a flag that names a time zone.
type zone struct{ named *time.Location }

func (z *zone) UnmarshalText(text []byte) (err error) {
	if z.named, err = time.LoadLocation(string(text)); err != nil || string(text) == "Local" {
		return fmt.Errorf("%q is not an IANA zone such as Europe/Berlin", text)
	}
	return nil
}

func (z zone) location() *time.Location {
	if z.named == nil {
		return time.UTC
	}
	return z.named
}

// place is a flag of two coordinates.
type place struct{ at events.Location }

var latLon = regexp.MustCompile(`^\s*([+-]?[\d.]+)\s*[,; ]\s*([+-]?[\d.]+)\s*$`)

// Decode takes the next word even if it starts with a minus, as a southern latitude does.
func (p *place) Decode(ctx *kong.DecodeContext) error {
	text, _ := ctx.Scan.Pop().Value.(string)
	if m := latLon.FindStringSubmatch(text); m != nil {
		lat, errLat := strconv.ParseFloat(m[1], 64)
		lon, errLon := strconv.ParseFloat(m[2], 64)
		p.at = events.LatLon(lat, lon)
		if errors.Join(errLat, errLon, events.Event{Data: events.DepotAdded{ID: "depot", Location: p.at}}.Validate()) == nil {
			return nil
		}
	}
	return fmt.Errorf("%q is not a latitude and a longitude such as 52.51,13.39", text)
}
