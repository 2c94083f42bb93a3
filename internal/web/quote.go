package web

import (
	"errors"
	"net/http"

	"github.com/replan/replan/events"
	"github.com/replan/replan/internal/store"
)

func (c Config) postQuote(w http.ResponseWriter, r *http.Request) {
	fleet := r.PathValue("fleet")
	client, err := events.NewClient(c.NATS, fleet)
	if err != nil {
		fail(w, err)
		return
	}
	order, err := readBody(w, r, maxBody, events.ParseOrder)
	if err != nil {
		fail(w, err)
		return
	}
	quote, err := client.Quote(traced(r), order)
	if errors.Is(err, events.ErrNoPlan) {
		err = errors.New("no planner has taken the fleet up yet")
		if _, unread := store.PlanJSON(r.Context(), c.Redis, fleet); errors.Is(unread, events.ErrNoPlan) {
			err = noFleet(fleet)
		}
	}
	if err != nil {
		fail(w, err)
		return
	}
	reply(w, http.StatusOK, quote)
}
