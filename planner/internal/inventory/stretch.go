package inventory

// stretch is a site's periods from one visit up to the next. What they cost
// depends only on the level with which they begin.
type stretch struct {
	*model
	tank  *tank
	cells []cell
	// visited is unset for the periods before the first visit, and last is set for those that end the horizon.
	visited, last bool
}

func (m *model) stretch(site, from, to int, visited bool) stretch {
	return stretch{m, &m.tanks[site], m.cells[site*m.Periods+from : site*m.Periods+to], visited, to == m.Periods}
}

// value returns what the stretch costs from a level, and the level that it leaves.
func (s *stretch) value(level float64, holding float64) (score Score, left float64) {
	if s.visited && s.tank.unfilled > 0 {
		score.Lack = s.tank.unfilled * more(s.cells[0].max-level, 0)
	}
	held := 0.0
	for i := range s.cells {
		c := &s.cells[i]
		if level -= c.demand; level < c.floor {
			score.Lack += s.unsafe*(c.floor-level) + s.short*more(c.min-level, 0)
			level = more(level, 0)
		}
		held += level
	}
	score.Cost, score.Bias = (holding+s.tank.comfort)*held, -s.tank.comfort*held
	if s.last {
		score.Bias -= s.tank.worth * less(level, s.tank.keep)
	}
	return score, level
}

// slope is the price of changing the first level of a stretch by a grain.
type slope struct {
	// price holds for so many grains of room.
	price, room float64
	// carried is set if the change lasts until the next visit, and is not lost to a stockout or the horizon's end.
	carried bool
}

func (s *slope) within(room float64) {
	if room < s.room {
		s.room = room
	}
}

// slopes returns the prices of raising and of lowering the level of a visit.
func (s *stretch) slopes(level float64) (up, down slope) {
	up, down = slope{room: s.cells[0].max - level, carried: true}, slope{room: inf, carried: true}
	up.price = -s.tank.unfilled
	if up.room >= 0 {
		down.price = s.tank.unfilled
	} else {
		down.room = -up.room
	}
	holding := s.tank.holding
	for i := range s.cells {
		c := &s.cells[i]
		if level -= c.demand; level > c.floor {
			up.price, down.price = up.price+holding, down.price-holding
			down.within(level - c.floor)
			continue
		}
		if down.carried {
			s.lower(&down, c, level)
		}
		s.raise(&up, c, level)
		if !up.carried {
			return up, down
		}
	}
	if s.last {
		s.leave(&up, &down, level)
	}
	return up, down
}

// raise adds a period that ends at or under its floor.
func (s *stretch) raise(up *slope, c *cell, level float64) {
	if level < c.floor {
		up.price -= s.unsafe
		up.within(c.floor - level)
	}
	if level < c.min {
		up.price -= s.short
		up.within(c.min - level)
	}
	if up.carried = level >= 0; up.carried {
		up.price += s.tank.holding
	} else {
		up.within(-level)
	}
}

// lower adds a period that ends at or under its floor.
func (s *stretch) lower(down *slope, c *cell, level float64) {
	down.price += s.unsafe
	if level <= c.min {
		down.price += s.short
	} else {
		down.within(level - c.min)
	}
	if down.carried = level > 0; down.carried {
		down.price -= s.tank.holding
		down.within(level)
	}
}

// leave adds the worth of the level at the horizon's end.
func (s *stretch) leave(up, down *slope, level float64) {
	if t := s.tank; t.worth > 0 {
		if level < t.keep {
			up.price -= t.worth
			up.within(t.keep - level)
		}
		if down.carried && level > t.keep {
			down.within(level - t.keep)
		} else if down.carried {
			down.price += t.worth
		}
	}
	up.carried, down.carried = false, false
}
