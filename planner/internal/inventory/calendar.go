package inventory

// calendar is the memory of the dynamic program that chooses a site's visits.
type calendar struct {
	// choices and labels are by period. The labels of the period after the last are whole calendars.
	choices [][]option
	labels  [][]label

	// look counts the listings of options. A route is nearby, and a kind of empty one tried, in the last that stamped it.
	look          int
	nearby, tried []int
	candidates    []option
	// blink counts down to the next position that is overlooked.
	blink int
}

func newCalendar(periods, routes int) calendar {
	c := calendar{choices: make([][]option, periods), labels: make([][]label, periods+1), nearby: make([]int, routes), tried: make([]int, routes)}
	for i := range c.labels {
		c.labels[i] = make([]label, 0, mostLabels)
	}
	return c
}

// label is a way to bring a site to the opening of a period.
type label struct {
	cost float64
	// level is what it then holds, and reach what it could if earlier visits used all their spare room.
	level, reach float64
	// from is the label before the last visit, which took the option and brought the quantity. It is nil if there was none.
	from     *label
	option   *option
	quantity float64
}

// mostLabels bounds those of a period.
const mostLabels = 6

// taste steers the choice of a site's visits.
type taste struct {
	care
	// excess is the price of a grain for which a route has no room yet. The flow may well find some.
	excess float64
	// noise is the most that is added at random to the cost of a visit.
	noise float64
}

// unvisit takes a site off all routes, but for its pinned visits, which then deliver nothing.
func (s *solution) unvisit(site int) {
	s.touchSite(site)
	for period := range s.Periods {
		switch v := s.visit(site, period); {
		case v.route == nil:
		case s.cell(site, period).pin != 0:
			s.deliver(v, -v.quantity)
		default:
			s.remove(site, period)
		}
	}
}

// revisit gives an unvisited site the cheapest visits over all periods.
func (s *solution) revisit(site int, t *taste) {
	for period := range s.choices {
		s.choices[period] = s.options(s.choices[period][:0], site, period, &t.care)
		s.labels[period] = s.labels[period][:0]
		for k := 0; k < len(s.choices[period]) && t.noise > 0; k++ {
			s.choices[period][k].cost += t.noise * s.random.Float64()
		}
	}
	s.labels[s.Periods] = s.labels[s.Periods][:0]
	s.wait(site)
	for period, labels := range s.labels[:s.Periods] {
		if len(labels) > 0 {
			s.extend(site, period, t)
		}
	}
	// early is what later visits have no room for, and have counted on this one to bring.
	for l, early := &s.labels[s.Periods][0], 0.0; l.from != nil; l = l.from {
		quantity := l.quantity + early
		early = less(more(quantity-l.option.spare, 0), l.from.reach-l.from.level)
		r := l.option.route
		if l.option.at >= 0 {
			s.insert(r, l.option.at, site)
		}
		s.deliver(s.visit(site, r.period), quantity-early)
	}
	s.restock(site)
}

// stops reports whether a stretch that has lacked at so many chances of a visit must end at a period.
func (s *solution) stops(period, lacks int) bool {
	patience := 0
	if s.overload == s.forbidden {
		patience = 2 // there may be no room, and no use in a visit
	}
	return lacks > patience || s.choices[period][0].at < 0
}

// wait labels the periods that a site can reach without a visit.
func (s *solution) wait(site int) {
	tank, cells := &s.tanks[site], s.cellsOf(site)
	for to, lacks := 0, 0; to <= s.Periods; to++ {
		if to < s.Periods && len(s.choices[to]) == 0 {
			continue
		}
		stretch := s.stretch(site, 0, to, false)
		score, left := stretch.value(tank.level, tank.holding-s.depotHolding)
		if at := s.place(to, score.Total(), left); at != nil {
			at.level, at.from = left, nil
		}
		if to == s.Periods {
			return
		}
		if left-cells[to].demand < cells[to].floor {
			lacks++
		}
		if s.stops(to, lacks) {
			return
		}
	}
}

// extend follows each label of a period with a visit that lasts until each
// later period. Where stock is cheaper at the site it takes all spare room,
// and otherwise only what is needed.
func (s *solution) extend(site, from int, t *taste) {
	tank, cells := &s.tanks[site], s.cellsOf(site)
	holding, brim := tank.holding-s.depotHolding, cells[from].max
	for k := range s.choices[from] {
		o := &s.choices[from][k]
		o.price, o.excess = s.pools[o.route.index].price+s.depotHolding*float64(s.Periods-from), s.crowding(o, t.excess)
	}
	// need is the level that keeps the floors, and drawn sums the demand up to each period so far.
	need, used, drawn := 0.0, 0.0, 0.0
	for to, lacks := from+1, 0; to <= s.Periods; to++ {
		used += cells[to-1].demand
		need, drawn = more(need, used+cells[to-1].floor), drawn+used
		if to < s.Periods && len(s.choices[to]) == 0 {
			continue
		}
		length, wanted := float64(to-from), less(need, brim)
		greedy := wanted
		switch {
		case tank.unfilled > 0:
			wanted, greedy = brim, brim
		case holding < 0:
			greedy = brim
		case to == s.Periods && holding*length < tank.worth:
			greedy = more(less(tank.keep+used, brim), wanted)
		}
		for i := range s.labels[from] {
			l := &s.labels[from][i]
			for k := range s.choices[from] {
				o := &s.choices[from][k]
				level := more(more(l.level, wanted), less(l.level+o.spare, greedy))
				if tank.unfilled > 0 {
					level = less(level, l.level+s.partLoad(o, t))
				}
				quantity, left, reach := level-l.level, level-used, more(less(l.reach+o.spare, brim), level)-used
				cost := l.cost + o.cost + quantity*o.price
				if over := quantity - o.spare; over > 0 {
					early := less(over, l.reach-l.level)
					cost += early*more(holding, 0) + (over-early)*o.excess
				}
				if level >= need && level >= wanted && (to < s.Periods || tank.worth == 0) {
					cost += holding * (length*level - drawn)
				} else {
					stretch := s.stretch(site, from, to, true)
					score, end := stretch.value(level, holding)
					cost, left, reach = cost+score.Total(), end, more(reach, end)
				}
				if at := s.place(to, cost, reach); at != nil {
					at.level, at.from, at.option, at.quantity = left, l, o, quantity
				}
			}
		}
		s.work += 4 * len(s.labels[from]) * len(s.choices[from])
		if to == s.Periods {
			return
		}
		if used+cells[to].demand+cells[to].floor > brim {
			lacks++
		}
		if s.stops(to, lacks) {
			return
		}
	}
}

// partLoad is the most that a visit which is to fill its site can be taken to bring.
func (s *solution) partLoad(o *option, t *taste) float64 {
	if s.overload == s.forbidden && t.excess > 10*s.unit { // no room is likely to be found
		return o.spare
	}
	return s.pools[o.route.index].capacity
}

// place returns a label to fill in, or nil if another is as cheap and reaches
// as high. The labels of a period are sorted by both.
func (s *solution) place(period int, cost, reach float64) *label {
	labels := s.labels[period]
	if period == s.Periods {
		reach = 0
	}
	k := 0
	for ; k < len(labels) && labels[k].cost <= cost; k++ {
		if labels[k].reach >= reach {
			return nil
		}
	}
	beaten := k
	for beaten < len(labels) && labels[beaten].reach <= reach {
		beaten++
	}
	switch {
	case beaten > k+1:
		labels = append(labels[:k+1], labels[beaten:]...)
	case beaten > k:
	case len(labels) < mostLabels:
		labels = labels[:len(labels)+1]
		copy(labels[k+1:], labels[k:])
	case k == mostLabels: // the highest stays
		k--
	case k == mostLabels-1:
		return nil
	default:
		copy(labels[k+1:mostLabels-1], labels[k:])
	}
	s.labels[period], labels[k].cost, labels[k].reach = labels, cost, reach
	return &labels[k]
}

// less and more are min and max without their care for NaN, which is slow.
// Unlike routing's earlier and later, they return b on a tie or a NaN.
func less(a, b float64) float64 {
	if a < b {
		return a
	}
	return b
}

func more(a, b float64) float64 {
	if a > b {
		return a
	}
	return b
}
