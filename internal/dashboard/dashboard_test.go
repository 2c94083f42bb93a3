package dashboard_test

import (
	"fmt"
	"math"
	"slices"
	"testing"
	"time"

	"github.com/chromedp/chromedp"

	"github.com/replan/replan/events"
	"github.com/replan/replan/internal/testkit"
)

// Ids that would show as something else, or run, if they were taken for markup.
const (
	van    = `<img src=x onerror=alert(1)>`
	parcel = `<marquee>"p" & 'q'</marquee>`
	piano  = `</p><script>alert(2)</script>`

	canvas = "#plot canvas"
)

func data(things ...events.Data) (batch []events.Event) {
	for _, thing := range things {
		batch = append(batch, events.Event{Data: thing})
	}
	return batch
}

func after(seconds time.Duration) time.Time { return testkit.Dawn.Add(seconds * time.Second) }

// square is a van that drives three sides of a square for a parcel: west to east, north, and then home.
func square() []events.Event {
	return append(testkit.Plane(), data(
		events.VehicleAdded{ID: van, Start: events.XY(0, 0), Capacity: events.Load{5}},
		events.OrderPlaced{
			ID: parcel, Load: events.Load{1}, Pickup: &events.Visit{Location: events.XY(600, 0)},
			Delivery: &events.Visit{Location: events.XY(600, 600), Windows: []events.Window{{Open: after(600), Close: after(1500)}}},
		})...)
}

var (
	collected = events.Event{Time: after(600), Data: events.StopCompleted{Vehicle: van, Stop: events.StopRef{Kind: events.PickupStop, Order: parcel}}}
	departed  = events.Event{Data: events.VehicleDeparted{Vehicle: van, Stop: events.StopRef{Kind: events.DeliveryStop, Order: parcel}}}
)

func TestFleetsAppearAndAreFollowed(t *testing.T) {
	p := newPage(t)
	p.open("")
	p.see("#welcome", "No fleets yet", "/plans/v1/fleets/city/events")
	p.apply("north", square()...)
	p.see("#timeline", van)
	p.see("#connection", "Live")
	p.see("#cost", "2,049")

	p.apply("north", data(events.OrderPlaced{ID: piano, Load: events.Load{9}, Delivery: &events.Visit{Location: events.XY(5, 5)}})...)
	p.see("#attention", piano, "capacity", "its load exceeds the capacity")
	p.see("#revisions li", piano+" is left out: capacity")
	p.apply("north", data(events.OrderUpdated{ID: piano, Load: events.Set(events.Load{1})})...)
	p.see("#revisions li", piano+" goes to "+van)
	p.see("#attention", "Nothing is left out")
	p.see("#latency", "median of 3")
	p.until(`document.querySelector("#cost .curve") && document.querySelector("#latency .points")`)

	p.apply("north", data(events.OrderCancelled{ID: piano})...)
	p.see("#revisions li", piano+" is taken off "+van)
	receipt, err := testkit.Client(t, p.service.NATS, "north").Apply(testkit.Context(t), data(events.VehicleRemoved{ID: piano})...)
	testkit.Check(t, err)
	p.see("#revisions li", "Rejected: "+receipt.Rejections[0].Message)

	p.apply("south", testkit.Plane("idle")...)
	p.click(`#fleets [href="#south"]`)
	p.see("#plot", "No vehicle has a route")
	p.see("#fleet-name", "south")
}

// ink measures the lines that cross a stretch of the canvas: how many pixels they are wide, and how blue.
func (p *page) ink(x, y, width, height float64) (ink struct{ Width, Blue float64 }) {
	return evaluate[struct{ Width, Blue float64 }](p, fmt.Sprintf(`{
		const canvas = document.querySelector(%q), {x, y} = canvas.getBoundingClientRect();
		const pixels = canvas.getContext("2d").getImageData(%g - x, %g - y, %g, %g).data, ink = {Width: 0, Blue: 0};
		for (let i = 0; i < pixels.length; i += 4) {
			if (pixels[i] > 200) continue; // the grid
			ink.Width += pixels[i + 3] / 255;
			if (pixels[i + 3] > 50) ink.Blue = Math.max(ink.Blue, pixels[i + 2] - pixels[i]);
		}
		ink
	}`, canvas, x, y, width, height))
}

func TestDoneCommittedAndPlannedLookDifferent(t *testing.T) {
	p := newPage(t)
	p.apply("north", append(square(), collected, departed)...)
	p.open("")
	p.see("#progress", "1 of 2")
	x, y := p.spot(canvas, 0.5, 0.5)
	testkit.Eventually(t, func() error {
		done, committed, planned := p.ink(x+20, y+100, 1, 120), p.ink(x+100, y-20, 150, 1), p.ink(x-60, y+10, 100, 1)
		if done.Width < 0.4 || done.Blue > 60 || committed.Width < 4 || committed.Blue < 150 || planned.Width < 1 || planned.Width > 3 || planned.Blue < 150 {
			return fmt.Errorf("the legs are: done %+v, committed %+v, planned %+v", done, committed, planned)
		}
		return nil
	})
}

func TestThePlotPansAndZooms(t *testing.T) {
	p := newPage(t)
	p.apply("north", square()...)
	p.open("")
	p.click("#new-order")
	x, y := p.spot(canvas, 0.6, 0.5)
	under := func() (at [2]float64) {
		p.click("[name=pickup]")
		p.do(chromedp.MouseClickXY(x, y))
		_, err := fmt.Sscanf(p.value("[name=pickup]"), "%g, %g", &at[0], &at[1])
		testkit.Check(t, err)
		return at
	}
	p.see("#scale", "200")
	first := under()
	p.do(chromedp.DragAndDropXY(x, y, x-100, y+50))
	panned := under()
	if east, north := panned[0]-first[0], panned[1]-first[1]; east < 100 || math.Abs(east-2*north) > 3 {
		t.Errorf("a drag took the pointer from %v to %v", first, panned)
	}
	p.until(`!document.querySelector(%q).dispatchEvent(new WheelEvent("wheel", {clientX: %g, clientY: %g, deltaY: -1200, cancelable: true}))`, canvas, x, y)
	p.until(`document.querySelector("#scale").innerText === "10"`)
	if zoomed := under(); math.Hypot(zoomed[0]-panned[0], zoomed[1]-panned[1]) > 3 {
		t.Errorf("zooming took the pointer from %v to %v", panned, zoomed)
	}
	p.click("#zoom-fit")
	p.see("#scale", "200")
	if fitted := under(); fitted != first {
		t.Errorf("the fitted plot has %v where it had %v", fitted, first)
	}
}

func TestAnOrderIsClickedQuotedAndPlaced(t *testing.T) {
	p := newPage(t)
	town := testkit.Town(1)
	town.Vehicles = 0
	p.apply("town", append(town.Opening(3), data(events.VehicleAdded{ID: van, Start: town.Place(), Capacity: events.Load{20}})...)...)
	p.open("")
	p.click("#new-order")
	p.do(chromedp.MouseClickXY(p.spot(canvas, 0.5, 0.3)))
	p.do(chromedp.MouseClickXY(p.spot(canvas, 0.6, 0.7)))
	p.see("#quote", van, "+")
	p.typeIn("[name=load]", "21")
	p.see("#quote", "No vehicle can take it now: capacity")
	p.typeIn("[name=load]", "2,5")
	p.typeIn("[name=order]", testkit.OrderID(0))
	p.see("#quote", van)
	p.click("[name=place]")
	p.see("#order .refusal", "Rejected:", "was placed before")

	p.typeIn("[name=order]", piano)
	p.see("#quote", van)
	pickup, delivery := p.value("[name=pickup]"), p.value("[name=delivery]")
	p.click("[name=place]")
	p.see("#answer", piano+" goes to "+van)
	p.see("#timeline", "pickup "+piano, "delivery "+piano)

	plan, err := testkit.Client(t, p.service.NATS, "town").Plan(testkit.Context(t))
	testkit.Check(t, err)
	var got []string
	var north []float64
	for _, stop := range plan.Routes[0].Stops {
		if lat, lon, _ := stop.Location.LatLon(); stop.Order == piano {
			got, north = append(got, fmt.Sprintf("%g, %g", lat, lon)), append(north, lat)
		}
	}
	if !slices.Equal(got, []string{pickup, delivery}) || north[0] <= north[1] || math.Abs(north[0]-52.52) > 0.1 {
		t.Errorf("the order goes by %v, and the form had %s and %s", got, pickup, delivery)
	}
}

func TestAClickOnAMatrixTakesTheNearestRow(t *testing.T) {
	p := newPage(t)
	p.apply("matrix", data(
		events.FleetConfigured{Travel: events.Travel{Kind: events.MatrixTravel, Durations: events.Matrix{{0, 70}, {50, 0}}}},
		events.VehicleAdded{ID: van, Start: events.XY(0, 0).WithIndex(0)},
		events.OrderPlaced{ID: parcel, Delivery: &events.Visit{Location: events.XY(9, 1).WithIndex(1)}})...)
	p.open("")
	p.click("#new-order")
	p.do(chromedp.MouseClickXY(p.spot(canvas, 0.8, 0.6)))
	p.see("#quote", van+" +0")
	if got := p.value("[name=pickup]"); got != "#1" {
		t.Errorf("the pickup is %q", got)
	}
}

func TestADelayedVehicleShowsAsLate(t *testing.T) {
	p := newPage(t)
	p.apply("north", append(square(), collected)...)
	p.open("")
	p.click(".track button")
	p.see("#vehicle", van, "Next: delivery "+parcel+" at 08:20")
	p.until(`document.querySelector(".track.stop .window") && !document.querySelector(".track .late")`)
	p.typeIn("[name=minutes]", "20")
	p.click("[name=delay]")
	p.see("#answer", van+" is held up until 08:30")
	p.see("#attention", van+" is 15 min late at "+parcel)
	p.see("#timeline", "+15 min")
	p.see("#lateness", "Late stops 1")
	p.see("#revisions li", van+" makes its next stop 20 min later")
	x, y := p.spot(".track.stop:has(.late) svg", 0.5, 0.5)
	p.do(chromedp.MouseEvent("mouseMoved", x, y))
	p.see("#tooltip", "delivery "+parcel, "Window 08:10 – 08:25", "15 min late")
}

func TestASecondDelayAddsToTheFirst(t *testing.T) {
	p := newPage(t)
	p.apply("north", append(square(), collected, departed)...)
	p.open("")
	p.click(".track button")
	for _, next := range []string{"08:50", "09:20"} {
		p.until(`!document.querySelector("[name=delay]").disabled`)
		p.click("[name=delay]")
		p.see("#vehicle", " at "+next)
	}
}

func TestALaterPeriodIsNeitherDelayedNorQuotedFirst(t *testing.T) {
	p := newPage(t)
	visit := func(x float64, day time.Duration) *events.Visit {
		return &events.Visit{Location: events.XY(x, 100), Windows: []events.Window{{Open: after(day * 86400), Close: after(day*86400 + 3600)}}}
	}
	p.apply("north", append(testkit.Plane(), data(
		events.VehicleAdded{ID: "van", Start: events.XY(0, 0), Shift: events.Shift{Start: after(0), End: after(7200), Repeat: true}},
		events.OrderPlaced{ID: "today", Delivery: visit(0, 0)}, events.OrderPlaced{ID: "tomorrow", Delivery: visit(900, 1)})...)...)
	p.open("")
	p.click("#periods button:last-child")
	p.see(".axis", "2 Mar")
	p.click(".track button")
	p.see("#vehicle", "at 2 Mar 08:00", "choose its next route, in period 0")
	if p.text("[name=delay]") != "" {
		t.Error("tomorrow's route can be delayed")
	}

	p.click("#new-order")
	p.typeIn("[name=delivery]", "900, 100")
	p.see("#quote tr:nth-child(2)", "van +1,706 08:")
	p.see("#quote tr:nth-child(3)", "van +0 2 Mar")
	p.apply("north", data(events.VehicleRemoved{ID: "van"})...)
	p.see("#quote", "no vehicle")
}

func TestFitForgetsAMistypedLocation(t *testing.T) {
	p := newPage(t)
	p.apply("north", append(square(), testkit.Order("stray", 1e6, 1e6))...)
	p.open("")
	p.see("#scale", "100,000")
	p.apply("north", data(events.OrderCancelled{ID: "stray"})...)
	p.see("#progress", "of 2")
	p.click("#zoom-fit")
	p.until(`document.querySelector("#scale").innerText === "200"`)
}

func TestStockHasCurvesAndPeriods(t *testing.T) {
	p := newPage(t)
	p.apply("fuel", append(testkit.Plane(), data(
		events.FleetConfigured{Mode: events.Inventory, Periods: events.Periods{Count: new(3)}, Inventory: events.Stocking{Policy: events.OrderUpTo}},
		events.DepotAdded{ID: "depot", Location: events.XY(0, 0)},
		events.VehicleAdded{ID: van, Depot: "depot", Shift: events.Shift{Start: after(86400), End: after(99999)}},
		events.SiteAdded{ID: parcel, Location: events.XY(100, 0), Level: 50, Max: 100, Demand: events.Demand{40}},
		events.SiteAdded{ID: piano, Location: events.XY(0, 100), Level: 5, Max: 100, Demand: events.Demand{10}})...)...)
	p.open("#fuel")
	p.see("#stock .site", piano, "short in period 0")
	p.see("#attention", "Short by 5 in period 0")
	p.see("#periods [aria-pressed=true]", "1") // the first with a route
	p.see("#timeline", van)
	p.click("#periods button")
	p.see("#timeline", "No vehicle has work")

	p.typeIn("#stock input", "MARQ")
	p.see("#stock .count", "1 of 2")
	// From 50 down to 10, filled to 100, and down to 60 and 20, where the top is 106.
	p.until(`document.querySelector(".site .level").getAttribute("d") === "M0 52.8V52.8L1 90.6V5.7L2 43.4V43.4L3 81.1"`)
	if p.text("#new-order") != "" {
		t.Error("an inventory fleet is offered an order")
	}
}

func TestALostConnectionIsShownAndMadeUpFor(t *testing.T) {
	p := newPage(t)
	p.apply("north", square()...)
	p.open("")
	p.see("#timeline", van)
	p.down.Store(true)
	p.proxy.CloseClientConnections()
	p.see("#trouble", "The connection is lost")
	p.see("#connection", "Reconnecting")

	p.apply("north", data(events.VehicleRemoved{ID: van}, events.VehicleAdded{ID: "spare", Start: events.XY(0, 0)})...)
	p.down.Store(false)
	p.see("#connection", "Live")
	p.until(`[...document.querySelectorAll(".track .name")].map(name => name.innerText).join() === "spare"`)
	p.apply("north", testkit.Order("later", 1, 2))
	p.see("#revisions", "later goes to spare", "when the page connected")
	if got := p.text("#trouble"); got != "" {
		t.Errorf("the page still says %q", got)
	}
}
