package planner

import (
	"context"
	"sync"

	"github.com/replan/replan/internal/wire"
)

// plan gives each fleet an owner, from its first event on.
func (s *service) plan(ctx context.Context) error {
	streams, err := wire.CreateStreams(ctx, s.js)
	if err != nil {
		return err
	}
	reader, err := wire.Open(ctx, s.js, wire.EventStream, wire.Selection{Subjects: []string{wire.Events(wire.Any)}, Latest: true, HeadersOnly: true})
	if err != nil {
		return err
	}
	defer reader.Close()
	var owners, recovering sync.WaitGroup
	defer owners.Wait()
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()

	owned := map[string]bool{}
	own := func(msg wire.Message, recovered func()) {
		fleet := wire.FleetOf(msg.Subject)
		if owned[fleet] {
			recovered()
			return
		}
		if owned[fleet] = true; !wire.Answerable(fleet) {
			s.Logger.Warn("ignoring events that name no fleet", "error", wire.CheckFleet(fleet))
			recovered()
			return
		}
		owners.Go(func() {
			s.fleets.Add(ctx, 1)
			defer s.fleets.Add(ctx, -1)
			retry(ctx, s.Logger.With("fleet", fleet), func(ctx context.Context) error {
				defer recovered() // a fleet that fails must not keep the rest from being served
				return s.own(ctx, streams, fleet, recovered)
			})
		})
	}
	for msg, err := range reader.Stored(ctx) {
		if err != nil {
			return err
		}
		recovering.Add(1)
		own(msg, sync.OnceFunc(recovering.Done))
	}
	owners.Go(func() {
		recovering.Wait()
		s.Ready()
	})
	for {
		msg, _, err := reader.Next(ctx)
		if err != nil {
			return err
		}
		own(msg, func() {})
	}
}
