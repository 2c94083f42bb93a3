package osrm

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/replan/replan/events"
)

var (
	errTooBig    = errors.New("OSRM finds the request too big")
	errNoSegment = errors.New("OSRM finds no road near a location")
	errNoTable   = errors.New("OSRM finds no route")
)

const (
	attempts = 3
	maxBody  = 16 << 20
)

// answer has pointers in its cells, as null would decode to 0 in a float64.
type answer struct {
	Code         string       `json:"code"`
	Message      string       `json:"message"`
	Durations    [][]*float64 `json:"durations"`
	Distances    [][]*float64 `json:"distances"`
	Sources      []waypoint   `json:"sources"`
	Destinations []waypoint   `json:"destinations"`
}

type waypoint struct {
	// Distance is from the location to the road that it was put on.
	Distance float64 `json:"distance"`
}

func farOff(waypoints []waypoint, i int) bool {
	return i < len(waypoints) && waypoints[i].Distance > maxSnap
}

// ask makes one request, again if its failure may pass.
func (c *Client) ask(ctx context.Context, sources, destinations []events.Location) (a answer, err error) {
	var coordinates, numbers []string
	for i, l := range slices.Concat(sources, destinations) {
		lat, lon, _ := l.LatLon()
		coordinates, numbers = append(coordinates, degrees(lon)+","+degrees(lat)), append(numbers, strconv.Itoa(i))
	}
	address := c.table + strings.Join(coordinates, ";") + "?annotations=duration,distance&sources=" +
		strings.Join(numbers[:len(sources)], ";") + "&destinations=" + strings.Join(numbers[len(sources):], ";")
	for attempt, passing := 0, true; passing && attempt < attempts; attempt++ {
		select {
		case <-time.After(time.Duration(attempt*attempt) * c.backoff):
		case <-ctx.Done():
			return a, ctx.Err()
		}
		a, passing, err = c.get(ctx, address)
	}
	whole := func(cells [][]*float64) bool {
		return len(cells) == len(sources) && !slices.ContainsFunc(cells, func(row []*float64) bool { return len(row) != len(destinations) })
	}
	if err == nil && (!whole(a.Durations) || !whole(a.Distances)) {
		err = fmt.Errorf("OSRM's answer lacks durations or distances for %d by %d locations", len(sources), len(destinations))
	}
	return a, err
}

// degrees keeps OSRM's six decimals.
func degrees(value float64) string {
	return strings.TrimSuffix(strings.TrimRight(strconv.FormatFloat(value, 'f', 6, 64), "0"), ".")
}

func (c *Client) get(ctx context.Context, address string) (a answer, passing bool, err error) {
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, address, http.NoBody)
	if err != nil {
		return a, false, errors.New("the OSRM URL is not valid")
	}
	response, err := c.http.Do(request)
	if failed, ok := errors.AsType[*url.Error](err); ok {
		return a, true, fmt.Errorf("ask OSRM: %w", failed.Err) // without the URL, which holds addresses
	}
	defer response.Body.Close() //nolint:errcheck // it was only read
	err = json.NewDecoder(io.LimitReader(response.Body, maxBody)).Decode(&a)
	switch status := response.StatusCode; {
	case a.Code == "TooBig", status == http.StatusRequestURITooLong, status == http.StatusRequestHeaderFieldsTooLarge:
		return a, false, errTooBig
	case a.Code == "NoSegment":
		return a, false, errNoSegment
	case a.Code == "NoTable":
		return a, false, errNoTable
	case status != http.StatusOK || err == nil && a.Code != "Ok":
		return a, status >= 500 || status == http.StatusTooManyRequests, fmt.Errorf("OSRM answered %d %.40s: %.200q", status, a.Code, a.Message)
	case err != nil:
		return a, true, fmt.Errorf("read OSRM's answer: %w", err)
	}
	return a, false, nil
}
