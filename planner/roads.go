package planner

import (
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/replan/replan/events"
	"github.com/replan/replan/internal/osrm"
	"github.com/replan/replan/planner/internal/fleet"
)

const (
	// roadPatience is how long an event waits for OSRM before it is planned on
	// estimates. A recovery waits longer: it needs every leg, to keep its routes.
	roadPatience         = 500 * time.Millisecond
	recoveryRoadPatience = 3 * time.Second
	// roadRetry is the pause after OSRM has failed.
	roadRetry = time.Second
)

// roads is a fleet's dealings with OSRM. One survey is under way at a time.
type roads struct {
	// results is nil unless a survey is under way, and retry unless one has just failed.
	results chan surveyed
	retry   <-chan time.Time
	// down is set from a failure, or a missed deadline, until an answer. Nothing waits for OSRM then.
	down bool
	// estimated is set while the published plan rests on estimated legs.
	estimated bool
}

type surveyed struct {
	fleet.Survey
	answers []fleet.Answer
	err     error
}

func newServers(urls map[string]string) (map[string]*osrm.Client, error) {
	servers := map[string]*osrm.Client{}
	for profile, base := range urls {
		var err error
		if servers[profile], err = osrm.New(profile, base); err != nil {
			return nil, err
		}
	}
	return servers, nil
}

func (s *service) hasServer(profile string) bool { return s.servers[profile] != nil }

// survey asks OSRM for the legs that the plan, and an order to be quoted if
// there is one, lack. It reports whether they came within the given time.
func (o *owner) survey(ctx context.Context, quoted *events.OrderPlaced, patience time.Duration) (learned bool) {
	r := &o.roads
	if r.results != nil || r.retry != nil {
		return false
	}
	s := o.fleet.Survey(quoted)
	if len(s.New) == 0 {
		return false
	}
	results := make(chan surveyed, 1)
	r.results = results
	go func() {
		ctx, end := o.stage(ctx, "osrm", time.Now())
		answers, err := o.measure(ctx, s)
		end(err)
		results <- surveyed{s, answers, err}
	}()
	if r.down || patience == 0 {
		return false
	}
	select {
	case result := <-results:
		return o.learn(result)
	case <-time.After(patience):
		r.down = true
	case <-ctx.Done():
	}
	return false
}

func (s *service) measure(ctx context.Context, survey fleet.Survey) (_ []fleet.Answer, err error) {
	defer func() {
		if p := recover(); p != nil {
			err = panicked(p)
		}
	}()
	answers := make([]fleet.Answer, len(survey.Profiles))
	for i, profile := range survey.Profiles {
		server := s.servers[profile]
		if server == nil {
			return nil, fmt.Errorf("the service has no OSRM server for profile %q", profile)
		}
		if answers[i].Out, err = server.Table(ctx, survey.New, slices.Concat(survey.Known, survey.New)); err != nil {
			return nil, err
		}
		if answers[i].In, err = server.Table(ctx, survey.Known, survey.New); err != nil {
			return nil, err
		}
	}
	return answers, nil
}

func (o *owner) learn(result surveyed) bool {
	r := &o.roads
	if result.err != nil {
		if !r.down {
			o.Logger.Warn("planning on estimates until OSRM answers", "fleet", o.id, "error", result.err)
		}
		r.results, r.down, r.retry = nil, true, time.After(roadRetry)
		return false
	}
	r.results, r.down = nil, false
	o.fleet.Learn(result.Survey, result.answers)
	return true
}

// correct publishes what OSRM's answers have made of an estimated plan.
func (o *owner) correct(ctx context.Context) error {
	if !o.roads.estimated {
		return nil
	}
	ctx, span := o.span(ctx, "replan")
	defer span.End()
	return o.revise(ctx, events.ReasonTravel)
}
