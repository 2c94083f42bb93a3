package simulate

import (
	"cmp"
	"context"
	"crypto/rand"
	"fmt"
	"slices"
	"strconv"
	"time"

	"github.com/replan/replan/events"
)

// link is the conversation with the planner: events out, and every revision in.
type link struct {
	client   *events.Client
	patience time.Duration
	deliver  func(Step) error
	arrivals chan arrival
	close    func()
	// plan is the latest delivered.
	plan events.Plan

	// Events without an id get one from these, by which a rejection names them.
	idPrefix string
	sent     int
}

type arrival struct {
	events.Revision
	at  time.Time
	err error
}

func openLink(ctx context.Context, client *events.Client, patience time.Duration, deliver func(Step) error) *link {
	ctx, cancel := context.WithCancel(ctx)
	done := make(chan struct{})
	l := &link{
		client: client, patience: cmp.Or(patience, 30*time.Second), deliver: deliver, arrivals: make(chan arrival, 64),
		close: func() { cancel(); <-done }, idPrefix: "sim-" + rand.Text()[:6] + "-",
	}
	go func() {
		defer close(done)
		for revision, err := range client.Watch(ctx) {
			select {
			case l.arrivals <- arrival{revision, time.Now(), err}:
			case <-ctx.Done():
				return
			}
		}
	}()
	return l
}

// exchange sends events, and delivers revisions up to the one that covers them.
func (l *link) exchange(ctx context.Context, batch []events.Event) error {
	if len(batch) == 0 {
		return nil
	}
	for i := range batch {
		l.sent++
		batch[i].ID = cmp.Or(batch[i].ID, l.idPrefix+strconv.Itoa(l.sent))
	}
	began := time.Now()
	last, err := l.client.Send(ctx, batch...)
	if err != nil {
		return err
	}
	deadline := time.NewTimer(l.patience)
	defer deadline.Stop()
	var rejections []events.Rejection
	for {
		select {
		case a := <-l.arrivals:
			rejections = append(rejections, a.Rejections...)
			if a.Plan.Sequence >= last {
				step := sortOut(batch, last, rejections)
				step.Latency = a.at.Sub(began)
				return l.take(a, step)
			}
			if err := l.take(a, Step{Partial: true}); err != nil {
				return err
			}
		case <-deadline.C:
			return fmt.Errorf("no planner has answered in %v; is replan serve running on this NATS server?", l.patience)
		case <-ctx.Done():
			return ctx.Err()
		}
	}
}

// sortOut parts a batch, whose last sequence is given, by its rejections.
func sortOut(batch []events.Event, last uint64, rejections []events.Rejection) Step {
	var step Step
	for _, r := range rejections {
		// Two sources may use one id. The sequence tells them apart, unless
		// other clients' events came between ours.
		i := len(batch) - 1 - int(min(last-r.Sequence, uint64(len(batch))))
		if i < 0 || batch[i].ID != r.ID {
			i = slices.IndexFunc(batch, func(e events.Event) bool { return e.Data != nil && e.ID == r.ID })
		}
		if i >= 0 && batch[i].Data != nil {
			step.Refused = append(step.Refused, Refusal{batch[i].Data.Type(), r})
			batch[i].Data = nil
		}
	}
	step.Accepted = slices.DeleteFunc(batch, func(e events.Event) bool { return e.Data == nil })
	return step
}

func (l *link) take(a arrival, step Step) error {
	if a.err != nil {
		return a.err
	}
	l.plan, step.Revision = a.Plan, a.Revision
	return l.deliver(step)
}

// catchUp delivers the revisions that have already arrived.
func (l *link) catchUp() error {
	for range len(l.arrivals) {
		if err := l.take(<-l.arrivals, Step{}); err != nil {
			return err
		}
	}
	return nil
}

// await delivers the next revision, if one comes in time.
func (l *link) await(ctx context.Context, limit time.Duration) error {
	select {
	case a := <-l.arrivals:
		return l.take(a, Step{})
	case <-time.After(limit):
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}

// listen delivers revisions for a while.
func (l *link) listen(ctx context.Context, span time.Duration) error {
	for end := time.Now().Add(span); time.Now().Before(end); {
		if err := l.await(ctx, time.Until(end)); err != nil {
			return err
		}
	}
	return nil
}
