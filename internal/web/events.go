package web

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"strconv"
	"time"

	"github.com/replan/replan/events"
	"github.com/replan/replan/internal/formats"
	"github.com/replan/replan/internal/store"
)

// maxWait is under the 30 seconds after which many proxies give up.
const maxWait = 25 * time.Second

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
