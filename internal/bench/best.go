package bench

import (
	"cmp"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/replan/replan/internal/formats"
)

// Best is an instance's best-known value.
type Best struct {
	// Vehicles is 0 where their number is no part of the objective.
	Vehicles int     `json:"vehicles,omitzero"`
	Cost     float64 `json:"cost"`
}

// ReadBest reads a CSV table with the columns instance, cost and, optionally,
// vehicles.
func ReadBest(path string) (map[string]Best, error) {
	data, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	table, err := parseBest(data)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return table, nil
}

func parseBest(data []byte) (map[string]Best, error) {
	text, err := formats.DecodeText(data)
	if err != nil {
		return nil, err
	}
	reader := csv.NewReader(strings.NewReader(text))
	header, err := reader.Read()
	column := func(name string) int {
		return slices.IndexFunc(header, func(h string) bool { return strings.EqualFold(strings.TrimSpace(h), name) })
	}
	name, vehicles, cost := column("instance"), column("vehicles"), column("cost")
	if err != nil || name < 0 || cost < 0 {
		return nil, errors.New("line 1: expected the columns instance,vehicles,cost")
	}
	table := map[string]Best{}
	for {
		row, err := reader.Read()
		if errors.Is(err, io.EOF) {
			return table, nil
		}
		if err != nil {
			return nil, err
		}
		for i := range row {
			row[i] = strings.TrimSpace(row[i])
		}
		if row[cost] == "" { // none is known
			continue
		}
		line, _ := reader.FieldPos(0)
		var best Best
		best.Cost, err = strconv.ParseFloat(row[cost], 64)
		if positive := best.Cost > 0 && best.Cost < math.Inf(1); err != nil || !positive {
			return nil, fmt.Errorf("line %d: the cost must be a positive number, not %.40q", line, row[cost])
		}
		if vehicles >= 0 {
			if best.Vehicles, err = strconv.Atoi(cmp.Or(row[vehicles], "0")); err != nil || best.Vehicles < 0 {
				return nil, fmt.Errorf("line %d: vehicles must be a whole number or empty, not %.40q", line, row[vehicles])
			}
		}
		table[row[name]] = best
	}
}

// nearestTable is the bks.csv beside or above a file, or "" if there is none.
func nearestTable(file string) string {
	path, err := filepath.Abs(file)
	for err == nil && path != filepath.Dir(path) {
		path = filepath.Dir(path)
		table := filepath.Join(path, "bks.csv")
		if _, err := os.Stat(table); err == nil {
			return table
		}
	}
	return ""
}
