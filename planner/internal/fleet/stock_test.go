package fleet_test

import "testing"

func TestARemovedSiteIsForgottenWhenThePeriodsAreNumberedAnew(t *testing.T) {
	const site = `5000 site.added {"id":"shop","location":(10,0),"level":10,"max":30,"demand":10}`
	d := newDay(t, epoch)
	d.must(`5000 fleet.configured {"mode":"inventory","clock":"events","travel":{"kind":"euclidean"}}`,
		site, `5000 site.removed {"id":"shop"}`, `5000 fleet.configured {"periods":{"length":1000}}`, site)
	d.revise()
	d.checkSnapshots()
	// The end of the old site must not take the id from the new one.
	d.must(`6000 clock.advanced {}`, `6000 stock.measured {"site":"shop","level":5}`)
}
