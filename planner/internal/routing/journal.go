package routing

// journal remembers the state of whatever an attempt touches.
type journal struct {
	epoch       uint32
	before      Score
	savedNodes  []savedNode
	savedRoutes []savedRoute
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
func (s *solution) undo() {
	for i := range s.savedNodes {
		saved := &s.savedNodes[i]
		saved.node.nodeState = saved.state
	}
	for _, saved := range s.savedRoutes {
		r := saved.route
		if r.stops == 0 {
			r.class.empty--
		}
		if r.routeState = saved.state; r.stops == 0 {
			r.class.empty++
		}
	}
	s.score = s.before
}
