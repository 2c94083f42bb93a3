package export_test

import (
	"encoding/csv"
	"encoding/json"
	"encoding/xml"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/replan/replan/events"
	"github.com/replan/replan/internal/export"
)

var dawn = time.Date(2027, 3, 1, 8, 0, 0, 0, time.UTC)

// planOf loads two orders at a, and delivers one at b.
func planOf(id string, a, b events.Location) events.Plan {
	stop := func(ref events.StopRef, status events.Status, at events.Location, t time.Time) events.Stop {
		return events.Stop{StopRef: ref, Status: status, Location: at, Distance: 10.5, SetOut: dawn, Arrival: t, Start: t, Finish: t, Load: events.Load{2, 0.5}}
	}
	late := stop(events.StopRef{Kind: events.DeliveryStop, Order: id}, events.Committed, b, dawn.Add(time.Hour))
	late.Window, late.Late = events.Window{Close: dawn.Add(50 * time.Minute)}, 600
	return events.Plan{
		Routes: []events.Route{{RouteRef: events.RouteRef{Vehicle: id}, Origin: a, Stops: []events.Stop{
			stop(events.StopRef{Kind: events.LoadStop, Orders: []string{id, "007"}}, events.Done, a, dawn), late,
		}}},
		Unassigned: []events.Unassigned{{Order: id, Reason: events.NoSkills, Message: "why"}},
		Shortages:  []events.Shortage{{Site: id, Period: 1, Quantity: 4}},
	}
}

func TestRunSheet(t *testing.T) {
	got := export.RunSheet(planOf("Süd", events.LatLon(-33.9, 18.4), events.XY(1, -2).WithIndex(3)), time.FixedZone("Zone", 3600))
	want := "\ufeff" + `period,vehicle,stop,kind,order,site,quantity,status,lat,lon,x,y,index,set_out,arrival,start,finish,window_from,window_to,timezone,late,distance,load,note
0,"Süd",1,load,"Süd",,,done,-33.9,18.4,,,,2027-03-01 09:00:00,2027-03-01 09:00:00,2027-03-01 09:00:00,2027-03-01 09:00:00,,,Zone,0,10.5,2|0.5,
0,"Süd",1,load,"007",,,done,-33.9,18.4,,,,2027-03-01 09:00:00,2027-03-01 09:00:00,2027-03-01 09:00:00,2027-03-01 09:00:00,,,Zone,0,0,2|0.5,
0,"Süd",2,delivery,"Süd",,,committed,,,1,-2,3,2027-03-01 09:00:00,2027-03-01 10:00:00,2027-03-01 10:00:00,2027-03-01 10:00:00,,2027-03-01 09:50:00,Zone,600,10.5,2|0.5,
,,,,"Süd",,,unassigned,,,,,,,,,,,,,,,,"skills: why"
1,,,,,"Süd",4,shortage,,,,,,,,,,,,,,,,
`
	if want = strings.ReplaceAll(want, "\n", "\r\n"); got != want {
		t.Errorf("got\n%s\nwant\n%s", got, want)
	}
}

func TestAnIDStaysTextInASpreadsheet(t *testing.T) {
	for id, guard := range map[string]string{
		"=1+1": "'", "+1": "'", "-2+3": "'", "@SUM(A1)": "'", "\u00a0=1": "'", "\t1": "'", "\x00=1": "'", "＝1": "'", "a\",=1\n=2": "", "a-1": "",
	} {
		rows, err := csv.NewReader(strings.NewReader(export.RunSheet(planOf(id, events.Index(0), events.Index(1)), time.UTC))).ReadAll()
		if err != nil {
			t.Fatal(err)
		}
		if got := []string{rows[1][1], rows[1][4], rows[3][4], rows[4][4], rows[5][5]}; !slices.Equal(got, slices.Repeat([]string{guard + id}, 5)) {
			t.Errorf("%q is written as %q", id, got)
		}
	}
}

func TestGeoJSONHasLongitudeFirst(t *testing.T) {
	text, err := export.GeoJSON(planOf("a", events.LatLon(52, 13), events.LatLon(53, 14)))
	var collection struct {
		Type     string
		Features []struct {
			Geometry   json.RawMessage
			Properties struct{ Feature, Vehicle, Order string }
		}
	}
	if err != nil || json.Unmarshal([]byte(text), &collection) != nil || collection.Type != "FeatureCollection" {
		t.Fatalf("got %s, %v", text, err)
	}
	got := ""
	for _, f := range collection.Features {
		got += f.Properties.Feature + " " + f.Properties.Vehicle + f.Properties.Order + " " + string(f.Geometry) + "\n"
	}
	want := `route a {"type":"LineString","coordinates":[[13,52],[13,52],[14,53]]}
stop a {"type":"Point","coordinates":[13,52]}
stop aa {"type":"Point","coordinates":[14,53]}
unassigned a null
`
	if got != want {
		t.Errorf("got\n%swant\n%s", got, want)
	}
}

type picture struct {
	Title  string   `xml:"title"`
	Texts  []string `xml:"text"`
	Panels []struct {
		Paths []struct {
			D     string `xml:"d,attr"`
			Title string `xml:"title"`
		} `xml:"path"`
	} `xml:"svg"`
}

func draw(t *testing.T, plan events.Plan, title string) (p picture) {
	t.Helper()
	text := export.SVG(plan, title, time.UTC)
	if err := xml.Unmarshal([]byte(text), &p); err != nil || strings.Contains(text, "NaN") || strings.Contains(text, "Inf") {
		t.Fatalf("%v in %s", err, text)
	}
	return p
}

func TestSVGKeepsIDsAsTextAndGoesTheShortWayRound(t *testing.T) {
	const id = `</text><script>&"`
	p := draw(t, planOf(id, events.LatLon(0, 179.9), events.LatLon(0.02, -179.9)), id+"\x00")
	// East is right, and north is up.
	if leg := p.Panels[0].Paths[1]; leg.D != "M32.0 224.9L880.0 140.1" || leg.Title != id || !slices.Contains(p.Texts, id+" is left out: why") {
		t.Errorf("got %+v", p)
	}
}

func TestSVGOfLittleOrNothing(t *testing.T) {
	draw(t, events.Plan{}, "empty")
	draw(t, planOf("a", events.XY(1, 1), events.XY(1, 1)), "one place")
	if p := draw(t, planOf("a", events.Index(0), events.Index(1)), "matrix"); len(p.Panels) > 0 || !strings.Contains(p.Texts[2], "no coordinates") {
		t.Errorf("got %+v", p)
	}
}
