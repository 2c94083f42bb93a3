package web

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"strconv"
	"time"

	"go.opentelemetry.io/otel/propagation"

	"github.com/replan/replan/events"
	"github.com/replan/replan/internal/formats"
	"github.com/replan/replan/internal/store"
	"github.com/replan/replan/internal/wire"
)

const (
	maxBody = 32 << 20
	// maxWait is under the 30 seconds after which many proxies give up.
	maxWait = 25 * time.Second
)

type accepted struct {
	Sequence uint64 `json:"sequence"`
}

func (c Config) postEvents(w http.ResponseWriter, r *http.Request) {
	wait, err := strconv.ParseBool(cmp.Or(r.URL.Query().Get("wait"), "false"))
	if err != nil {
		fail(w, &events.Error{Code: events.Invalid, Field: "wait", Message: "wait must be true or false"})
		return
	}
	client, err := events.NewClient(c.NATS, r.PathValue("fleet"))
	if err != nil {
		fail(w, err)
		return
	}
	batch, err := readBody(w, r, maxBody, formats.ReadEvents)
	if err != nil {
		fail(w, err)
		return
	}
	if !c.NATS.IsConnected() { // or the events would be sent after this request has failed
		fail(w, errors.New("NATS is not connected; no event was appended"))
		return
	}
	ctx := traced(r)
	var receipt events.Receipt
	var plan []byte
	if wait {
		receipt, plan, err = c.apply(ctx, client, batch)
	} else {
		receipt.Sequence, err = client.Send(ctx, batch...)
	}
	switch {
	case receipt.Sequence == 0:
		fail(w, err)
	case wait && err == nil:
		rejections, _ := json.Marshal(receipt.Rejections) // only text and integers
		replyRaw(w, fmt.Appendf(nil, `{"sequence":%d,"rejections":%s,"plan":`, receipt.Sequence, rejections), plan, []byte("}"))
	default:
		reply(w, http.StatusAccepted, accepted{receipt.Sequence})
	}
}

func traced(r *http.Request) context.Context {
	return propagation.TraceContext{}.Extract(r.Context(), propagation.HeaderCarrier(r.Header))
}

func readBody[T any](w http.ResponseWriter, r *http.Request, limit int64, parse func([]byte) (T, error)) (none T, _ error) {
	tooLarge := &events.Error{Code: events.TooLarge, Message: fmt.Sprintf("the body is over %d MiB", limit>>20)}
	if r.ContentLength > limit {
		return none, tooLarge
	}
	body, err := io.ReadAll(http.MaxBytesReader(w, r.Body, limit))
	if _, over := errors.AsType[*http.MaxBytesError](err); over {
		return none, tooLarge
	} else if err != nil {
		return none, &events.Error{Code: events.Malformed, Message: "the body was cut off"}
	}
	return parse(body)
}

func noFleet(fleet string) error {
	return &events.Error{Code: events.NotFound, Field: "fleet", Message: fmt.Sprintf("fleet %q has no plan: it exists from its first event", fleet)}
}

// apply also returns the plan with its routes, which may be a later revision.
func (c Config) apply(ctx context.Context, client *events.Client, batch []events.Event) (_ events.Receipt, plan []byte, _ error) {
	ctx, cancel := context.WithTimeout(ctx, maxWait)
	defer cancel()
	receipt, err := client.Apply(ctx, batch...)
	if err == nil {
		plan, err = store.PlanJSON(ctx, c.Redis, receipt.Plan.Fleet)
	}
	return receipt, plan, err
}

func (c Config) getPlan(w http.ResponseWriter, r *http.Request) {
	fleet := r.PathValue("fleet")
	if err := wire.CheckFleet(fleet); err != nil {
		fail(w, &events.Error{Code: events.Invalid, Field: "fleet", Message: err.Error()})
		return
	}
	ctx, cancel := context.WithTimeout(r.Context(), maxWait)
	defer cancel()
	plan, err := store.PlanJSON(ctx, c.Redis, fleet)
	if errors.Is(err, events.ErrNoPlan) {
		// Just after a start, Redis may not have been filled yet.
		select {
		case <-c.Recovered:
			plan, err = store.PlanJSON(ctx, c.Redis, fleet)
		case <-ctx.Done():
			err = errors.New("fleets are being restored")
		}
	}
	if errors.Is(err, events.ErrNoPlan) {
		plan, err = c.publishedPlan(ctx, fleet)
	}
	switch {
	case errors.Is(err, events.ErrNoPlan):
		fail(w, noFleet(fleet))
	case err != nil:
		fail(w, err)
	default:
		replyRaw(w, plan)
	}
}

// publishedPlan stands in for a plan that Redis has lost, until the next revision restores it.
func (c Config) publishedPlan(ctx context.Context, fleet string) ([]byte, error) {
	client, err := events.NewClient(c.NATS, fleet)
	if err != nil {
		return nil, err
	}
	plan, err := client.Plan(ctx)
	if err != nil {
		return nil, err
	}
	return json.Marshal(plan)
}
