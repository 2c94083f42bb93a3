package testkit

import (
	"encoding/json"
	"fmt"
	"math"
	"net/http"
	"net/http/httptest"
	"strconv"
	"strings"
	"sync/atomic"
	"testing"
)

// OSRM is a mock of the table service on loopback, written from OSRM's HTTP
// documentation. Its roads run north-south and east-west, at 100 km a degree
// and 10 m/s, with a kilometre more on any leg that heads south.
//
// South of the equator a location has no segment. North of 80 degrees it is
// put on a road far away, and west of Greenwich it is on an island.
type OSRM struct {
	URL string
	// MaxCells bounds sources times destinations.
	MaxCells atomic.Int64
	// Failures is how many of the next requests get a 503.
	Failures atomic.Int64
	// Cells counts those that it has answered with.
	Cells atomic.Int64
}

// StartOSRM starts a mock with the default limit.
func StartOSRM(t testing.TB) *OSRM {
	m := &OSRM{}
	m.MaxCells.Store(10_000)
	mux := http.NewServeMux()
	mux.HandleFunc("GET /table/v1/{profile}/{coordinates}", m.table)
	server := httptest.NewServer(mux)
	t.Cleanup(server.Close)
	m.URL = server.URL
	return m
}

// RoadDistance is the length of the mock's leg between two places on the mainland.
func RoadDistance(fromLat, fromLon, toLat, toLon float64) float64 {
	distance := math.Round(1e5 * (math.Abs(toLat-fromLat) + math.Abs(toLon-fromLon)))
	if toLat < fromLat {
		distance += 1000
	}
	return distance
}

type waypoint struct {
	Location [2]float64 `json:"location"` // longitude first
	Distance float64    `json:"distance"`
}

type osrmAnswer struct {
	Code         string       `json:"code"`
	Durations    [][]*float64 `json:"durations,omitzero"`
	Distances    [][]*float64 `json:"distances,omitzero"`
	Sources      []waypoint   `json:"sources,omitzero"`
	Destinations []waypoint   `json:"destinations,omitzero"`
}

func (m *OSRM) table(w http.ResponseWriter, r *http.Request) {
	if m.Failures.Load() > 0 {
		m.Failures.Add(-1)
		http.Error(w, "down", http.StatusServiceUnavailable)
		return
	}
	// url.ParseQuery would refuse the semicolons.
	options := map[string]string{}
	for option := range strings.SplitSeq(r.URL.RawQuery, "&") {
		name, value, _ := strings.Cut(option, "=")
		options[name] = value
	}
	answer := m.answer(r.PathValue("coordinates"), options)
	if answer.Code != "Ok" {
		w.WriteHeader(http.StatusBadRequest)
	}
	_ = json.NewEncoder(w).Encode(answer) // the client will miss it
}

func (m *OSRM) answer(coordinates string, options map[string]string) osrmAnswer {
	var points []waypoint
	for pair := range strings.SplitSeq(coordinates, ";") {
		var p waypoint
		if _, err := fmt.Sscanf(pair, "%f,%f", &p.Location[0], &p.Location[1]); err != nil {
			return osrmAnswer{Code: "InvalidUrl"}
		}
		if p.Location[1] < 0 {
			return osrmAnswer{Code: "NoSegment"}
		} else if p.Location[1] > 80 {
			p.Distance = 2e6
		}
		points = append(points, p)
	}
	pick := func(indices string) (picked []waypoint) {
		for index := range strings.SplitSeq(indices, ";") {
			i, err := strconv.Atoi(index)
			if err != nil || i >= len(points) {
				return nil
			}
			picked = append(picked, points[i])
		}
		return picked
	}
	a := osrmAnswer{Code: "Ok", Sources: pick(options["sources"]), Destinations: pick(options["destinations"])}
	cells := int64(len(a.Sources) * len(a.Destinations))
	if cells == 0 || len(points) < 2 || options["annotations"] != "duration,distance" {
		return osrmAnswer{Code: "InvalidOptions"}
	} else if cells > m.MaxCells.Load() {
		return osrmAnswer{Code: "TooBig"}
	}
	m.Cells.Add(cells)
	for _, from := range a.Sources {
		durations, distances := make([]*float64, len(a.Destinations)), make([]*float64, len(a.Destinations))
		for j, to := range a.Destinations {
			if (from.Location[0] < 0) == (to.Location[0] < 0) {
				distance := RoadDistance(from.Location[1], from.Location[0], to.Location[1], to.Location[0])
				durations[j], distances[j] = new(distance/10), &distance
			}
		}
		a.Durations, a.Distances = append(a.Durations, durations), append(a.Distances, distances)
	}
	return a
}
