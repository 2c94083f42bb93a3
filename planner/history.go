package planner

import (
	"context"
	"encoding/json"
	"maps"
	"slices"

	"github.com/replan/replan/events"
	"github.com/replan/replan/internal/wire"
)

// history is what earlier owners have published.
type history struct {
	plan events.Plan
	// revision is the greatest on any subject.
	revision uint64
	// count is how many events the plan reflects, or 0 if it does not say.
	count uint64
	// outdated is set if the plan is older than the event stream. Its sequence
	// is that of an earlier stream of that name, and is ignored.
	outdated bool
	refused  bool
	// rejected holds the sequences of the events rejected since the snapshot.
	rejected map[uint64]bool
	// lastRejected is the greatest sequence in rejected.
	lastRejected uint64
}

func (o *owner) readHistory(ctx context.Context) (history, error) {
	h := history{rejected: map[uint64]bool{}}
	created := wire.Born(o.streams.Events.CachedInfo())
	o.publisher = wire.NewPublisher(o.js, o.streams.Plans, o.id)
	routes := map[string]events.Route{}
	for msg, err := range o.publisher.Current(ctx) {
		var route events.Route
		switch {
		case err != nil:
			return h, err
		case msg.Subject == wire.Plans(o.id):
			o.decode(msg, &h.plan)
			h.revision, h.refused = max(h.revision, h.plan.Revision), msg.Header.Get(wire.RefusedHeader) != ""
			if h.outdated = msg.Time.Before(created); h.outdated {
				h.plan.Sequence = 0
			} else {
				h.count, _ = wire.Number(msg, wire.CountHeader)
			}
		case o.decode(msg, &route):
			routes[msg.Subject], h.revision = route, max(h.revision, route.Revision)
		}
	}
	h.plan.Routes = slices.SortedFunc(maps.Values(routes), func(a, b events.Route) int { return a.Compare(b.RouteRef) })

	last, err := wire.Last(ctx, o.streams.Plans, wire.Rejections(o.id))
	if err != nil {
		return h, err
	}
	since := wire.Selection{Subjects: []string{wire.Rejections(o.id)}}
	if mark := o.archive.Mark(); o.ofThisPlanStream(mark) {
		since.From = mark.Plan
	}
	for msg, err := range wire.Through(ctx, o.js, wire.PlanStream, since, last.Sequence) {
		if err != nil {
			return h, err
		}
		var rejection events.Rejection
		if o.decode(msg, &rejection) && !msg.Time.Before(created) {
			h.rejected[rejection.Sequence], h.lastRejected = true, max(h.lastRejected, rejection.Sequence)
		}
	}
	return h, nil
}

// ofThisPlanStream reports whether a mark was made since the plan stream was.
func (o *owner) ofThisPlanStream(m wire.Mark) bool {
	return m.Plans == wire.Identity(o.streams.Plans.CachedInfo())
}

// decode passes over a message that is not ours, so that a stray publisher cannot stop a fleet.
func (o *owner) decode(msg wire.Message, into any) bool {
	err := json.Unmarshal(msg.Data, into)
	if err != nil {
		o.Logger.Warn("passing over a message that replan did not publish", "subject", msg.Subject, "error", err)
	}
	return err == nil
}
