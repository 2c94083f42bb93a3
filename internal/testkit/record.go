package testkit

import (
	"strings"
	"testing"

	"github.com/nats-io/nats.go"

	"github.com/replan/replan/events"
	"github.com/replan/replan/internal/wire"
)

// Record is all that has been published about a fleet.
type Record struct {
	Plans      []events.Plan
	Routes     []events.Route
	Rejections []events.Rejection
}

// Audit reads a fleet's record, and checks what holds of it through any fault:
// revisions only rise, sequences never fall, and a rejection is told once and
// before the plan that covers it.
func Audit(t testing.TB, nc *nats.Conn, fleet string) Record {
	t.Helper()
	return AuditMessages(t, fleet, Stored(t, nc, wire.PlanStream, wire.Plans(fleet), wire.Routes(fleet), wire.Rejections(fleet)))
}

// AuditMessages is [Audit] for a fleet's messages that were kept elsewhere.
func AuditMessages(t testing.TB, fleet string, messages []wire.Message) (r Record) {
	t.Helper()
	var plan events.Plan
	var newest, rejected uint64
	last := map[string]uint64{}
	rises := func(msg wire.Message, revision uint64) {
		if revision <= last[msg.Subject] || revision <= plan.Revision || revision < newest {
			t.Errorf("revision %d on %s follows %d there, plan %d and revision %d", revision, msg.Subject, last[msg.Subject], plan.Revision, newest)
		}
		last[msg.Subject], newest = revision, revision
	}
	for _, msg := range messages {
		switch {
		case msg.Subject == wire.Plans(fleet):
			next := Decode[events.Plan](t, msg.Data)
			rises(msg, next.Revision)
			if next.Sequence < plan.Sequence {
				t.Errorf("revision %d takes the sequence from %d back to %d", next.Revision, plan.Sequence, next.Sequence)
			}
			plan, r.Plans = next, append(r.Plans, next)
		case strings.HasPrefix(msg.Subject, "replan.routes."):
			route := Decode[events.Route](t, msg.Data)
			rises(msg, route.Revision)
			r.Routes = append(r.Routes, route)
		default:
			rejection := Decode[events.Rejection](t, msg.Data)
			if rejection.Sequence <= max(rejected, plan.Sequence) {
				t.Errorf("the rejection of %d follows that of %d, and the plan for %d", rejection.Sequence, rejected, plan.Sequence)
			}
			rejected, r.Rejections = rejection.Sequence, append(r.Rejections, rejection)
		}
	}
	return r
}
