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
	height, width := blockSize(len(from), len(to))
	allColumns := indices(len(to))
	for rows := range slices.Chunk(indices(len(from)), height) {
		for columns := range slices.Chunk(allColumns, width) {
			group.Go(func() error { return t.fill(ctx, rows, columns) })
		}
	}
	return t.Matrices, group.Wait()
}

// blockSize is the part of a table that one request asks for: a square, unless
// the table is so narrow or so low that the other side can be longer.
func blockSize(rows, columns int) (height, width int) {
	const square = 100 // the root of maxCells
	beside := func(side int) int { return min(maxCells/max(side, 1), maxPoints-side) }
	height = max(min(rows, max(square, beside(columns))), 1)
	return height, beside(height)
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
	if cells > t.limit() {
		return t.halve(ctx, rows, columns)
	}
	answer, err := t.ask(ctx, sources, destinations)
	switch {
	case errors.Is(err, errTooBig) && cells > 1:
		t.lowerLimit(cells / 2)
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
	if len(rows) > len(columns) {
		half := len(rows) / 2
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

// limit is the most cells that a request may have.
func (c *Client) limit() int {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.cells
}

func (c *Client) lowerLimit(most int) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.cells = min(c.cells, most)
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
