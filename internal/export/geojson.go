package export

import (
	"encoding/json"

	"github.com/replan/replan/events"
)

type feature struct {
	Type string `json:"type"`
	// Geometry is null for what has no coordinates.
	Geometry *geometry `json:"geometry"`
	// Properties is a struct whose "feature" says which.
	Properties any `json:"properties"`
}

type geometry struct {
	Type        string `json:"type"`
	Coordinates any    `json:"coordinates"`
}

type class struct {
	Feature string `json:"feature"`
}

// GeoJSON is a feature collection: a line for each route, a point for each
// stop, site and depot, and the orders left out, which have no geometry.
func GeoJSON(plan events.Plan) (string, error) {
	features := []feature{}
	add := func(g *geometry, properties any) { features = append(features, feature{"Feature", g, properties}) }
	colours := coloursOf(plan)
	for _, route := range plan.Routes {
		add(lineOf(route), struct {
			class
			events.RouteRef
			Stops    int     `json:"stops"`
			Distance float64 `json:"distance"`
			Duration float64 `json:"duration"`
			Cost     float64 `json:"cost"`
			Stroke   string  `json:"stroke"`
		}{class{"route"}, route.RouteRef, len(route.Stops), route.Distance, route.Duration, route.Cost, colours[route.Vehicle]})
		for i, stop := range route.Stops {
			add(placeOf(stop.Location), struct {
				class
				events.RouteRef
				Number int `json:"stop"`
				events.Stop
			}{class{"stop"}, route.RouteRef, i + 1, stop})
		}
	}
	for _, site := range plan.Sites {
		add(placeOf(site.Location), struct {
			class
			events.SiteStock
		}{class{"site"}, site})
	}
	for _, depot := range plan.Depots {
		add(placeOf(depot.Location), struct {
			class
			events.DepotStock
		}{class{"depot"}, depot})
	}
	for _, u := range plan.Unassigned {
		add(nil, struct {
			class
			events.Unassigned
		}{class{"unassigned"}, u})
	}
	body, err := json.Marshal(struct {
		Type     string    `json:"type"`
		Features []feature `json:"features"`
	}{"FeatureCollection", features})
	return string(body) + "\n", err
}

func placeOf(l events.Location) *geometry {
	if p, ok := pointOf(l); ok {
		return &geometry{"Point", p}
	}
	return nil
}

func lineOf(route events.Route) *geometry {
	var line []point
	if p, ok := pointOf(route.Origin); ok {
		line = append(line, p)
	}
	for _, stop := range route.Stops {
		if p, ok := pointOf(stop.Location); ok {
			line = append(line, p)
		}
	}
	if len(line) < 2 {
		return nil
	}
	return &geometry{"LineString", line}
}
