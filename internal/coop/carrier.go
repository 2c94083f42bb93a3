// Package coop finds what carriers save by pooling their vehicles and
// customers, and how they can share the cost. Package game has the theory.
package coop

import (
	"cmp"
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/replan/replan/events"
	"github.com/replan/replan/internal/formats"
	"github.com/replan/replan/internal/game"
	"github.com/replan/replan/planner"
)

// ReadFiles reads a problem for each carrier, and gives each a name of its own.
func ReadFiles(paths []string) ([]formats.Problem, error) {
	if err := checkCount(len(paths)); err != nil {
		return nil, err
	}
	problems := make([]formats.Problem, len(paths))
	for i, path := range paths {
		var err error
		if problems[i], err = formats.ReadFile(path); err != nil {
			return nil, err
		}
	}
	nameApart(problems, paths)
	return problems, nil
}

// nameApart tells problems of one name apart by their folders or, failing that, by a number.
func nameApart(problems []formats.Problem, paths []string) {
	uses := map[string]int{}
	for _, p := range problems {
		uses[p.Name]++
	}
	taken := map[string]bool{}
	for i, path := range paths {
		name := problems[i].Name
		folder := filepath.Dir(path)
		if uses[name] > 1 && folder != "." && slices.ContainsFunc(paths, func(other string) bool { return filepath.Dir(other) != folder }) {
			name = filepath.Base(folder) + "-" + name
		}
		problems[i].Name = name
		for n := 2; taken[problems[i].Name]; n++ {
			problems[i].Name = fmt.Sprint(name, "-", n)
		}
		taken[problems[i].Name] = true
	}
}

func checkCount(carriers int) error {
	switch {
	case carriers == 0:
		return errors.New("there are no carriers")
	case carriers > game.MaxPlayers:
		return fmt.Errorf("there are %d carriers, and the limit is %d, since each one doubles the coalitions to consider", carriers, game.MaxPlayers)
	}
	return nil
}

// carrier is one member's part of a pooled fleet.
type carrier struct {
	name string
	// prefix begins each of its ids.
	prefix string
	terms  terms
	// now is its own fleet's clock.
	now time.Time
	// entries leave out its settings.
	entries []entry
}

// entry is an event, and the time on its fleet's clock when it applies.
type entry struct {
	events.Event
	clock time.Time
}

// The longest id that events allow, and the part of it that a carrier's name may take.
const maxID, maxPrefix = 128, 48

func newCarrier(ctx context.Context, number int, problem formats.Problem, wall time.Time) (*carrier, error) {
	list, err := problem.StaticEvents()
	if err != nil {
		return nil, err
	}
	first, err := firstPlan(ctx, list)
	if err != nil {
		return nil, err
	}
	c := &carrier{name: problem.Name, prefix: problem.Name + "/"}
	if len(c.prefix) > maxPrefix {
		c.prefix = fmt.Sprintf("%s…%d/", strings.ToValidUTF8(c.name[:maxPrefix/2], ""), number)
	}
	list = withoutRepeats(list)
	c.terms, c.now = termsOf(list, wall)
	if first.Estimated || c.terms.Travel.Kind == events.OSRM {
		return nil, errors.New("only the service can ask OSRM for roads; give the travel as a matrix")
	}
	var clock time.Time
	for _, e := range list {
		if e.Time.After(clock) {
			clock = e.Time
		}
		if c.terms.wall {
			clock = c.now
		}
		if e.Data, err = c.renamed(e.Data); err != nil {
			return nil, err
		}
		if e.Data != nil {
			c.entries = append(c.entries, entry{events.Event{Time: cmp.Or(e.Time, clock), Data: e.Data}, clock})
		}
	}
	return c, nil
}

// firstPlan fails if the planner would refuse an event.
func firstPlan(ctx context.Context, list []events.Event) (events.Plan, error) {
	return planner.Solve(ctx, list, planner.SolveOptions{Iterations: 1, Threads: 1})
}

// withoutRepeats drops the events whose id came before. The rest can then go
// without their ids, which two carriers may share.
func withoutRepeats(list []events.Event) []events.Event {
	seen := map[[2]string]bool{}
	return slices.DeleteFunc(slices.Clone(list), func(e events.Event) bool {
		key := [2]string{e.Source, e.ID}
		repeat := seen[key]
		seen[key] = e.ID != ""
		return repeat
	})
}

func (c *carrier) owns(id string) bool { return strings.HasPrefix(id, c.prefix) }

// id keeps an id apart from other carriers'. One that gets too long ends in a digest.
func (c *carrier) id(own string) string {
	switch id := c.prefix + own; {
	case own == "":
		return ""
	case len(id) <= maxID:
		return id
	default:
		digest := sha256.Sum256([]byte(own))
		end := fmt.Sprintf("~%x", digest[:8])
		return strings.ToValidUTF8(id[:maxID-len(end)], "") + end
	}
}
