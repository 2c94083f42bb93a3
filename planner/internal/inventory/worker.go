package inventory

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/replan/replan/planner/internal/alns"
	"github.com/replan/replan/planner/internal/travel"
)

// worker is one thread's walk. Its vehicles may be overloaded, at a price,
// unless the fleet is too small to keep every site stocked.
type worker struct {
	*solution
	annealing *alns.Search
	nearest   *travel.Neighbours[int32]
	// crowded is set if some period has many routes.
	crowded bool

	// current is the solution's score, and over its overload.
	current Score
	over    float64
	best    Result
	// unsaved marks the routes that differ from the best plan's.
	unsaved []bool
	// ceiling is the score of the plan that the search began from, if no better one may cost more.
	ceiling *Score

	// lacking are the sites that lack more than they would with the fleet to themselves.
	lacking []int
	// leastLack is what each site would lack with the fleet to itself; NaN until it is asked for.
	leastLack []float64
	// softPrice is that of overload while that is allowed. It follows the share of attempts that end without any.
	softPrice      float64
	attempts, fits int

	// centre holds the sites that ruins begin at, in a focus that has lasted so many attempts.
	centre  []int32
	focused int

	taken      []int
	quantities []float64
	threshold  float64
	exchanges
}

var (
	ruinWeights     = [ruins]float64{relatedSites: 28, stringSites: 28, stringVisits: 8, routeMoves: 8}
	recreateWeights = [recreates]float64{shuffled: 4, hungriest: 2, furthest: 2}
)

const (
	// The price of overload moves by a step every so many attempts, toward the share that fit.
	priceEvery, priceStep, fitShare = 100, 1.08, 0.2
	// excessShare is the part of it that a choice of visits reckons with.
	excessShare = 0.6
)

func newWorker(s *solution, nearest *travel.Neighbours[int32]) *worker {
	return &worker{
		solution: s, nearest: nearest, annealing: alns.New(s.random, ruinWeights[:], recreateWeights[:]),
		crowded: slices.ContainsFunc(s.inPeriod, func(routes []*route) bool { return len(routes) > manyRoutes }),
		unsaved: make([]bool, len(s.routes)), leastLack: slices.Repeat([]float64{math.NaN()}, len(s.sites)),
		exchanges: exchanges{indexed: make([]int, len(s.routes)), ordinal: make([]int, len(s.sites)), carried: make([][]float64, len(s.routes))},
	}
}

func newRandom(seed, stream uint64) *rand.Rand { return rand.New(rand.NewPCG(seed, stream)) }

func (m *model) newNeighbours() *travel.Neighbours[int32] {
	spots := make([]travel.Spot[int32], len(m.tanks))
	for i := range spots {
		spots[i] = travel.Spot[int32]{ID: int32(i), Place: m.tanks[i].place}
	}
	return travel.NewNeighbours(m.Roads.Networks[0], spots, len(spots))
}

// take goes on from a plan.
func (w *worker) take(plan Plan) {
	w.overload = w.forbidden
	w.load(plan)
	w.begin()
}

// begin makes the solution, which has no overload, the best so far.
func (w *worker) begin() {
	w.best = w.result()
	w.current, w.over = w.best.Score, 0
	clear(w.unsaved)
	w.findLacking()
}

// findLacking looks at a solution without overload.
func (w *worker) findLacking() {
	w.lacking = w.lacking[:0]
	for i := range w.sites {
		if lack := w.sites[i].score.Lack; lack > 0 {
			if math.IsNaN(w.leastLack[i]) {
				w.leastLack[i] = w.unavoidable(i)
			}
			if lack > w.leastLack[i]*(1+1e-9) {
				w.lacking = append(w.lacking, i)
			}
		}
	}
}

// Try implements [alns.Walk].
func (w *worker) Try(ruin, recreate int, slack float64) (alns.Outcome, int) {
	w.work, w.taken = 0, w.taken[:0]
	if w.attempts == priceEvery {
		w.reprice()
	}
	// Overload that was left behind would stay.
	if w.focused++; len(w.sites) > manySites && (w.era == 0 || w.focused > focusAttempts && w.over == 0) {
		w.refocus()
	}
	seed := w.seed()
	period, whole := w.visitedPeriod(seed), true
	switch ruin {
	case relatedSites:
		w.takeRelated(seed, 1+w.random.IntN(mostSites))
	case stringSites:
		w.takeStrings(seed, period, 1+w.random.IntN(mostSites))
		if !slices.Contains(w.taken, seed) {
			w.taken = append(w.taken, seed)
		}
	case stringVisits:
		w.takeStrings(seed, period, 1+w.random.IntN(mostVisits))
	}
	w.order(recreate)
	switch ruin {
	case routeMoves:
		w.rearrange(period, w.annealing.Temperature)
	case stringVisits:
		whole = w.reroute(period)
	default:
		w.resite()
	}
	outcome := alns.Rejected
	if whole && w.promising(slack) {
		w.balance()
		outcome = w.conclude(slack)
	} else {
		w.undo()
	}
	w.attempts++
	if w.over == 0 {
		w.fits++
	}
	return outcome, w.work + 50
}

// promising reports whether better quantities could bring a trial within slack.
func (w *worker) promising(slack float64) bool {
	if !w.settle() {
		return false
	}
	change, over := w.change()
	return change.Total()+w.overload*over-w.hope() <= slack
}

// conclude keeps a balanced trial that is at most slack dearer, and undoes any other.
func (w *worker) conclude(slack float64) alns.Outcome {
	if !w.settle() {
		w.undo()
		return alns.Rejected
	}
	change, over := w.change()
	dearer, noise := change.Total()+w.overload*over, 1e-9*w.reach
	if dearer > slack {
		w.undo()
		return alns.Rejected
	}
	for _, saved := range w.savedRoutes {
		w.unsaved[saved.index] = true
	}
	for _, saved := range w.savedSites {
		for _, v := range w.visitsOf(saved.index) {
			if v.route != nil {
				w.unsaved[v.route.index] = true
			}
		}
	}
	w.commit()
	w.current, w.over = w.current.plus(change), w.over+over
	if change.Lack != 0 {
		w.current.Lack = w.lack() // or its rounding errors would swamp the costs
	}
	switch {
	case w.over == 0 && w.current.Gain(w.best.Score) > noise && w.underCeiling():
		w.save()
		return alns.Best
	case dearer < -noise:
		return alns.Improved
	case dearer > noise:
		return alns.Accepted
	default:
		return alns.Rejected
	}
}

func (w *worker) lack() (sum float64) {
	for i := range w.sites {
		sum += w.sites[i].score.Lack
	}
	return sum
}

func (w *worker) underCeiling() bool {
	return w.ceiling == nil || !w.current.Dearer(*w.ceiling)
}

func (w *worker) save() {
	lacked := w.best.Score.Lack
	w.best.Score = w.current
	for i, unsaved := range w.unsaved {
		if unsaved {
			w.best.Plan[i], w.unsaved[i] = w.deliveries(w.best.Plan[i][:0], &w.routes[i]), false
		}
	}
	if w.current.Lack != lacked {
		w.findLacking()
	}
}

// reprice moves the price of overload. There can be none while some site lacks
// what a larger fleet would bring, as overload would then never end.
func (w *worker) reprice() {
	if float64(w.fits) < fitShare*priceEvery {
		w.softPrice = min(w.softPrice*priceStep, w.unsafe/10)
	} else if w.overload != w.forbidden {
		w.softPrice = max(w.softPrice/priceStep, w.unit/1e4)
	}
	w.attempts, w.fits = 0, 0
	if len(w.lacking) > 0 || w.softPrice == 0 {
		return
	}
	was := w.overload
	w.setOverload(w.softPrice)
	if !w.settle() {
		w.overload = was
	}
	w.conclude(inf)
}

// excessPrice is what a choice of visits takes a grain to cost for which a route has no room.
func (w *worker) excessPrice() float64 {
	if w.overload == w.forbidden {
		return w.unit * math.Pow(10, 4*w.random.Float64()-1.5)
	}
	return w.overload * excessShare
}
