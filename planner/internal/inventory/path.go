package inventory

// queued is a pool that a search has reached.
type queued struct {
	distance float64
	pool     int32
}

// findPath is Dijkstra's search by reduced prices, in which an arc that is too
// cheap counts as free. It leaves the length of the path in limit, unless there
// is none that short, and lowers the potentials so that the path is free.
func (s *solution) findPath(from, to int32, limit float64) {
	s.search++
	s.queue, s.settled, s.target, s.limit = s.queue[:0], s.settled[:0], to, limit
	s.label(from, -1, 0, nil)
	for len(s.queue) > 0 {
		next := s.pop()
		if next.distance >= s.limit {
			break
		}
		if next.distance == s.pools[next.pool].distance {
			s.settled = append(s.settled, next.pool)
			s.expand(next.pool)
		}
	}
	for _, i := range s.settled {
		if p := &s.pools[i]; p.distance < s.limit {
			s.touchPool(p)
			p.potential += p.distance - s.limit
		}
	}
}

func (s *solution) expand(i int32) {
	p := &s.pools[i]
	if int(i) < len(s.routes) {
		r := &s.routes[i]
		for _, at := range r.stops[:len(r.stops)-1] {
			if s.era == 0 || s.siteEra[at.site] == s.era {
				v := s.visit(int(at.site), r.period)
				s.follow(p, i, v.later.head, v.later.price, &v.later)
				s.follow(p, i, v.earlier.head, v.earlier.price, &v.earlier)
			}
		}
		s.work += 2 * len(r.stops)
		return
	}
	children, sites := p.children, s.everySite
	if s.era != 0 {
		children, sites = s.nearPools, s.nearSites
	}
	for _, child := range children {
		if s.pools[child].parent == i {
			price, _ := s.shed(child)
			s.follow(p, i, child, price, nil)
		}
	}
	if i != s.root || s.limit <= p.distance {
		return
	}
	for _, site := range sites {
		for period := s.sites[site].first; period <= s.sites[site].last; period++ {
			if v := s.visit(int(site), int(period)); v.route != nil {
				s.follow(p, i, v.fresh.head, v.fresh.price, &v.fresh)
			}
		}
	}
	s.work += len(sites)
}

func (s *solution) follow(p *pool, tail, head int32, price float64, a *arc) {
	if reduced := price + p.potential - s.pools[head].potential; p.distance+reduced < s.limit {
		s.label(head, tail, p.distance+more(reduced, 0), a)
	}
}

// label notes a way to a pool. It goes straight on to the parent and to the target,
// since most paths end that way and the limit then rules out the rest.
func (s *solution) label(i, from int32, distance float64, by *arc) {
	p := &s.pools[i]
	if p.search == s.search && p.distance <= distance || distance >= s.limit {
		return
	}
	p.search, p.distance, p.from, p.by = s.search, distance, from, by
	if i == s.target {
		s.limit = distance
		return
	}
	s.enqueue(queued{distance, i})
	if s.pools[s.target].parent == i {
		price, _ := s.shed(s.target)
		s.follow(p, i, s.target, price, nil)
	}
	if i != s.root {
		price, _ := s.gain(i)
		s.follow(p, i, p.parent, price, nil)
	}
}

// enqueue and pop keep a binary heap by hand, as container/heap allocates.
func (s *solution) enqueue(q queued) {
	s.queue = append(s.queue, q)
	k := len(s.queue) - 1
	for ; k > 0 && s.queue[(k-1)/2].distance > q.distance; k = (k - 1) / 2 {
		s.queue[k] = s.queue[(k-1)/2]
	}
	s.queue[k] = q
}

func (s *solution) pop() queued {
	n := len(s.queue) - 1
	top, last, k := s.queue[0], s.queue[n], 0
	for child := 1; child < n; k, child = child, 2*child+1 {
		if child+1 < n && s.queue[child+1].distance < s.queue[child].distance {
			child++
		}
		if s.queue[child].distance >= last.distance {
			break
		}
		s.queue[k] = s.queue[child]
	}
	s.queue[k] = last
	s.queue = s.queue[:n]
	return top
}
