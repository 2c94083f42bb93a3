package coop

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/replan/replan/internal/formats"
	"github.com/replan/replan/internal/game"
)

const (
	costsForm = `an object such as {"A": 12, "B": 28, "A+B": 28}`
	maxCost   = 1e15
	// listed is how many missing coalitions an error names.
	listed = 5
)

// Given shares out costs that are given as JSON, for one period. Unless raw is
// set, a coalition that is dearer than its parts pays what they would.
func Given(data []byte, raw bool) (*Report, error) {
	names, costs, err := readCosts(data)
	if err != nil {
		return nil, err
	}
	final := costs
	if !raw {
		final = costs.Induced()
	}
	report := newReport(names, costs, 0, []game.Game{final})
	for i := range report.Coalitions {
		c := &report.Coalitions[i]
		c.From = FromGiven
		if c.Cost < c.Heuristic {
			c.From = FromSplit
		}
	}
	return report, nil
}

// readCosts numbers the carriers in the order in which they first appear.
func readCosts(data []byte) ([]string, game.Game, error) {
	keys, values, err := readObject(data)
	if err != nil {
		return nil, nil, err
	}
	var names []string
	coalitions := make([]game.Coalition, len(keys))
	for k, key := range keys {
		for name := range strings.SplitSeq(key, "+") {
			if name = strings.TrimSpace(name); name == "" {
				return nil, nil, fmt.Errorf("%q lacks a carrier's name", key)
			}
			if !slices.Contains(names, name) {
				names = append(names, name)
			}
			i := slices.Index(names, name)
			if i >= game.MaxPlayers {
				return nil, nil, fmt.Errorf("%q is carrier %d, and the limit is %d carriers, since each one doubles the coalitions to consider", name, i+1, game.MaxPlayers)
			}
			if coalitions[k].Has(i) {
				return nil, nil, fmt.Errorf("%q names %q twice", key, name)
			}
			coalitions[k] |= game.Alone(i)
		}
	}
	if err := checkCount(len(names)); err != nil {
		return nil, nil, err
	}
	costs, given := game.New(len(names)), map[game.Coalition]string{}
	for k, s := range coalitions {
		if earlier, twice := given[s]; twice {
			return nil, nil, fmt.Errorf("%q and %q are the same coalition", earlier, keys[k])
		}
		costs[s], given[s] = values[k], keys[k]
	}
	var missing []string
	for _, s := range costs.Coalitions() {
		if given[s] == "" {
			missing = append(missing, strconv.Quote(members(names, s).String()))
		}
	}
	if len(missing) > listed {
		missing = append(missing[:listed], fmt.Sprintf("and %d more", len(missing)-listed))
	}
	if len(missing) > 0 {
		return nil, nil, fmt.Errorf("every coalition needs a cost, and there is none for %s", strings.Join(missing, ", "))
	}
	return names, costs, nil
}

// readObject keeps the keys' order and their repeats, which a map would lose.
func readObject(data []byte) (keys []string, values []float64, err error) {
	text, err := formats.DecodeText(data)
	if err != nil {
		return nil, nil, err
	}
	decoder := json.NewDecoder(strings.NewReader(text))
	broken := func(err error) error {
		if errors.Is(err, io.EOF) {
			err = io.ErrUnexpectedEOF
		}
		return fmt.Errorf("line %d: the costs are not JSON: %w", 1+strings.Count(text[:decoder.InputOffset()], "\n"), err)
	}
	if open, _ := decoder.Token(); open != json.Delim('{') {
		return nil, nil, errors.New("the costs must be " + costsForm)
	}
	for decoder.More() {
		token, err := decoder.Token()
		if err != nil {
			return nil, nil, broken(err)
		}
		var raw json.RawMessage
		if err := decoder.Decode(&raw); err != nil {
			return nil, nil, broken(err)
		}
		key, _ := token.(string)
		value, err := strconv.ParseFloat(string(raw), 64)
		if err != nil || value < 0 || value > maxCost {
			return nil, nil, fmt.Errorf("the cost of %q must be a number from 0 to %g, not %.40s", key, maxCost, raw)
		}
		keys, values = append(keys, key), append(values, value)
	}
	if _, err := decoder.Token(); err != nil {
		return nil, nil, broken(err)
	}
	if strings.TrimSpace(text[decoder.InputOffset():]) != "" {
		return nil, nil, broken(errors.New("there is more after the object"))
	}
	return keys, values, nil
}
