package inventory

// journal holds what a trial has changed, as it was before.
type journal struct {
	trial       int
	savedRoutes []savedRoute
	savedStops  []stop
	savedSites  []savedSite
	savedVisits []visit
	savedPools  []savedPool
}

type savedRoute struct {
	*route
	stops int
	score Score
	took  float64
}

type savedSite struct {
	index int
	site
}

type savedPool struct {
	*pool
	load, potential float64
}

func (s *solution) touchRoute(r *route) {
	r.stale = true
	if r.saved != s.trial {
		r.saved = s.trial
		s.savedRoutes, s.savedStops = append(s.savedRoutes, savedRoute{r, len(r.stops), r.score, r.took}), append(s.savedStops, r.stops...)
	}
}

func (s *solution) touchSite(i int) {
	if at := &s.sites[i]; at.saved != s.trial {
		at.saved = s.trial
		s.savedSites, s.savedVisits = append(s.savedSites, savedSite{i, *at}), append(s.savedVisits, s.visitsOf(i)...)
	}
}

func (s *solution) touchPool(p *pool) {
	if p.saved != s.trial {
		p.saved, s.savedPools = s.trial, append(s.savedPools, savedPool{p, p.load, p.potential})
	}
}

// settle measures the routes that have changed, and reports whether they are all sound.
func (s *solution) settle() bool {
	sound := true
	for _, saved := range s.savedRoutes {
		if saved.stale {
			s.measure(saved.route)
		}
		sound = sound && saved.sound
	}
	return sound
}

// change is what a settled trial adds to the score, and to the grains of overload.
func (s *solution) change() (score Score, excess float64) {
	for _, saved := range s.savedRoutes {
		score = score.plus(saved.route.score.minus(saved.score))
	}
	for _, saved := range s.savedSites {
		score = score.plus(s.sites[saved.index].score.minus(saved.score))
	}
	for _, saved := range s.savedPools {
		score.Cost += saved.price * (saved.pool.load - saved.load)
		excess += saved.excess() - more(saved.load-saved.capacity, 0)
	}
	return score, excess
}

func (s *solution) commit() {
	s.trial++
	s.savedRoutes, s.savedStops = s.savedRoutes[:0], s.savedStops[:0]
	s.savedSites, s.savedVisits, s.savedPools = s.savedSites[:0], s.savedVisits[:0], s.savedPools[:0]
	s.recentre()
}

func (s *solution) undo() {
	stops := s.savedStops
	for _, saved := range s.savedRoutes {
		r := saved.route
		r.stops, stops = append(r.stops[:0], stops[:saved.stops]...), stops[saved.stops:]
		r.score, r.took, r.stale = saved.score, saved.took, true
	}
	s.abandon()
	for k, saved := range s.savedSites {
		s.sites[saved.index] = saved.site
		copy(s.visitsOf(saved.index), s.savedVisits[k*s.Periods:])
	}
	for _, saved := range s.savedPools {
		saved.pool.load, saved.pool.potential = saved.load, saved.potential
	}
	s.commit()
}
