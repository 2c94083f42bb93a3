package city_test

import (
	"reflect"
	"slices"
	"testing"
	"time"

	"github.com/replan/replan/events"
	"github.com/replan/replan/internal/city"
)

var town = city.City{Seed: 1, Opens: time.Date(2027, 3, 1, 8, 0, 0, 0, time.UTC), Vans: 3, Booked: 20, Arriving: 180}

func TestDaysAreValidAndInOrder(t *testing.T) {
	list := slices.Concat(town.Fleet(), town.Day(0), town.Day(1))
	if !slices.IsSortedFunc(list, func(a, b events.Event) int { return a.Time.Compare(b.Time) }) {
		t.Error("the events are not in time order")
	}
	types, ids := map[string]int{}, map[string]bool{}
	for _, e := range list {
		if err := e.Validate(); err != nil {
			t.Fatal(err)
		}
		types[e.Data.Type()]++
		if order, ok := e.Data.(events.OrderPlaced); ok {
			ids[order.ID] = true
		}
	}
	if len(ids) != 400 || types["vehicle.added"] != 3 || types["order.updated"] == 0 || types["order.cancelled"] == 0 {
		t.Errorf("got %d order ids in %v", len(ids), types)
	}
	if got := town.DayAt(list[len(list)-1].Time); got != 1 {
		t.Errorf("the last event is on day %d", got)
	}
}

func TestTheSeedDecides(t *testing.T) {
	first, other := town.Day(3), town
	other.Seed++
	if !reflect.DeepEqual(first, town.Day(3)) || reflect.DeepEqual(first, other.Day(3)) {
		t.Error("one seed must give one day, and another seed another")
	}
}
