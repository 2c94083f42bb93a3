package soak

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/nats-io/nats.go"

	"github.com/replan/replan/events"
	"github.com/replan/replan/internal/testkit"
	"github.com/replan/replan/internal/wire"
	"github.com/replan/replan/state"
)

// judge holds what the deployment has published against what was acknowledged,
// and against a planner that gets the same events and no fault.
func (t *trial) judge(test *testing.T) {
	reference := testkit.NewRig(test, testkit.Miniredis(test))
	total := 0
	for _, f := range t.flows {
		plan := t.agreed(f)
		var stored, published []wire.Message
		testkit.Eventually(t, func() error {
			stored = t.record(wire.Events(f.id))
			published = t.record(wire.Plans(f.id), wire.Rejections(f.id), strings.TrimSuffix(wire.Routes(f.id), "*.*"))
			if stored[len(stored)-1].Sequence != plan.Sequence || number(published[len(published)-1].Data, "revision") < plan.Revision {
				return fmt.Errorf("the record of %s is not that of revision %d, for event %d", f.id, plan.Revision, plan.Sequence)
			}
			return nil
		})
		total += len(stored)
		record := testkit.AuditMessages(t, f.id, published)
		t.checkAcknowledged(f, stored, plan)
		last := t.record(wire.Plans(f.id))
		if count, _ := wire.Number(last[len(last)-1], wire.CountHeader); int(count) != len(stored) {
			t.Errorf("fleet %s has folded %d events of %d", f.id, count, len(stored))
		}
		t.compare(reference, f, stored, plan, record.Rejections)
	}
	for _, r := range t.replicas {
		for line := range strings.Lines(r.logged()) {
			if strings.Contains(line, "level=ERROR") {
				t.Errorf("a replica logged %s", line)
			}
		}
	}
	t.Logf("%d events were stored", total)
}

// agreed waits until Redis holds just what the stream does, and any replica answers with that.
func (t *trial) agreed(f *flow) (plan events.Plan) {
	testkit.Eventually(t, func() error {
		stored, err := state.Plan(t.Context(), t.rdb, f.id)
		if err == nil {
			plan, err = f.client.Plan(testkit.Context(t))
		}
		if err == nil && testkit.JSON(t, stored) != testkit.JSON(t, plan) {
			err = fmt.Errorf("Redis has\n%.3000s\nand the stream\n%.3000s", testkit.JSON(t, stored), testkit.JSON(t, plan))
		}
		for _, r := range t.replicas {
			if _, body, _ := r.get("/v1/fleets/" + f.id + "/plan"); err == nil && number(body, "revision") != plan.Revision {
				err = fmt.Errorf("at revision %d a replica answers %.200s", plan.Revision, body)
			}
		}
		return err
	})
	return plan
}

func (t *trial) checkAcknowledged(f *flow, stored []wire.Message, plan events.Plan) {
	for _, msg := range stored {
		e, err := events.Parse(msg.Data)
		testkit.Check(t, err)
		delete(f.acknowledged, e.ID)
	}
	if len(f.acknowledged) > 0 {
		t.Errorf("events of %s were acknowledged, and are not in the stream: %v", f.id, f.acknowledged)
	}
	if got, want := listed(plan), slices.Sorted(slices.Values(f.open)); !slices.Equal(got, want) {
		t.Errorf("the plan of %s lists\n%v, want\n%v", f.id, got, want)
	}
}

func (t *trial) compare(reference *testkit.Rig, f *flow, stored []wire.Message, plan events.Plan, rejections []events.Rejection) {
	var copies []*nats.Msg
	for _, msg := range stored {
		copies = append(copies, &nats.Msg{Subject: msg.Subject, Data: msg.Data})
	}
	sequences, err := wire.Append(testkit.Context(t), reference.Conn, copies)
	testkit.Check(t, err)
	want := testkit.Await(t, testkit.Client(t, reference.Conn, f.id), func(p events.Plan) bool { return p.Sequence == sequences[len(sequences)-1] })
	if got, want := facts(plan), facts(want); !slices.Equal(got, want) {
		t.Errorf("fleet %s ends with\n%q, and without faults with\n%q", f.id, got, want)
	}
	wanted := testkit.Audit(t, reference.Conn, f.id).Rejections
	for i, r := range wanted {
		wanted[i].Sequence = stored[slices.Index(sequences, r.Sequence)].Sequence
	}
	if !slices.Equal(rejections, wanted) || len(wanted) == 0 {
		t.Errorf("fleet %s has %d rejections, and without faults %d:\n%v\n%v", f.id, len(rejections), len(wanted), rejections, wanted)
	}
}
