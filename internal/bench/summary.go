package bench

import "slices"

// Summary is one solver's results together. Vehicles, cost and gaps cover the
// feasible runs, and time and memory all of them.
type Summary struct {
	Solver   string  `json:"solver"`
	Runs     int     `json:"runs"`
	Feasible int     `json:"feasible"`
	Vehicles int     `json:"vehicles"`
	Cost     float64 `json:"cost"`
	// BestVehicles is set if every feasible run has a best-known number.
	BestVehicles int `json:"best_vehicles,omitzero"`
	// MeanGap and WorstGap are in percent, over the runs with a best-known cost.
	MeanGap     *float64 `json:"mean_gap,omitzero"`
	WorstGap    *float64 `json:"worst_gap,omitzero"`
	MeanSeconds float64  `json:"mean_seconds"`
	PeakMemory  int64    `json:"peak_memory"`
}

// Summarise gives a summary for each solver, in the order of their first results.
func Summarise(results []Result) []Summary {
	summaries := []Summary{}
	for _, r := range results {
		if !slices.ContainsFunc(summaries, func(s Summary) bool { return s.Solver == r.Solver }) {
			summaries = append(summaries, summarise(r.Solver, results))
		}
	}
	return summaries
}

func summarise(solver string, results []Result) Summary {
	s := Summary{Solver: solver}
	var gaps []float64
	gapSum, seconds, fleetsKnown := 0.0, 0.0, true
	for _, r := range results {
		if r.Solver != solver {
			continue
		}
		s.Runs++
		seconds += r.Seconds
		s.PeakMemory = max(s.PeakMemory, r.PeakMemory)
		if r.Failure != "" {
			continue
		}
		s.Feasible++
		s.Vehicles += r.Vehicles
		s.Cost += r.Cost
		s.BestVehicles += r.Best.Vehicles
		fleetsKnown = fleetsKnown && r.Best.Vehicles > 0
		if r.Gap != nil {
			gaps = append(gaps, *r.Gap)
			gapSum += *r.Gap
		}
	}
	s.MeanSeconds = seconds / float64(s.Runs)
	if !fleetsKnown {
		s.BestVehicles = 0
	}
	if len(gaps) > 0 {
		s.MeanGap, s.WorstGap = new(gapSum/float64(len(gaps))), new(slices.Max(gaps))
	}
	return s
}
