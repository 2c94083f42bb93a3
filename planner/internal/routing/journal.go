package routing

// journal remembers the state of whatever an attempt touches.
type journal struct {
	epoch uint32
	record
}

// record is an earlier state, as far as it differs.
type record struct {
	before      Score
	savedNodes  []savedNode
	savedRoutes []savedRoute
}

func (s *solution) newRecord() record {
	return record{savedNodes: make([]savedNode, 0, len(s.nodes)), savedRoutes: make([]savedRoute, 0, len(s.routes))}
}

type savedNode struct {
	node  *node
	state nodeState
}

type savedRoute struct {
	route *route
	state routeState
}

// suspend stops the journalling until the next begin.
func (s *solution) suspend() {
	s.epoch, s.savedNodes, s.savedRoutes = 0, s.savedNodes[:0], s.savedRoutes[:0]
	for i := range s.nodes {
		s.nodes[i].saved = 0
	}
	for i := range s.routes {
		s.routes[i].saved = 0
	}
}

// begin keeps the changes so far, and starts an attempt.
func (s *solution) begin() {
	s.epoch++
	s.before, s.savedNodes, s.savedRoutes = s.score, s.savedNodes[:0], s.savedRoutes[:0]
}

// save must come before any change to a node's state.
func (s *solution) save(n *node) {
	if n.saved != s.epoch {
		n.saved = s.epoch
		s.savedNodes = append(s.savedNodes, savedNode{n, n.nodeState})
	}
}

func (s *solution) saveRoute(r *route) {
	if r.saved != s.epoch {
		r.saved = s.epoch
		s.savedRoutes = append(s.savedRoutes, savedRoute{r, r.routeState})
	}
}

// undo returns to the state at begin.
func (s *solution) undo() { s.restore(&s.record) }

func (s *solution) restore(from *record) {
	for i := range from.savedNodes {
		saved := &from.savedNodes[i]
		saved.node.nodeState = saved.state
	}
	for _, saved := range from.savedRoutes {
		r := saved.route
		if r.stops == 0 {
			r.class.empty--
		}
		r.routeState = saved.state
		if r.stops == 0 {
			r.class.empty++
		}
	}
	s.score = from.before
}

// extend adds what the current attempt has touched to a record of several.
func (s *solution) extend(long *record) {
	for _, saved := range s.savedNodes {
		if !saved.node.recorded {
			saved.node.recorded, long.savedNodes = true, append(long.savedNodes, saved)
		}
	}
	for _, saved := range s.savedRoutes {
		if !saved.route.recorded {
			saved.route.recorded, long.savedRoutes = true, append(long.savedRoutes, saved)
		}
	}
}

// clear empties a record made by extend.
func (r *record) clear() {
	for i := range r.savedNodes {
		r.savedNodes[i].node.recorded = false
	}
	for _, saved := range r.savedRoutes {
		saved.route.recorded = false
	}
	r.savedNodes, r.savedRoutes = r.savedNodes[:0], r.savedRoutes[:0]
}
