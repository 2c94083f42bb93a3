package fleet_test

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"testing"
	"time"

	"github.com/replan/replan/events"
	"github.com/replan/replan/internal/formats"
	"github.com/replan/replan/planner/internal/alns"
	"github.com/replan/replan/planner/internal/fleet"
)

// waitingRule says when a free vehicle leaves for the first of its remaining
// stops. latest is the last moment that keeps them all on time.
type waitingRule func(next events.Stop, now, latest time.Time) time.Time

var waitingRules = []struct {
	name string
	rule waitingRule
}{
	{"published", func(next events.Stop, _, _ time.Time) time.Time { return next.SetOut }},
	{"at_once", func(_ events.Stop, now, _ time.Time) time.Time { return now }},
	{"last_moment", func(_ events.Stop, _, latest time.Time) time.Time { return latest }},
	{"20_minutes_before_it", func(_ events.Stop, _, latest time.Time) time.Time { return latest.Add(-20 * time.Minute) }},
	{"stay_out", func(next events.Stop, _, _ time.Time) time.Time {
		if next.Kind == events.EndStop {
			return time.Unix(24*3600, 0)
		}
		return next.SetOut
	}},
}

// BenchmarkWaiting drives the Mitrovic-Minic days by each rule for when to
// leave, with a seeded search after every new order, and once with none.
func BenchmarkWaiting(b *testing.B) {
	for _, orders := range []int{100, 500} {
		files, _ := filepath.Glob(filepath.Join(os.Getenv("REPLAN_DATA"), "dynamic", "mitrovic-minic", fmt.Sprintf("*_%d_*.txt", orders)))
		if len(files) == 0 {
			b.Skip("REPLAN_DATA has no dynamic/mitrovic-minic")
		}
		run := func(name string, rule waitingRule, iterations int) {
			b.Run(fmt.Sprintf("%d/%s", orders, name), func(b *testing.B) {
				var distance, moves float64
				for b.Loop() {
					distance, moves = 0, 0
					for _, file := range files {
						day := driveDay(b, file, rule, iterations)
						distance, moves = distance+day.last.Cost.Distance, moves+float64(day.moves)
					}
				}
				b.ReportMetric(distance/float64(len(files)), "km/day")
				b.ReportMetric(moves/float64(orders*len(files)), "moves/order")
			})
		}
		run("insertion_alone", waitingRules[0].rule, 0)
		for _, w := range waitingRules {
			run(w.name, w.rule, 1000)
		}
	}
}

type drivenDay struct {
	*day
	closes map[[2]string]time.Time // by kind of stop and order
	moves  int
}

func driveDay(b *testing.B, file string, rule waitingRule, iterations int) *drivenDay {
	b.Helper()
	input, err := formats.ReadFileEvents(file)
	if err != nil {
		b.Fatal(err)
	}
	d := &drivenDay{day: newDay(b, time.Unix(0, 0)), closes: map[[2]string]time.Time{}}
	for {
		e, due := d.nextReport(rule)
		if len(input) > 0 && (!due || !e.Time.Before(input[0].Time)) {
			e, input = input[0], input[1:]
		} else if !due {
			break
		}
		if fault := d.apply(e); fault != nil {
			b.Fatal(fault)
		}
		draft := d.count()
		if o, placed := e.Data.(events.OrderPlaced); placed {
			d.closes[[2]string{"pickup", o.ID}], d.closes[[2]string{"delivery", o.ID}] = o.Pickup.Windows[0].Close, o.Delivery.Windows[0].Close
			proposal := draft.Improve(b.Context(), fleet.Options{Budget: alns.Iterations(iterations), Warm: true})
			if iterations > 0 && d.fleet.Adopt(proposal) {
				d.count()
			}
		}
	}
	if len(d.last.Unassigned)+len(d.last.Violations) > 0 {
		b.Fatalf("%s ends with %v and %v", file, d.last.Unassigned, d.last.Violations)
	}
	return d
}

func (d *drivenDay) count() *fleet.Draft {
	r := d.revise()
	for _, change := range r.Plan.Changes {
		if change.Kind == events.ChangeMoved {
			d.moves++
		}
	}
	return r.Draft
}

// nextReport returns the first departure or completion that is due.
func (d *drivenDay) nextReport(rule waitingRule) (first events.Event, due bool) {
	for _, r := range d.fleet.Routes() {
		i := slices.IndexFunc(r.Stops, func(s events.Stop) bool { return s.Status != events.Done })
		if i < 0 {
			continue
		}
		next := r.Stops[i]
		e := events.Event{Time: next.Finish, Data: events.StopCompleted{Vehicle: r.Vehicle, Stop: next.StopRef}}
		if next.Status == events.Planned {
			e = events.Event{Time: rule(next, d.last.Time, d.latest(r.Stops[i:])), Data: events.VehicleDeparted{Vehicle: r.Vehicle, Stop: next.StopRef}}
			if e.Time.Before(d.last.Time) {
				e.Time = d.last.Time
			}
		}
		if !due || e.Time.Before(first.Time) {
			first, due = e, true
		}
	}
	return first, due
}

// latest is the last moment to leave for some stops. The way home is taken at once.
func (d *drivenDay) latest(stops []events.Stop) time.Time {
	var latest time.Time
	for _, s := range slices.Backward(stops[:len(stops)-1]) {
		start := d.closes[[2]string{string(s.Kind), s.Order}]
		if bound := latest.Add(-s.Finish.Sub(s.Start)); !latest.IsZero() && bound.Before(start) {
			start = bound
		}
		latest = start.Add(-s.Arrival.Sub(s.SetOut))
	}
	return latest
}
