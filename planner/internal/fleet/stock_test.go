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

func TestALoadThatNoRouteShowsIsBackAtTheDepotAtOnce(t *testing.T) {
	d := newDay(t, epoch)
	d.must(`0 fleet.configured {"mode":"inventory","clock":"events","travel":{"kind":"euclidean"},"periods":{"horizon":1,"count":1}}`,
		`0 depot.added {"id":"d","location":(0,0),"level":30}`, `0 vehicle.added {"id":"open","depot":"d","open":true}`,
		`0 site.added {"id":"shop","location":(10,0),"windows":[[@0,@100]],"level":0,"max":30,"demand":20}`)
	d.revise()
	d.must(`0 vehicle.added {"id":"spare","depot":"d"}`,
		`10 stop.failed {"vehicle":"open","stop":{"kind":"replenish","site":"shop"}}`, `10 vehicle.delayed {"vehicle":"open","until":@200}`)
	if plan := d.revise().Plan; len(plan.Shortages) > 0 {
		t.Errorf("got %+v beside\n%s", plan.Shortages, d.routes(d.fleet.Routes()))
	}
	d.checkRestore()
}
