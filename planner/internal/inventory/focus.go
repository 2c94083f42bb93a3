package inventory

import "slices"

// focus keeps the flow of a large problem to one neighbourhood. Where all
// routes are full, any change would otherwise ripple through the whole plan.
// Sites and pools join it as they change, and the rest keep their quantities.
type focus struct {
	// era counts the neighbourhoods, and is 0 while the flow has everything.
	era, eras            int
	siteEra, poolEra     []int
	nearSites, nearPools []int32
}

const (
	// manySites is the most for which the flow always has everything.
	manySites = 300
	// focusSites is how many a neighbourhood begins with, and focusAttempts how long it lasts at least.
	focusSites, focusAttempts = 40, 50
)

// narrow begins an empty neighbourhood.
func (s *solution) narrow() {
	s.eras++
	if s.siteEra == nil {
		s.siteEra, s.poolEra = make([]int, len(s.sites)), make([]int, len(s.pools))
	}
	s.era, s.nearSites, s.nearPools = s.eras, s.nearSites[:0], s.nearPools[:0]
}

func (s *solution) noticeSite(i int) {
	if s.era == 0 || s.siteEra[i] == s.era {
		return
	}
	s.siteEra[i], s.nearSites = s.era, append(s.nearSites, int32(i))
	for _, v := range s.visitsOf(i) {
		if v.route != nil {
			s.carry(v.route.index, 0)
		}
	}
}

func (s *solution) noticePool(i int32) {
	if s.era != 0 && s.poolEra[i] != s.era {
		s.poolEra[i], s.nearPools = s.era, append(s.nearPools, i)
	}
}

// refocus moves the search to the neighbourhood of a new site.
func (w *worker) refocus() {
	w.era = 0
	centre := w.seed()
	w.narrow()
	w.centre, w.focused = append(append(w.centre[:0], int32(centre)), w.near(centre, focusSites)...), 0
	for _, site := range w.centre {
		w.touchSite(int(site))
		w.restock(int(site))
	}
	w.balance()
	w.conclude(inf)
}

// chain orders sites so that each is near the one before, where it can be. A
// route that is filled in that order stays within one area.
func (w *worker) chain(sites []int) []int {
	waiting := make([]bool, len(w.sites))
	for _, site := range sites {
		waiting[site] = true
	}
	ordered := make([]int, 0, len(sites))
	for _, site := range sites {
		for at := len(ordered); waiting[site]; {
			waiting[site], ordered = false, append(ordered, site)
			// At a dead end, it goes back along the chain.
			for back := len(ordered) - 1; back >= max(at, len(ordered)-focusSites); back-- {
				near := w.near(ordered[back], focusSites)
				if k := slices.IndexFunc(near, func(other int32) bool { return waiting[other] }); k >= 0 {
					site = int(near[k])
					break
				}
			}
		}
	}
	return ordered
}

// retryAll gives sites new visits where that is better, until so many in a row
// have gained nothing. It leaves the quantities the best.
func (w *worker) retryAll(sites []int, patience int) {
	many := len(w.sites) > manySites && len(sites) > focusSites
	if many {
		sites = w.chain(sites)
	}
	for k, fruitless := 0, 0; k < len(sites) && fruitless < patience; k++ {
		if many && k%focusSites == 0 {
			w.narrow()
		}
		fruitless++
		if w.retry(sites[k]) {
			fruitless = 0
		}
	}
	if many {
		w.load(w.result().Plan)
	}
}
