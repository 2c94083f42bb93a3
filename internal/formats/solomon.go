package formats

// readSolomon reads the text form of Solomon's and of Gehring and Homberger's
// instances with time windows.
func readSolomon(s *scanner) *Instance {
	in := newInstance(Solomon, Truncated)
	s.next()
	if key, _ := s.keyword(); key == "VEHICLE" { // the name is missing
		s.back()
	}
	s.heading("VEHICLE")
	s.heading("NUMBER")
	s.need("the number of vehicles")
	fleet := s.row("vehicles", "capacity")
	in.Vehicles = s.whole("the number of vehicles", fleet[0], 1, maxNodes)
	in.Capacity = s.notNegative("the capacity", fleet[1])
	s.heading("CUSTOMER")
	s.heading("CUST")
	for s.nextRow() {
		r := s.row("id", "x", "y", "demand", "ready time", "due date", "service time")
		s.require(r[0] == float64(len(in.Nodes)), "expected customer %d, not %g", len(in.Nodes), r[0])
		node := Node{X: r[1], Y: r[2], Demand: s.notNegative("the demand", r[3]), Open: r[4], Close: r[5], Service: r[6]}
		s.require(len(in.Nodes) > 0 || node.Demand == 0, "the depot cannot have a demand")
		in.checkTimes(s, node)
		in.Nodes = append(in.Nodes, node)
	}
	s.end()
	s.require(len(in.Nodes) > 1, "the file ends before its first customer; is it cut off?")
	in.nameOrders()
	return in
}
