package simulate

import (
	"hash/fnv"
	"math/rand/v2"
	"time"

	"github.com/replan/replan/events"
	"github.com/replan/replan/internal/check/stock"
)

// Stocks is what an inventory fleet's sites really hold. Each period they use
// their demand plus normal noise of their deviation, and never less than nothing.
type Stocks struct {
	seed uint64
	// limit is how many periods to play, or 0 for all that the calendar has.
	limit int
	books *stock.Checker
	// short holds the sites that have run short since their last delivery.
	short map[string]bool
	tally StockTally
}

// StockTally is what became of the stocks in the periods that are over.
type StockTally struct {
	Periods int `json:"periods"`
	// Holding is charged on the true levels.
	Holding    float64 `json:"holding"`
	Deliveries int     `json:"deliveries"`
	Delivered  float64 `json:"delivered"`
	// Stockouts counts the periods that a site ended under its min, and Shortage sums by how much.
	Stockouts int     `json:"stockouts"`
	Shortage  float64 `json:"shortage"`
	// A cycle runs from a site's delivery, or the start, to its next. One that
	// is still open counts only if it has had a stockout.
	Cycles      int `json:"cycles"`
	ShortCycles int `json:"short_cycles"`
	// CycleService is the share of cycles without a stockout.
	CycleService float64 `json:"cycle_service"`
}

// NewStocks returns stocks that last for so many periods, or with 0 as long as
// the fleet's calendar. A site's noise in a period depends on the seed alone.
func NewStocks(seed uint64, periods int) *Stocks {
	return &Stocks{seed: seed, limit: periods, books: stock.New(), short: map[string]bool{}}
}

// Tally is the count so far.
func (s *Stocks) Tally() StockTally {
	t := s.tally
	t.Cycles, t.CycleService = t.Deliveries+len(s.short), 1
	if t.Cycles > 0 {
		t.CycleService -= float64(t.ShortCycles) / float64(t.Cycles)
	}
	return t
}

// record takes an accepted event.
func (s *Stocks) record(e events.Event) {
	s.books.Event(e, time.Now(), false)
	if done, ok := e.Data.(events.StopCompleted); ok && done.Stop.Quantity != nil && *done.Stop.Quantity > 0 {
		s.tally.Deliveries++
		s.tally.Delivered += *done.Stop.Quantity
		delete(s.short, done.Stop.Site)
	}
}

// turn ends the current period. It returns the events that open the next and
// measure each site, or none if that was the last.
func (s *Stocks) turn(at time.Time) []events.Event {
	period := s.books.Current()
	opening := []events.Event{{Time: at, Data: events.ClockAdvanced{}}}
	for _, site := range s.books.Sites() {
		level := site.Level - max(site.Demand[0]+site.Deviation*s.noise(site.ID, period.Number), 0)
		const rounding = 1e-4 // of fractional quantities
		if lacking := site.Min - level; lacking > rounding {
			s.tally.Stockouts++
			s.tally.Shortage += lacking
			if !s.short[site.ID] {
				s.tally.ShortCycles++
			}
			s.short[site.ID] = true
		}
		level = max(level, 0)
		s.tally.Holding += level * site.Holding
		opening = append(opening, events.Event{Time: at, Data: events.StockMeasured{Site: site.ID, Level: level}})
	}
	for _, depot := range s.books.Depots() {
		if depot.Level != nil {
			s.tally.Holding += max(*depot.Level+depot.Production, 0) * depot.Holding
		}
	}
	s.tally.Periods++
	if s.tally.Periods == s.limit || period.Left <= 1 {
		return nil
	}
	return opening
}

func (s *Stocks) noise(site string, period int) float64 {
	hash := fnv.New64a()
	_, _ = hash.Write([]byte(site)) // it cannot fail
	// Streams of PCG that start from neighbouring numbers are alike at first, so the site's own picks one.
	stream := rand.New(rand.NewPCG(s.seed, hash.Sum64()))
	return rand.New(rand.NewPCG(stream.Uint64()+uint64(period), stream.Uint64()*uint64(2*period+1))).NormFloat64()
}
