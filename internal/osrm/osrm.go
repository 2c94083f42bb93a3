// Package osrm asks an OSRM server's table service for legs by road.
package osrm

import (
	"context"
	"errors"
	"fmt"
	"math"
	"net/http"
	"net/url"
	"slices"
	"sync"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/replan/replan/events"
)

const (
	// maxCells is OSRM's default cap on sources times destinations.
	maxCells = 10_000
	// maxPoints keeps a request's URL under the 8 KB that proxies allow.
	maxPoints = 280
	// maxSnap is how many metres a location may lie from a road. OSRM has no
	// such limit, and would put swapped coordinates on the edge of its map.
	maxSnap = 1000
	// maxOffRoad bounds the memory of locations that OSRM refuses.
	maxOffRoad = 10_000
	inFlight   = 4
)

// Client is one profile's server. It is safe for concurrent use.
type Client struct {
	table   string // the URL up to the coordinates
	http    *http.Client
	backoff time.Duration

	mu sync.Mutex
	// cells shrinks when the server allows fewer.
	cells   int
	offRoad map[events.Location]bool
}

// New returns a client for the server at a base URL.
func New(profile, base string) (*Client, error) {
	u, err := url.Parse(base)
	if err != nil || u.Host == "" || u.Scheme != "http" && u.Scheme != "https" || u.RawQuery != "" || u.Fragment != "" || profile == "" {
		return nil, fmt.Errorf("the OSRM server of profile %q needs an http or https URL with no query", profile)
	}
	return &Client{
		table: u.JoinPath("table", "v1").String() + "/" + url.PathEscape(profile) + "/",
		// The operator chose the address, so a redirect is not followed.
		http:    &http.Client{Timeout: 5 * time.Second, CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse }},
		backoff: 100 * time.Millisecond, cells: maxCells, offRoad: map[events.Location]bool{},
	}, nil
}

// Table returns the legs from each location of one list to each of another,
// and +Inf where there is no road.
func (c *Client) Table(ctx context.Context, from, to []events.Location) (events.Matrices, error) {
	t := &table{Client: c, from: from, to: to}
	for range from {
		t.Durations = append(t.Durations, slices.Repeat([]float64{math.Inf(1)}, len(to)))
		t.Distances = append(t.Distances, slices.Repeat([]float64{math.Inf(1)}, len(to)))
	}
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(inFlight)
	rows, columns := indices(len(from)), indices(len(to))
	height := max(min(len(rows), max(100, min(maxCells/max(len(columns), 1), maxPoints-len(columns)))), 1)
	for rows := range slices.Chunk(rows, height) {
		for columns := range slices.Chunk(columns, min(maxCells/height, maxPoints-height)) {
			group.Go(func() error { return t.fill(ctx, rows, columns) })
		}
	}
	return t.Matrices, group.Wait()
}

func indices(n int) []int {
	all := make([]int, n)
	for i := range all {
		all[i] = i
	}
	return all
}

// table is being filled in, a block at a time.
type table struct {
	*Client
	events.Matrices
	from, to []events.Location
}

func (t *table) fill(ctx context.Context, rows, columns []int) error {
	rows, sources := t.onRoad(rows, t.from)
	columns, destinations := t.onRoad(columns, t.to)
	cells := len(rows) * len(columns)
	if cells == 0 {
		return nil
	}
	if cells > t.limit(math.MaxInt) {
		return t.halve(ctx, rows, columns)
	}
	answer, err := t.ask(ctx, sources, destinations)
	switch {
	case errors.Is(err, errTooBig) && cells > 1:
		t.limit(cells / 2)
		return t.halve(ctx, rows, columns)
	case errors.Is(err, errNoSegment):
		// One bad point fails a whole request.
		if found, searchErr := t.findOffRoad(ctx, slices.Concat(sources, destinations)); searchErr != nil || !found {
			return errors.Join(err, searchErr)
		}
		return t.fill(ctx, rows, columns)
	case errors.Is(err, errNoTable):
		return nil
	case err != nil:
		return err
	}
	for i, row := range rows {
		for j, column := range columns {
			duration, distance := answer.Durations[i][j], answer.Distances[i][j]
			if duration != nil && distance != nil && !farOff(answer.Sources, i) && !farOff(answer.Destinations, j) {
				t.Durations[row][column], t.Distances[row][column] = max(*duration, 0), max(*distance, 0)
			}
		}
	}
	return nil
}

func (t *table) halve(ctx context.Context, rows, columns []int) error {
	if half := len(rows) / 2; len(rows) > len(columns) {
		if err := t.fill(ctx, rows[:half], columns); err != nil {
			return err
		}
		return t.fill(ctx, rows[half:], columns)
	}
	half := len(columns) / 2
	if err := t.fill(ctx, rows, columns[:half]); err != nil {
		return err
	}
	return t.fill(ctx, rows, columns[half:])
}

// limit lowers the cells that a request may have to at most so many, and returns them.
func (c *Client) limit(most int) int {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.cells = min(c.cells, most)
	return c.cells
}

// onRoad picks those of some locations that OSRM has not refused.
func (c *Client) onRoad(which []int, all []events.Location) (kept []int, locations []events.Location) {
	c.mu.Lock()
	defer c.mu.Unlock()
	for _, i := range which {
		if !c.offRoad[all[i]] {
			kept, locations = append(kept, i), append(locations, all[i])
		}
	}
	return kept, locations
}

// findOffRoad notes the locations that OSRM refuses, by halving.
func (c *Client) findOffRoad(ctx context.Context, locations []events.Location) (found bool, err error) {
	switch _, err := c.ask(ctx, locations[:1], locations); {
	case err == nil || errors.Is(err, errNoTable):
		return false, nil
	case !errors.Is(err, errNoSegment) && (!errors.Is(err, errTooBig) || len(locations) == 1):
		return false, err
	case len(locations) == 1:
		c.mu.Lock()
		defer c.mu.Unlock()
		if len(c.offRoad) >= maxOffRoad {
			clear(c.offRoad)
		}
		c.offRoad[locations[0]] = true
		return true, nil
	}
	first, err := c.findOffRoad(ctx, locations[:len(locations)/2])
	if err != nil {
		return false, err
	}
	second, err := c.findOffRoad(ctx, locations[len(locations)/2:])
	return first || second, err
}
